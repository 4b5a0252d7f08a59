"""ARCH-family volatility models on compiled equations."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from archcli.errors import InputError
from archcli.version import __version__

__all__ = [
    "InputError",
    "__version__",
    "backtest",
    "compare",
    "describe",
    "diagnose",
    "examples",
    "fit",
    "forecast",
    "load",
    "models",
    "montecarlo",
    "option",
    "properties",
    "simulate",
    "spillover",
    "test_arch",
    "unit_root",
]

if TYPE_CHECKING:
    from archcli.api.backtest import backtest
    from archcli.api.compare import compare
    from archcli.api.describe import describe
    from archcli.api.diagnose import diagnose
    from archcli.api.examples import examples
    from archcli.api.fit import fit
    from archcli.api.forecast import forecast
    from archcli.api.load import load
    from archcli.api.models import models
    from archcli.api.montecarlo import montecarlo
    from archcli.api.option import option
    from archcli.api.properties import properties
    from archcli.api.simulate import simulate
    from archcli.api.spillover import spillover
    from archcli.api.test_arch import test_arch
    from archcli.api.unit_root import unit_root
else:

    def __getattr__(name: str) -> Any:
        """Each call is imported on first use, so that --help needs no numpy."""
        if name not in __all__:
            raise AttributeError(f"module 'archcli' has no attribute '{name}'")
        globals()[name] = getattr(import_module(f"archcli.api.{name}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    return sorted(__all__)
