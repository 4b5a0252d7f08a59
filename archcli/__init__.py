"""ARCH-family volatility models on compiled equations."""

from importlib import import_module
from typing import Any

from archcli.errors import InputError

__version__ = "0.1.0"

# Each call has a module of its name in `archcli.api`, imported on first use so that --help needs no numpy.
_CALLS = [
    "backtest",
    "compare",
    "describe",
    "diagnose",
    "fit",
    "forecast",
    "montecarlo",
    "properties",
    "simulate",
    "test_arch",
]
__all__ = ["InputError", "__version__", *_CALLS]


def __getattr__(name: str) -> Any:
    if name not in _CALLS:
        raise AttributeError(f"module 'archcli' has no attribute '{name}'")
    globals()[name] = getattr(import_module(f"archcli.api.{name}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted(__all__)
