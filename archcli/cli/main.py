"""The entry point: finds the command, and turns every failure into one line and an exit code."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

import click

from archcli import __version__
from archcli.errors import InputError, suggest

# Each has a module of its name, with a `command`.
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


class _Commands(click.Group):
    """Only the command that is asked for is imported."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return COMMANDS

    def invoke(self, ctx: click.Context) -> int:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:  # click would print an empty line
            return INTERRUPTED
        except BrokenPipeError:  # and here exit with 1
            return 0

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in COMMANDS:
            command = import_module(f"archcli.cli.{cmd_name.replace('-', '_')}").command
            command.name = cmd_name
            return command
        if ctx.resilient_parsing:
            return None
        raise InputError(f"there is no command '{cmd_name}'. {suggest(cmd_name, COMMANDS)}")


def _show_completion(ctx: click.Context, _: click.Parameter, shell: str | None) -> None:
    if shell is not None and not ctx.resilient_parsing:
        from click.shell_completion import get_completion_class

        script = get_completion_class(shell or os.path.basename(os.environ.get("SHELL", "bash")))
        if script is None:
            raise InputError("there is no completion for this shell. Name bash, zsh or fish.")
        click.echo(script(ctx.command, {}, "archcli", "_ARCHCLI_COMPLETE").source())
        ctx.exit()


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100}
)
@click.version_option(__version__, message="archcli %(version)s")
@click.option(
    "--show-completion",
    is_flag=False,
    flag_value="",
    metavar="[SHELL]",
    callback=_show_completion,
    expose_value=False,
    help="Print the completion script for bash, zsh or fish.",
)
def _archcli() -> None:
    """ARCH-family volatility models: estimate, test, forecast and simulate.

    \b
    Example:
      archcli examples demo
      archcli fit demo/sample_data/sp500.csv --family gjr --dist t
    """


def _fail(message: str) -> int:
    line = "".join(c if c.isprintable() else " " for c in message)
    sys.stderr.write(f"Error: {line}\n")
    return BAD_INPUT


def run(arguments: Sequence[str]) -> int:
    try:
        code = _archcli.main(list(arguments) or ["--help"], "archcli", standalone_mode=False)
        sys.stdout.flush()
        return code or 0
    except InputError as error:
        return _fail(str(error))
    except (KeyboardInterrupt, click.Abort):
        return INTERRUPTED
    except MemoryError:
        return _fail("not enough memory. Ask for fewer rows, paths or lags.")
    except BrokenPipeError:
        return 0
    except OSError as error:
        return _fail(f"{error.filename or 'cannot write the output'}: {error.strerror}.")
    except click.ClickException as error:
        name = f"{arguments[0]} " if arguments and arguments[0] in COMMANDS else ""
        message = error.format_message()
        return _fail(f"{message}{'.' * message[-1].isalnum()} See `archcli {name}--help`.")


def main() -> None:
    # The matrices are tiny, so a pool of BLAS threads would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    gc.set_threshold(100_000)  # importing makes many objects and no garbage
    code = run(sys.argv[1:])
    gc.freeze()  # spares a last collection at exit
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains as it exits
    sys.exit(code)
