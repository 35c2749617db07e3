"""Checks a request, runs its jobs through an executor, and sums up whichever of them finished."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from numbers import Integral

from hawkes_core.analysis.comparison.fit_plan import seconds_or_refusal
from hawkes_core.analysis.experiments.compare import COMPARE
from hawkes_core.analysis.experiments.features import DIMENSIONS, FEATURES
from hawkes_core.analysis.experiments.result import Design, Experiment, ExperimentResult
from hawkes_core.analysis.experiments.runs import Failure, Outcome, Run, Trial
from hawkes_core.analysis.experiments.search import CANDIDATES, SEARCH
from hawkes_core.analysis.experiments.synthetic import SYNTHETIC
from hawkes_core.analysis.experiments.timing import TIMING
from hawkes_core.analysis.experiments.timing.stopwatch import LARGEST, SIZES
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import METHODS, FitSettings
from hawkes_core.events import Catalogue
from hawkes_core.runtime import pool, stopping
from hawkes_core.runtime.executor import Executor, LocalThreads
from hawkes_core.simulation import simulate

EXPERIMENTS: dict[str, Experiment] = {entry.name: entry for entry in (SYNTHETIC, COMPARE, FEATURES, SEARCH, TIMING)}
MOST_REPEATS = 100
MOST_CANDIDATES = 200
_SCORING_SECONDS = 0.15
_FIGURE = re.compile(r"(?<= )\d[\d.,]*")


class ExperimentStopped(HawkesError):
    """The experiment was stopped before any of its jobs had finished."""


@dataclass(frozen=True, eq=False)
class ExperimentPlan:
    experiment: Experiment
    design: Design
    trials: tuple[Trial, ...]

    @classmethod
    def make(
        cls,
        name: str,
        catalogue: Catalogue | None = None,
        settings: FitSettings | None = None,
        *,
        repeats: int | None = None,
        dimensions: Sequence[int] = DIMENSIONS,
        candidates: int = CANDIDATES,
        largest: int = LARGEST,
    ) -> "ExperimentPlan":
        if name not in EXPERIMENTS:
            raise HawkesError(f"There is no experiment '{name}'. Choose from: {', '.join(EXPERIMENTS)}.")
        experiment = EXPERIMENTS[name]
        settings = settings or FitSettings()
        if experiment.judges_paper and settings.level == "auto":
            settings = replace(settings, level="steady")
        if experiment.needs_events and catalogue is None:
            raise HawkesError(f"The experiment '{name}' needs events. Give it a catalogue.")
        if not experiment.needs_events and catalogue is not None:
            raise HawkesError(f"The experiment '{name}' simulates its own events. Leave out the catalogue.")
        if settings.all_data:
            raise HawkesError("An experiment needs validation and test events, so it cannot fit all the data.")
        if len(dimensions) == 0:
            raise HawkesError("Give at least one number of features.")
        if largest not in SIZES:
            sizes = ", ".join(map(str, SIZES))
            raise HawkesError(f"The largest number of events is {largest!r}. Choose from: {sizes}.")
        design = Design(
            catalogue,
            settings,
            _count(experiment.repeats if repeats is None else repeats, "repeats", MOST_REPEATS),
            tuple(sorted({FitSettings(features=count).features for count in dimensions})),
            _count(candidates, "candidates", MOST_CANDIDATES),
            int(largest),
        )
        return cls(experiment, design, tuple(experiment.trials(design)))

    def seconds(self) -> float:
        """A rough time for all the jobs, good to a few times. It raises if none of them could start."""
        if self.experiment.measuring_seconds is not None:
            return self.experiment.measuring_seconds(self.design)
        total = 0.0
        refusals = []
        repeats = Counter((trial.group, trial.method) for trial in self.trials)
        one_of_each = {(trial.group, trial.method): trial for trial in self.trials}
        for key, trial in one_of_each.items():
            events = self.design.catalogue or simulate(str(trial.group)).catalogue
            answer = seconds_or_refusal(events, trial.method, trial.settings)
            if isinstance(answer, str):
                refusals.append(answer)
            else:
                total += repeats[key] * (_SCORING_SECONDS + answer)
        if len(refusals) == len(one_of_each):
            raise HawkesError(refusals[0])
        return total

    def run(
        self,
        executor: Executor | None = None,
        progress: Callable[[Mapping[int, Outcome]], object] | None = None,
        stop: Callable[[], bool] | None = None,
    ) -> ExperimentResult:
        """``progress`` receives the outcomes so far, by the index of their trial."""
        outcomes: dict[int, Outcome] = {}
        error = None

        def keep(index: int, outcome: Outcome) -> None:
            outcomes[index] = outcome
            if progress is not None:
                progress(dict(outcomes))

        in_turn = self.experiment.measures_time
        if executor is None or in_turn:
            executor = LocalThreads()
        try:
            with stopping.stoppable(stop or stopping.current_stop()), pool.one_thread() if in_turn else nullcontext():
                executor.map(self.experiment.job(self.design), self.trials, keep)
        except stopping.Stopped:
            if not outcomes:
                raise ExperimentStopped("Stopped before the first repeat ended, so there is nothing to keep.") from None
        except HawkesError as lost:
            if not outcomes:
                raise
            error = str(lost)
        return self.result(outcomes, error)

    def result(self, outcomes: Mapping[int, Outcome], error: str | None = None) -> ExperimentResult:
        """The order in which the jobs ended makes no difference."""
        ordered = [outcomes[index] for index in sorted(outcomes)]
        failures = [outcome for outcome in ordered if isinstance(outcome, Failure)]
        runs = tuple(run for outcome in ordered if not isinstance(outcome, Failure) for run in outcome)
        if not runs:
            raise HawkesError(failures[0].reason)
        found = self.experiment.conclude(self.design, runs)
        warnings = []
        if len(outcomes) < len(self.trials):
            warnings.append(
                f"{error or ''} Stopped after {len(outcomes):,} of {len(self.trials):,} {self.experiment.unit}. "
                "The figures and verdicts rest on those that finished.".strip()
            )
        if self.design.repeats == 1:
            warnings.append("One repeat shows no spread, and the intervals leave out the effect of the seed.")
        if steps := self.design.settings.steps:
            warnings.append(f"Steps were limited to {steps:,}, so this may not show the methods at their best.")
        notes = list(found.notes)
        if self.experiment.judges_paper and self.design.settings.level == "steady":
            notes.append("Every background is steady here, as in the paper, so scores can differ from a default fit's.")
        elif self.experiment.judges_paper:
            warnings.append("The background's level changes here, but the paper's claims are about a steady one.")
        for (method, reason), count in Counter((f.trial.method, f.reason) for f in failures).items():
            warnings.append(f"{METHODS[method].label} failed in {count} of its fits, which are left out. {reason}")
        return ExperimentResult(
            self.experiment.name,
            self.design,
            found.finding,
            found.tables,
            tuple(found.claims),
            tuple(notes),
            tuple(warnings),
            _fit_warnings(runs),
            runs,
            len(outcomes),
            len(self.trials),
            found.winner,
            error,
        )


def run_experiment(
    name: str,
    catalogue: Catalogue | None = None,
    settings: FitSettings | None = None,
    *,
    repeats: int | None = None,
    dimensions: Sequence[int] = DIMENSIONS,
    candidates: int = CANDIDATES,
    largest: int = LARGEST,
    executor: Executor | None = None,
    progress: Callable[[float], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> ExperimentResult:
    """Run ``synthetic``, ``compare``, ``features``, ``search`` or ``timing``.

    ``dimensions`` are the values of D for ``features``, and ``candidates`` is the number that ``search`` draws.
    ``timing`` goes up to ``largest`` events, and never uses the ``executor``.

    Repeat ``r`` has the seed ``settings.seed + r``. ``progress`` receives the share of the jobs that are done. Once
    ``stop`` returns true, the result is that of the finished jobs.

    The first three fit the paper's steady background, unless ``settings.level`` is ``"changing"``.
    """
    plan = ExperimentPlan.make(
        name, catalogue, settings, repeats=repeats, dimensions=dimensions, candidates=candidates, largest=largest
    )
    return plan.run(executor, lambda outcomes: progress and progress(len(outcomes) / len(plan.trials)), stop)


def _count(value: int, name: str, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not 1 <= value <= most:
        raise HawkesError(f"The number of {name} is {value!r}, but it must be a whole number from 1 to {most}.")
    return int(value)


def _fit_warnings(runs: Sequence[Run]) -> tuple[str, ...]:
    """Warnings that differ only in their figures count as one, and the first stands for them all."""
    fit_counts = Counter(run.trial.method for run in runs)
    alike: dict[tuple[str, str], list[str]] = {}
    for run in runs:
        by_form = {_FIGURE.sub("#", warning): warning for warning in run.warnings}
        for form, warning in by_form.items():
            alike.setdefault((run.trial.method, form), []).append(warning)
    summaries = []
    for (method, _), warnings in alike.items():
        who = f"{METHODS[method].label}, {len(warnings)} of {fit_counts[method]} fits"
        if len(set(warnings)) > 1:
            who += ", for example"
        summaries.append(f"{who}: {warnings[0]}")
    return tuple(summaries)
