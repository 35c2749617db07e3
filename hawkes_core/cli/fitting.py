"""The one way in which commands choose, plan and run fits."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from hawkes_core.analysis.comparison.causes import causes
from hawkes_core.analysis.comparison.fit_plan import FitPlan, seconds_or_refusal
from hawkes_core.cli.options.data import describe_notice, load_and_report
from hawkes_core.cli.terminal import INTERRUPTED, doing
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import DEFAULT_METHODS, METHODS, FitResult, FitSettings, FitStopped, Progress, fit
from hawkes_core.estimators.registry import find_method
from hawkes_core.io import DataOptions

method_option = click.option(
    "--method",
    "-m",
    multiple=True,
    metavar="A,B,...",
    help=f"Any of {', '.join(METHODS)}; or all. Default: {', '.join(DEFAULT_METHODS)}.",
)


class FitBatch:
    """The fits that one command makes of one file. Making a batch reads the file and says what is planned.

    A method that cannot take the events is skipped, unless the user named it: then that is an error.
    """

    def __init__(
        self,
        file: Path,
        options: DataOptions,
        method_words: tuple[str, ...],
        settings: FitSettings,
        how_to_stop: str = "Ctrl-C stops and keeps the best so far.",
    ) -> None:
        methods, named = choose_methods(method_words)
        self.settings = settings
        self.loaded = load_and_report(file, options)
        self.plan = FitPlan({method: seconds_or_refusal(self.loaded.catalogue, method, settings) for method in methods})
        self.fits: list[FitResult] = []
        self.failures: dict[str, str] = {}

        for method, reason in self.plan.refusals.items():
            if method in named:
                raise HawkesError(reason)
        if not self.plan.methods:
            raise HawkesError(self.plan.refusals[methods[0]])
        for method, reason in self.plan.refusals.items():
            click.echo(f"Skipped {method}: {reason}", err=True)
        if self.plan.is_long:
            click.echo(self.plan.describe(how_to_stop), err=True)

    def run(self, stop: Callable[[], bool]) -> None:
        """Fit each method in turn. One method's failure does not cost the others' results."""
        for method in self.plan.methods:
            if stop():
                break
            try:
                with fit_progress(method) as progress:
                    result = fit(self.loaded.catalogue, method, self.settings, progress=progress, stop=stop)
            except FitStopped:
                break
            except HawkesError as error:
                self.failures[method] = str(error)
            else:
                self.fits.append(result)
                _announce_ending(result)
        for cause in causes(self.fits):
            click.echo(f"  Warning ({cause.who}): {describe_notice(cause.notice)}", err=True)

    @property
    def skipped(self) -> dict[str, str]:
        """The reason for each method that was refused or that failed."""
        return self.plan.refusals | self.failures

    @property
    def missing(self) -> dict[str, str]:
        """The reason for each method that has no fit, including those that Ctrl-C came before."""
        fitted = {result.method for result in self.fits}
        unreached = {method: "The run was stopped first." for method in self.plan.methods if method not in fitted}
        return self.plan.refusals | unreached | self.failures

    def exit_unless_complete(self, interrupted: bool) -> None:
        """Once the results are out, end the command with the status that Ctrl-C or a failure calls for."""
        if interrupted:
            message = "Stopped." if self.fits else "Stopped before the first step, so there is nothing to keep."
            click.echo(message, err=True)
            raise click.exceptions.Exit(INTERRUPTED)
        if self.failures:
            raise HawkesError(" ".join(dict.fromkeys(self.failures.values())))


def choose_methods(words: tuple[str, ...]) -> tuple[list[str], set[str]]:
    """The methods in order, and those among them that the user named."""
    names = [name.strip().lower() for word in words for name in word.split(",") if name.strip()]
    if words and not names:
        raise HawkesError(f"--method is empty. Choose from: {', '.join(METHODS)}.")
    named = {find_method(name).name for name in names if name != "all"}
    methods = [method for name in names for method in (METHODS if name == "all" else [name])]
    return list(dict.fromkeys(methods or DEFAULT_METHODS)), named


@contextmanager
def fit_progress(method: str) -> Iterator[Callable[[Progress], None]]:
    """Gives a fit's ``progress`` function, which keeps a status line up to date until the block ends."""
    with doing(f"{method}: learning the background") as status:

        def show(point: Progress) -> None:
            validation = "" if point.validation_nll is None else f", validation {point.validation_nll:.4f}"
            status.update(f"{method}: step {point.step}, train {point.train_nll:.4f}{validation}")

        yield show


def announce(result: FitResult) -> None:
    """Say on standard error how a fit ended."""
    _announce_ending(result)
    for cause in causes([result]):
        click.echo(f"  Warning: {describe_notice(cause.notice)}", err=True)


def _announce_ending(result: FitResult) -> None:
    ending = "stopped" if result.stopped else "done"
    click.echo(f"{result.method}: {ending} after {result.seconds:.1f} s", err=True)
