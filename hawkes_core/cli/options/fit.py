"""A flag for every field of ``FitSettings``, for every command that fits."""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any

import click

from hawkes_core.estimators import FitSettings

_option, _DEFAULT = click.option, FitSettings()
_PARAMETERS = (
    _option("--seed", type=int, help=f"The seed of every random choice (default {_DEFAULT.seed})."),
    _option("--min-scale", type=float, help="The narrowest kernel width, in km or the file's units."),
    _option("--fit-start", metavar="TIME", help="Earlier events are history: they trigger, but are not fitted."),
    _option("--test-start", metavar="TIME", help="Test on events from this time on (default: the last 20%)."),
    _option("--all-data", is_flag=True, help="Fit every event. There is then no validation or test score."),
    _option("--background", type=click.Choice(["kernel", "uniform"]), help="Follow the events (default), or be flat."),
    _option("--isotropic", is_flag=True, help="Keep kernels round."),
    _option("--edge-correction/--no-edge-correction", default=None,
            help="Train on the integral over the window (default), or over the plane as the paper does."),
    _option("--zero-excitation", nargs=2, multiple=True, metavar="SOURCE TARGET",
            help="Fix the triggering from one type to another at zero. Repeat as needed."),
    _option("--rhythm", type=click.Choice(["auto", "off"]),
            help="Whether the multiscale background may follow the hour and the weekday (default auto)."),
    _option("--steps", type=int, help="The most optimiser steps."),
    _option("--features", type=int, help=f"Random features, the paper's D (default {_DEFAULT.features})."),
    _option("--learning-rate", type=float, help="The step size of gradient descent."),
    _option("--batch-size", type=int, help="Events in each batch of gradient descent."),
    _option("--softplus-scale", type=float, help=f"The paper's s (default {_DEFAULT.softplus_scale})."),
    _option("--patience", type=int,
            help=f"Validation checks without improvement before gradient descent stops (default {_DEFAULT.patience})."),
)  # fmt: skip


def fit_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command the fit flags. It receives ``settings: FitSettings``."""

    @functools.wraps(command)
    def with_settings(*args: Any, **values: Any) -> Any:
        chosen = {field.name: values.pop(field.name, None) for field in dataclasses.fields(FitSettings)}
        if chosen["all_data"] and chosen["test_start"] is not None:
            raise click.UsageError("--all-data leaves nothing to test, so it cannot go with --test-start.")
        return command(*args, settings=FitSettings(**{k: v for k, v in chosen.items() if v is not None}), **values)

    decorated: Callable[..., Any] = with_settings
    for parameter in reversed(_PARAMETERS):
        decorated = parameter(decorated)
    return decorated
