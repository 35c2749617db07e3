"""The flags that the commands ``forecast`` and ``backtest`` share."""

from collections.abc import Callable
from pathlib import Path

import click

from hawkes_core.cli.options.declared import Command
from hawkes_core.estimators import METHODS
from hawkes_core.estimators.registry import find_method


def forecast_options(out_help: str) -> Callable[[Command], Command]:
    """The command receives ``method``, ``horizon``, ``cell_size``, ``out`` and ``as_json``."""
    options = [
        click.option(
            "--method",
            "-m",
            default="multiscale",
            callback=lambda context, option, word: find_method(word.strip().lower()).name,
            help=f"One of {', '.join(METHODS)}. Default: multiscale.",
        ),
        click.option(
            "--horizon", type=float, required=True, metavar="DAYS", help="How far ahead (or in the file's units)."
        ),
        click.option(
            "--cell-size", type=float, help="The side of a cell, in km or the file's units. Default: 2,500 or so cells."
        ),
        click.option("--out", type=click.Path(file_okay=False, path_type=Path), metavar="DIR", help=out_help),
        click.option("--json", "as_json", is_flag=True, help="Print one JSON object; all else goes to standard error."),
    ]

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate
