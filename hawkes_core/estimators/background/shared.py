"""What the methods receive: a factor in time, a first map of the background, and the covariates' map."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from hawkes_core.arrays import Floats
from hawkes_core.estimators.covariates.effect import Effect
from hawkes_core.events import Span
from hawkes_core.model import Background
from hawkes_core.model.covariate_map import CovariateMap
from hawkes_core.model.level import Level
from hawkes_core.model.time_factor import TimeFactor


class RoughMap(NamedTuple):
    """The background's map for all types together: a uniform part, and Gaussians on the weighted fitted events.

    The paper's methods fit one width themselves, so the width that weighs most is set apart as their starting point.
    The fields from ``uniform`` on describe the rest, scaled to be a density over the window by itself.
    """

    anchor_weights: Floats
    """[fitted event]: its probability of not being promptly triggered."""
    main_width: float
    main_share: float
    """The main width's share of the whole map."""
    whole_density: Floats
    """[fitted or validation event]: as ``density``, but with the main width."""
    uniform: float
    """The uniform part's share of the rest."""
    covariances: Floats
    """[shape, 2, 2]"""
    amplitudes: Floats
    """[shape]: the mass of the Gaussian on an anchor of weight 1, over the whole plane."""
    density: Floats
    """[fitted or validation event]: the density there, without the anchors of the event's own fold."""


class LearntCovariates(NamedTuple):
    """The map that takes the place of the uniform density in every method, and what is reported about it."""

    map: CovariateMap
    effects: dict[str, Effect]
    notes: tuple[str, ...]
    """Sentences that join the fit's warnings."""


@dataclass(frozen=True, eq=False)
class SharedBackground:
    """What is learnt about a catalogue's background before any method starts."""

    factor: TimeFactor
    """With the level's path up to the end of validation."""
    level: Level | None = None
    """The rule that gave that path, and that carries it on through later events."""
    rough_map: RoughMap | None = None
    """None where methods are to build their background as the paper does, on all events alike."""
    n_parameters: float = 0.0
    """The factor's effective number of parameters."""

    def mean_factor(self, span: Span) -> Floats:
        """[type]: the factor's mean over a span."""
        return self.factor.mean(span.start, span.end)

    def with_cycles(self, background: Background) -> Background:
        """A background with this rhythm and season."""
        return replace(background, cycle=self.factor.rhythm, season=self.factor.season)
