"""The one result type of every method."""

import html
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hawkes_core.arrays import Floats
from hawkes_core.declarations.notices import Notice
from hawkes_core.estimators.covariates.effect import Effect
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
    """One method's fit of one catalogue, as ``fit`` returns it. What a method lacks is None.

    In a matrix the row is the source type and the column the target, in the order of ``catalogue.type_names``.
    ``summary()`` gives a table, and ``to_dict()`` the headline numbers.

    Attributes
    ----------
    method, catalogue, settings
        What was fitted, and how.
    model
        The fitted intensity, in the catalogue's own coordinates.
    split
        The ``fit``, ``validation`` and ``test`` spans.
    limits
        The least and greatest widths and delays that a kernel was allowed.
    train_nll, validation_nll, test_nll
        The negative log-likelihood per event of each span; lower is better. A fit on all data has only the first.
    n_parameters
        The number that ``aic`` charges for.
    seconds
        The time taken, by the clock.
    converged
        The optimiser had settled when it ended.
    stopped
        The user stopped the fit, and this is its best state until then.
    warnings
        What to know before trusting the fit, as plain sentences.
    history, kept_step
        The training curve, and the step on it whose model was kept.
    test_scores
        Each test event's part in ``test_nll``, kept to save comparisons a pass. A project does not store it.
    covariates
        By name, each covariate's ``effect`` on the log of the background rate, and its 95% ``low`` and ``high``.
    notices
        The ``warnings`` again, each with the ``kind`` of its cause and any ``remedy``. Older projects have none.
    """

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
    warnings: tuple[str, ...]
    history: tuple[Progress, ...]
    kept_step: int
    test_scores: Floats | None = field(default=None, compare=False)
    covariates: dict[str, Effect] = field(default_factory=dict)
    notices: tuple[Notice, ...] = ()

    def __repr__(self) -> str:
        return f"<FitResult {self._headline()}>"

    def _repr_html_(self) -> str:
        """What a notebook shows. Type names come from the user's file, so all text is escaped."""
        catalogue = self.catalogue
        table = self.summary().to_html(index=False, escape=True, na_rep="", float_format="{:.4g}".format)
        units = f"Delays are in {catalogue.time_unit} and distances in {catalogue.length_unit}."
        warnings = "".join(f"<li>{html.escape(warning)}</li>" for warning in self.warnings)
        return (
            f"<div><p><strong>{html.escape(self._headline())}</strong></p>{table}"
            f"<p>{html.escape(units)}</p><ul>{warnings}</ul></div>"
        )

    def _headline(self) -> str:
        test = "none" if self.test_nll is None else f"{self.test_nll:.4f}"
        headline = f"{self.method}: train NLL {self.train_nll:.4f}, test NLL {test}"
        if self.stopped:
            return f"{headline}, stopped early"
        return headline if self.converged else f"{headline}, not converged"

    @property
    def aic(self) -> float:
        """Akaike's criterion on the fitted events: 2 n_parameters - 2 log_likelihood."""
        return 2 * self.train_nll * len(self.split.fit) + 2 * self.n_parameters

    @property
    def log_likelihood(self) -> float:
        """Of the fitted events together."""
        return -self.train_nll * len(self.split.fit)

    @property
    def excitation(self) -> Floats | None:
        """[source, target]: direct offspring per event, the paper's K."""
        return self.model.excitation

    @property
    def decay(self) -> Floats | None:
        """[source, target]: the paper's W, per unit of time. None where delays are not one exponential."""
        return self.model.decay

    @property
    def spectral_radius(self) -> float | None:
        """Of ``excitation``: offspring per event in the long run. At 1 or more the process explodes."""
        return self.model.spectral_radius

    @property
    def background_rate(self) -> Floats:
        """[type]: background events per unit of time, as a mean over the fit span."""
        return self.model.mean_background_rates(self.catalogue, self.split.fit)

    def summary(self) -> pd.DataFrame:
        """One row per pair of types, in the catalogue's units. Delays and distances are blank without offspring.

        A median that is too short for the recorded times or places is given as the shortest that they can show. The
        column ``upper_bounds`` then names it, and it means "this or less".
        """
        model = self.model
        background_rate = self.background_rate
        rows = []
        for source, target in np.ndindex(len(model.type_names), len(model.type_names)):
            row = {"source": model.type_names[source], "target": model.type_names[target], "excitation": 0.0}
            upper_bounds = []
            if model.triggering is not None:
                profile = pair_profile(model.triggering, source, target)
                row["excitation"] = profile.offspring
                row["mean_delay"] = profile.mean_delay
                medians = (
                    ("median_delay", profile.delay_quantile(0.5), self.limits.min_delay),
                    ("median_distance", profile.distance_quantile(0.5), self.limits.min_distance),
                )
                for name, median, finest in medians:
                    row[name] = median and max(median, finest)
                    if row[name] == finest:
                        upper_bounds.append(name)
            row |= {"target_background_rate": background_rate[target], "upper_bounds": " ".join(upper_bounds)}
            rows.append(row)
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
            "background_rate": listed(self.background_rate),
            "min_scale": self.limits.min_scale,
            "covariates": {name: effect.to_dict() for name, effect in self.covariates.items()},
            "warnings": list(self.warnings),
        }
