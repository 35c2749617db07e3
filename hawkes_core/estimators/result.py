"""The one result type of every method."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hawkes_core.arrays import Floats
from hawkes_core.estimators.limits import Limits
from hawkes_core.estimators.settings import FitSettings
from hawkes_core.events import Catalogue, Split
from hawkes_core.model import HawkesModel
from hawkes_core.model.profiles import pair_profile


class Progress(NamedTuple):
    """One point of a training curve. Scores are negative log-likelihoods per event."""

    step: int
    seconds: float
    train_nll: float
    validation_nll: float | None


@dataclass(frozen=True, eq=False, repr=False)
class FitResult:
    method: str
    model: HawkesModel
    catalogue: Catalogue
    settings: FitSettings
    split: Split
    limits: Limits
    train_nll: float
    validation_nll: float | None
    test_nll: float | None
    n_parameters: int
    seconds: float
    converged: bool
    stopped: bool
    """The user stopped the fit, and this is its best state until then."""
    warnings: tuple[str, ...]
    history: tuple[Progress, ...]
    kept_step: int
    test_scores: Floats | None = field(default=None, compare=False)
    """Each test event's part in ``test_nll``, kept to save comparisons a pass. A project does not store it."""

    def __repr__(self) -> str:
        test = "none" if self.test_nll is None else f"{self.test_nll:.4f}"
        return f"<FitResult {self.method}: train NLL {self.train_nll:.4f}, test NLL {test}>"

    @property
    def aic(self) -> float:
        return 2 * self.train_nll * len(self.split.fit) + 2 * self.n_parameters

    @property
    def log_likelihood(self) -> float:
        """Of the fitted events together."""
        return -self.train_nll * len(self.split.fit)

    @property
    def excitation(self) -> Floats | None:
        return self.model.excitation

    @property
    def decay(self) -> Floats | None:
        return self.model.decay

    @property
    def spectral_radius(self) -> float | None:
        return self.model.spectral_radius

    def summary(self) -> pd.DataFrame:
        """One row per pair of types, in the catalogue's units. Delays and distances are blank without offspring."""
        model, rows = self.model, []
        for source, target in np.ndindex(len(model.type_names), len(model.type_names)):
            row = {"source": model.type_names[source], "target": model.type_names[target], "excitation": 0.0}
            if model.triggering is not None:
                profile = pair_profile(model.triggering, source, target)
                row["excitation"], row["mean_delay"] = profile.offspring, profile.mean_delay
                row["median_delay"], row["median_distance"] = (
                    profile.delay_quantile(0.5),
                    profile.distance_quantile(0.5),
                )
            rows.append(row | {"target_background_rate": model.background.rates[target]})
        return pd.DataFrame(rows)

    def to_dict(self) -> dict[str, Any]:
        """The headline numbers as plain JSON values; None for what the method lacks."""

        def listed(matrix: Floats | None) -> Any:
            return None if matrix is None else matrix.tolist()

        return {
            "train_nll": self.train_nll,
            "validation_nll": self.validation_nll,
            "test_nll": self.test_nll,
            "log_likelihood": self.log_likelihood,
            "aic": self.aic,
            "n_parameters": self.n_parameters,
            "seconds": self.seconds,
            "converged": self.converged,
            "spectral_radius": self.spectral_radius,
            "excitation": listed(self.excitation),
            "decay": listed(self.decay),
            "background_rate": listed(self.model.background.rates),
            "min_scale": self.limits.min_scale,
            "warnings": list(self.warnings),
        }
