"""What a report is about."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from hawkes_core.analysis.comparison.board import TRUTH
from hawkes_core.analysis.uncertainty import Intervals
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult
from hawkes_core.events import Catalogue, Split
from hawkes_core.io import Loaded
from hawkes_core.model import HawkesModel
from hawkes_core.report.reproduce import Origin


@dataclass(frozen=True, eq=False, kw_only=True)
class Study:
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
    missing: Mapping[str, str] = field(default_factory=dict)
    """Why a method that was asked for has no fit."""

    def __post_init__(self) -> None:
        if not self.fits:
            raise HawkesError("A report needs a fitted model. Fit at least one method first.")
        if len({(fit.catalogue.fingerprint, fit.split) for fit in self.fits}) > 1:
            raise HawkesError("These fits are of different events or spans. Make a report for each.")

    @property
    def catalogue(self) -> Catalogue:
        return self.fits[0].catalogue

    @property
    def split(self) -> Split:
        return self.fits[0].split

    @cached_property
    def ranked(self) -> list[FitResult]:
        """Best test score first, and stopped fits last. Fits on all data keep their order."""
        return sorted(self.fits, key=lambda fit: (fit.stopped, fit.test_nll or 0.0))

    @property
    def lead(self) -> FitResult | None:
        """The fit whose triggering is put into words."""
        return next((fit for fit in self.ranked if fit.model.triggering is not None and not fit.stopped), None)

    @property
    def triggering_models(self) -> dict[str, HawkesModel]:
        models = ({} if self.truth is None else {TRUTH: self.truth}) | {fit.method: fit.model for fit in self.ranked}
        return {name: model for name, model in models.items() if model.triggering is not None}
