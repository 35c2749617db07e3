"""What is reported of a covariate."""

from typing import NamedTuple


class Step(NamedTuple):
    """The rise in a covariate for which its rate ratio is quoted."""

    size: float
    """In the covariate's own unit."""
    words: str
    """Such as 'twice the density'."""


class Effect(NamedTuple):
    """The logarithm of the ratio of background rates per unit of a covariate, with its 95% interval."""

    effect: float
    low: float
    high: float
    step: Step

    def to_dict(self) -> dict[str, float]:
        return {"effect": self.effect, "low": self.low, "high": self.high}
