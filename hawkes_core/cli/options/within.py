"""The time limit of prompt triggering, for the commands that give the headline."""

import click

from hawkes_core.analysis.shares.limit import read_limit
from hawkes_core.estimators import FitSettings
from hawkes_core.events import Catalogue

within_option = click.option(
    "--within",
    metavar="TIME",
    help="The time limit of prompt triggering: a number in the file's unit of time, or for dated events a form such "
    "as 12h or 3d. Default: a fiftieth to a twentieth of the fit span, to suit the leading fit.",
)


def chosen_limit(within: str | None, catalogue: Catalogue, settings: FitSettings) -> float | None:
    """Call it before fitting, so that a bad value costs no work."""
    if within is None:
        return None
    return read_limit(within, catalogue, settings.split(catalogue).fit)
