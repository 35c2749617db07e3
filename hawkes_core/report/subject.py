"""What a report is about."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from hawkes_core.analysis.comparison.board import require_comparable
from hawkes_core.analysis.comparison.ranking import ranked
from hawkes_core.analysis.experiments import ExperimentResult
from hawkes_core.analysis.forecast.magnitude_chances import Chances
from hawkes_core.analysis.forecast.prediction import Forecast
from hawkes_core.analysis.teaching.approximation import Demonstration
from hawkes_core.analysis.uncertainty import Intervals
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult
from hawkes_core.events import Catalogue, Split
from hawkes_core.io import Loaded
from hawkes_core.model import HawkesModel
from hawkes_core.report.reproduce import Origin


@dataclass(frozen=True, eq=False, kw_only=True)
class ReportSubject:
    """Fits of one catalogue under one split. All text is plain."""

    title: str
    source: str
    """The name of the file, sample or simulation. A simulation's includes its seed."""
    fits: tuple[FitResult, ...]
    origin: Origin
    loaded: Loaded | None = None
    """None for events that come from no file."""
    truth: HawkesModel | None = None
    credit: str = ""
    notice: str = ""
    intervals: Mapping[str, Intervals] = field(default_factory=dict)
    """Those already found, by method."""
    within: float | None = None
    """The time limit of prompt triggering, where the user chose one."""
    missing: Mapping[str, str] = field(default_factory=dict)
    """Why a method that was asked for has no fit."""
    description: str = ""
    """What to know about a sample's events."""
    forecast: Forecast | None = None
    chances: Chances | None = None
    """The forecast's chances by magnitude, if they have been worked out already."""
    demonstration: Demonstration | None = None
    """Of how well random features rebuild a kernel."""
    experiments: tuple[ExperimentResult, ...] = ()

    def __post_init__(self) -> None:
        if not self.fits:
            raise HawkesError("A report needs a fitted model. Fit at least one method first.")
        require_comparable(self.fits)

    @property
    def catalogue(self) -> Catalogue:
        return self.fits[0].catalogue

    @property
    def split(self) -> Split:
        return self.fits[0].split

    @cached_property
    def ranked(self) -> list[FitResult]:
        return ranked(self.fits)
