"""The ``hawkes-lab`` command."""

import gc
import importlib
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from hawkes_core.cli import app, terminal
from hawkes_core.errors import HawkesError

__all__ = ["main"]

COMMANDS = {
    "inspect": "Show the events in a file, and how it was read.",
    "simulate": "Simulate events from a preset, a specification or a fit.",
    "fit": "Fit methods to a file's events and compare their scores.",
    "decluster": "Sort events into background and offspring.",
    "forecast": "Forecast the events that follow a moment.",
    "backtest": "Score a method's forecasts on the test span.",
    "experiment": "Run an experiment and say which of its claims hold.",
    "report": "Fit a file and write a self-contained HTML report.",
    "download": "Download one of the paper's data sets, or earthquakes from USGS.",
}
"""Each is the ``command`` of a module in ``commands/``. Those take seconds to import, so the help has its own lines."""
_WITHOUT_KERNELS = {"inspect", "download"}
_HELP = ["-h", "--help"]


class _Mistake(click.ClickException):
    exit_code = 2


@contextmanager
def _mistakes_as_sentences() -> Iterator[None]:
    try:
        yield
    except (click.exceptions.NoArgsIsHelpError, BrokenPipeError):
        raise
    except click.UsageError as error:
        path = error.ctx.command_path if error.ctx else "hawkes-lab"
        raise _Mistake(f"{' '.join(error.format_message().split())} See '{path} --help'.") from None
    except HawkesError as error:
        raise _Mistake(str(error)) from None
    except OSError as error:
        subject = f"'{error.filename}'" if error.filename else "A file"
        raise _Mistake(
            f"{subject} cannot be used ({error.strerror or error}). Check the path and its permissions."
        ) from None
    except MemoryError:
        raise _Mistake("There is not enough memory for this. Use fewer events.") from None


@contextmanager
def _starting() -> Iterator[None]:
    """Imports make many objects that all last. Sparing them the garbage collector saves a quarter of the start."""
    gc.disable()
    try:
        with terminal.doing("Starting"):
            yield
    finally:
        gc.freeze()
        gc.enable()


def _begin_compiling() -> None:
    if "hawkes_core.precompile" not in sys.modules:
        with _starting():
            importlib.import_module("hawkes_core.precompile").start()


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module = f"{__name__}.commands.{cmd_name}"
        if module not in sys.modules:
            with _starting():
                importlib.import_module(module)
        command: click.Command = sys.modules[module].command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        """Click calls this before it imports a command. Kernels can be compiled while the import is going on."""
        name, *words = args
        if not ctx.resilient_parsing:  # which is set while a shell asks how to complete a word
            ctx.with_resource(terminal.attended())
            if name in COMMANDS.keys() - _WITHOUT_KERNELS and not set(words) & set(_HELP):
                _begin_compiling()
        return super().resolve_command(ctx, args)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _mistakes_as_sentences():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")  # a legacy code page lacks many type names
        with terminal.ended_by_interrupt(), _mistakes_as_sentences():
            return super().invoke(ctx)


@click.group(
    "hawkes-lab",
    cls=_Commands,
    invoke_without_command=True,
    subcommand_metavar="[COMMAND [ARGS]...]",
    context_settings={"help_option_names": _HELP},
)
@click.option(
    "--data-dir",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    metavar="DIR",
    help="A folder whose catalogues appear beside the samples.",
)
@click.option("--port", type=click.IntRange(1, 65535), metavar="N", help="Default: the first free one from 8501.")
@click.option("--host", metavar="ADDRESS", help=f"Where to listen. Default: {app.HOST}, this computer alone.")
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
@click.version_option(package_name="hawkes-lab")
@click.pass_context
def main(ctx: click.Context, data_dir: Path | None, port: int | None, host: str | None, no_browser: bool) -> None:
    """Fit, compare and inspect spatio-temporal Hawkes processes. Without a command, open the app."""
    if ctx.invoked_subcommand is None:
        app.serve(data_dir, host or app.HOST, port, browser=not no_browser)
    elif data_dir or port or host or no_browser:
        raise click.UsageError(f"The options before '{ctx.invoked_subcommand}' are for the app. Leave them out.")
