"""The entry point: finds the command, and turns every failure into one line and an exit code."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from archcli import __version__
from archcli.errors import InputError

# Each has a module of its name, with a function `command`.
COMMANDS = [
    "fit",
    "test-arch",
    "forecast",
    "simulate",
    "describe",
    "diagnose",
    "compare",
    "backtest",
    "properties",
    "montecarlo",
    "models",
    "examples",
]
BAD_INPUT, INTERRUPTED = 2, 130


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"archcli {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """ARCH-family volatility models: estimate, test, forecast and simulate.

    \b
    Example:
      archcli examples demo
      archcli fit demo/sample_data/sp500.csv --family gjr --dist t
    """


def application(arguments: Sequence[str]) -> typer.Typer:
    """Building a command takes time, so only the one that is asked for is built."""
    asked = [name for name in COMMANDS if name in arguments[:1]]
    settings = {"help_option_names": ["--help", "-h"], "max_content_width": 100}
    app = typer.Typer(add_completion=not asked, rich_markup_mode=None, context_settings=settings)
    app.callback()(_root)
    for name in asked or COMMANDS:
        app.command(name)(import_module(f"archcli.cli.{name.replace('-', '_')}").command)
    return app


def _fail(message: str) -> int:
    line = "".join(c if c.isprintable() else " " for c in message)
    sys.stderr.write(f"Error: {line}\n")
    return BAD_INPUT


def run(arguments: Sequence[str]) -> int:
    try:
        command = typer.main.get_command(application(arguments))
        code = command.main(list(arguments) or ["--help"], "archcli", standalone_mode=False)
        sys.stdout.flush()
        return code or 0
    except InputError as error:
        return _fail(str(error))
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED
    except MemoryError:
        return _fail("not enough memory. Ask for fewer rows, paths or lags.")
    except BrokenPipeError:
        return 0
    except OSError as error:
        return _fail(f"{error.filename or 'cannot write the output'}: {error.strerror}.")
    except Exception as error:
        # Usage errors are click's or typer's own, depending on typer's version.
        if not hasattr(error, "format_message"):
            raise
        name = f"{arguments[0]} " if arguments and arguments[0] in COMMANDS else ""
        return _fail(f"{error.format_message().rstrip('.')}. See `archcli {name}--help`.")


def main() -> None:
    # The matrices are tiny, so a pool of BLAS threads would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    code = run(sys.argv[1:])
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains as it exits
    sys.exit(code)
