"""The entry point: finds the command, and turns every failure into one line and an exit code."""

import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from archcli.cli import commands, completion, streams
from archcli.cli.flags import with_flags
from archcli.cli.help import Help
from archcli.errors import InputError, printable, suggest
from archcli.version import __version__

COMMANDS = [
    "fit",
    "test-arch",
    "forecast",
    "simulate",
    "describe",
    "unit-root",
    "diagnose",
    "compare",
    "backtest",
    "properties",
    "option",
    "spillover",
    "montecarlo",
    "models",
    "examples",
]
BAD_INPUT, INTERRUPTED = 2, 130


class _Command(Help, TyperCommand):
    pass


class _Commands(Help, TyperGroup):
    """Only the command that is asked for is built."""

    def list_commands(self, ctx: Any) -> list[str]:
        return COMMANDS

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing:
                return None
            raise InputError(f"there is no command '{cmd_name}'. {suggest(cmd_name, COMMANDS)}")
        if cmd_name not in self.commands:
            one = typer.Typer(add_completion=False)
            one.command(cmd_name, cls=_Command)(with_flags(getattr(commands, cmd_name.replace("-", "_"))))
            self.add_command(typer.main.get_command(one))
        return self.commands[cmd_name]

    # Help and the version may meet a closed pipe in either step, and Typer would exit with 1.

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        with suppress(BrokenPipeError):
            return super().parse_args(ctx, args)
        raise typer.Exit

    def invoke(self, ctx: Any) -> int:
        with suppress(BrokenPipeError):
            return super().invoke(ctx)
        return 0


def _show_version(ctx: typer.Context, is_asked: bool) -> None:
    if is_asked and not ctx.resilient_parsing:
        typer.echo(f"archcli {__version__}")
        raise typer.Exit


app = typer.Typer(
    cls=_Commands, add_completion=False, context_settings={"help_option_names": ["--help", "-h"]}
)


@app.callback()
def root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
    install_completion: Annotated[
        str | None,
        typer.Option(
            "--install-completion",
            metavar="[SHELL]",
            callback=completion.install,
            help="Install completion for bash, zsh, fish or powershell (default: $SHELL).",
        ),
    ] = None,
    show_completion: Annotated[
        str | None,
        typer.Option(
            "--show-completion",
            metavar="[SHELL]",
            callback=completion.show,
            help="Print the completion script instead.",
        ),
    ] = None,
) -> None:
    """ARCH-family volatility models: estimate, test, forecast and simulate.

    Examples:
      archcli examples demo
      archcli fit demo/sample_data/sp500.csv --family gjr --dist t
    """


def _fail(message: str) -> int:
    streams.tell(f"Error: {printable(message, ' ')}")
    return BAD_INPUT


def _usage_message(error: Any) -> str:
    """Typer's, but for two whose released wording scripts may match."""
    if not hasattr(error, "possibilities"):
        is_several = " " in error.message.partition("(s) ")[2]
        return error.format_message().replace("argument(s)", "argument" + "s" * is_several, 1)
    near = ", ".join(map(repr, sorted(error.possibilities or [])))
    hint = f" (Did you mean one of: {near}?)" if "," in near else f" Did you mean {near}?" * bool(near)
    return f"No such option {error.option_name!r}.{hint}"


def run(arguments: Sequence[str]) -> int:
    try:
        archcli = typer.main.get_command(app)
        if request := os.environ.get(completion.VARIABLE):
            return completion.answer(archcli, request)
        words = completion.with_shell(list(arguments) or ["--help"])
        code = archcli.main(words, "archcli", standalone_mode=False)
        with suppress(BrokenPipeError):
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
    except typer.TyperException as error:
        name = f"{arguments[0]} " if arguments and arguments[0] in COMMANDS else ""
        message = _usage_message(error)
        return _fail(f"{message}{'.' * message[-1].isalnum()} See `archcli {name}--help`.")


def main() -> None:
    # The matrices are tiny, so a pool of BLAS threads would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.pop("MPLBACKEND", None)  # files need none, and a notebook's may not be installed here
    streams.prepare()
    gc.set_threshold(100_000)  # importing makes many objects and no garbage
    code = run(sys.argv[1:])
    gc.freeze()  # spares a last collection at exit
    streams.finish()
    sys.exit(code)
