"""A flag for every field of ``FitSettings``, for every command that fits."""

import functools
from typing import Any

import click

from hawkes_core.cli.options.declared import Command, with_flags
from hawkes_core.estimators import FitSettings


def fit_options(command: Command) -> Command:
    """Give a command the fit flags. It receives ``settings: FitSettings``."""

    @functools.wraps(command)
    def checked(*args: Any, settings: FitSettings, **values: Any) -> Any:
        if settings.all_data and settings.test_start is not None:
            raise click.UsageError("--all-data leaves nothing to test, so it cannot go with --test-start.")
        if values.get("covariate_areas") and not settings.covariates:
            raise click.UsageError("--covariates needs a column: add --covariate NAME. `inspect` lists the columns.")
        return command(*args, settings=settings, **values)

    return with_flags(checked, FitSettings, "settings")
