"""Choosing, planning and running fits, for the commands that fit."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import click

from hawkes_core.cli.terminal import Status
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import (
    DEFAULT_METHODS,
    METHODS,
    FitResult,
    FitSettings,
    FitStopped,
    Progress,
    estimate_seconds,
    fit,
)
from hawkes_core.estimators.registry import find_method
from hawkes_core.events import Catalogue
from hawkes_core.text import describe_duration

_LONG_SECONDS = 10

method_option = click.option(
    "--method",
    "-m",
    multiple=True,
    metavar="A,B,...",
    help=f"Any of {', '.join(METHODS)}; or all. Default: {', '.join(DEFAULT_METHODS)}.",
)


def choose_methods(words: tuple[str, ...]) -> tuple[list[str], set[str]]:
    """The methods in order, and those among them that the user named."""
    names = [name.strip().lower() for word in words for name in word.split(",") if name.strip()]
    if words and not names:
        raise HawkesError(f"--method is empty. Choose from: {', '.join(METHODS)}.")
    named = {find_method(name).name for name in names if name != "all"}
    methods = [method for name in names for method in (METHODS if name == "all" else [name])]
    return list(dict.fromkeys(methods or DEFAULT_METHODS)), named


def plan_fits(
    catalogue: Catalogue, methods: list[str], named: set[str], settings: FitSettings
) -> tuple[dict[str, float], dict[str, str]]:
    """Rough seconds for each method that can run, and why the others cannot. For a named one that is an error."""
    seconds, skipped = {}, {}
    for method in methods:
        try:
            seconds[method] = estimate_seconds(catalogue, method, settings)
        except HawkesError as error:
            if method in named:
                raise
            skipped[method] = str(error)
    if not seconds:
        raise HawkesError(skipped[methods[0]])
    for method, reason in skipped.items():
        click.echo(f"Skipped {method}: {reason}", err=True)
    if (total := sum(seconds.values())) >= _LONG_SECONDS:
        parts = ", ".join(f"{method} {_roughly(time)}" for method, time in seconds.items() if time >= 1)
        detail = f" ({parts})" if len(seconds) > 1 else ""
        click.echo(f"This takes roughly {_roughly(total)}{detail}. Ctrl-C stops and keeps the best so far.", err=True)
    return seconds, skipped


def _roughly(seconds: float) -> str:
    return describe_duration(float(f"{seconds:.1g}" if seconds < 55 else round(seconds / 60) * 60) / 86400, True)


def check_folder(folder: Path) -> None:
    """Before the fit, so that a wrong path costs no work."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise HawkesError(f"Nothing can be written to '{folder}' ({error.strerror}). Choose another --out.") from None


def fit_each(
    catalogue: Catalogue, methods: dict[str, float], settings: FitSettings, stop: Callable[[], bool]
) -> tuple[list[FitResult], dict[str, str]]:
    """One method's failure does not cost the others' results."""
    fits, failed, status = [], {}, Status()
    for method in methods:
        if stop():
            break

        def show(point: Progress, method: str = method) -> None:
            validation = "" if point.validation_nll is None else f", validation {point.validation_nll:.4f}"
            status.update(
                f"{method}: step {point.step}, train {point.train_nll:.4f}{validation}, {point.seconds:.0f} s"
            )

        status.update(f"{method}: starting (the first run after installing compiles for up to a minute)")
        try:
            result = fit(catalogue, method, settings, progress=show, stop=stop)
        except FitStopped:
            break
        except HawkesError as error:
            failed[method] = str(error)
            continue
        finally:
            status.clear()
        fits.append(result)
        status.say(f"{method}: {'stopped' if result.stopped else 'done'} after {result.seconds:.1f} s")
        for warning in result.warnings:
            status.say(f"  Warning: {warning}")
    return fits, failed
