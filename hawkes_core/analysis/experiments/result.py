"""What defines an experiment, and the one result type of them all."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from hawkes_core.analysis.experiments.runs import Outcome, Run, Trial
from hawkes_core.analysis.experiments.verdicts import MEASURES, Claim
from hawkes_core.estimators import FitSettings
from hawkes_core.events import Catalogue

SEARCHED = ("features", "learning_rate", "batch_size", "softplus_scale")


@dataclass(frozen=True, eq=False)
class Design:
    """All that a run of an experiment depends on."""

    catalogue: Catalogue | None
    settings: FitSettings
    repeats: int
    dimensions: tuple[int, ...]
    candidates: int
    largest: int
    """The number of events at which timing ends."""

    @property
    def events(self) -> Catalogue:
        assert self.catalogue is not None
        return self.catalogue


@dataclass(frozen=True, eq=False)
class Findings:
    finding: str
    tables: dict[str, pd.DataFrame]
    """The main one is ``scores``."""
    claims: Sequence[Claim]
    notes: Sequence[str]
    winner: FitSettings | None = None


@dataclass(frozen=True)
class Experiment:
    name: str
    title: str
    description: str
    repeats: int
    """By default."""
    trials: Callable[[Design], list[Trial]]
    job: Callable[[Design], Callable[[Trial], Outcome]]
    conclude: Callable[[Design, Sequence[Run]], Findings]
    """From any of the runs, but at least one."""
    needs_events: bool = True
    unit: str = "fits"
    """What its jobs are called."""
    judges_paper: bool = True
    """Its purpose is to test the paper's claims, which are about a steady background."""
    measuring_seconds: Callable[[Design], float] | None = None
    """Given by an experiment whose jobs measure time and fit nothing: roughly how long they all take."""

    @property
    def measures_time(self) -> bool:
        """Its jobs then run in turn on one thread of this machine, so that none disturbs another."""
        return self.measuring_seconds is not None

    def scheduler(self, offered: str | None) -> str | None:
        """The address of the cluster that it runs on, if any."""
        return None if self.measures_time else offered


@dataclass(frozen=True, eq=False, repr=False)
class ExperimentResult:
    name: str
    design: Design
    finding: str
    """The outcome in a sentence or two."""
    tables: dict[str, pd.DataFrame]
    claims: tuple[Claim, ...]
    notes: tuple[str, ...]
    """How to read the figures."""
    warnings: tuple[str, ...]
    """About the experiment: a stop, or fits that failed."""
    fit_warnings: tuple[str, ...]
    runs: tuple[Run, ...]
    finished: int
    planned: int
    """Jobs."""
    winner: FitSettings | None = None
    """The settings that a search chose."""
    error: str | None = None
    """Why the executor gave up, if it did."""

    def __repr__(self) -> str:
        return f"<ExperimentResult {self.name}: {self.finding}>"

    @property
    def table(self) -> pd.DataFrame:
        """Means over the repeats. A ``_sd`` column is their standard deviation, missing where there was one run."""
        return self.tables["scores"]

    @property
    def sentences(self) -> list[str]:
        """Those of the finding. The first is the headline."""
        return re.split(r"(?<=\.) (?=[A-Z])", self.finding)

    @property
    def stopped(self) -> bool:
        return self.finished < self.planned

    def run_table(self) -> pd.DataFrame:
        """One row for each fit or timing."""
        return pd.DataFrame(
            {"group": run.trial.group, "method": run.trial.method, "seed": run.trial.settings.seed}
            | ({} if run.trial.size is None else {"size": run.trial.size, "events": run.n_events})
            | {measure: getattr(run, measure) for measure in MEASURES}
            for run in self.runs
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values; None for what is missing."""
        catalogue = self.design.catalogue
        return {
            "experiment": self.name,
            "data": None if catalogue is None else {"name": catalogue.name, "events": len(catalogue)},
            "settings": asdict(self.design.settings),
            "repeats": self.design.repeats,
            "planned": self.planned,
            "finished": self.finished,
            "stopped": self.stopped,
            "finding": self.finding,
            "table": _records(self.table),
            **{name: _records(table) for name, table in self.tables.items() if name != "scores"},
            "claims": [claim._asdict() for claim in self.claims],
            "winner": None if self.winner is None else {name: getattr(self.winner, name) for name in SEARCHED},
            "runs": _records(self.run_table()),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
            "fit_warnings": list(self.fit_warnings),
        }


def _records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return [
        {name: None if isinstance(value, float) and not math.isfinite(value) else value for name, value in row.items()}
        for row in table.to_dict("records")
    ]
