"""Before fitting: which methods can start, why the others cannot, and how long it will take."""

from dataclasses import dataclass

from hawkes_core.analysis.comparison.labels import method_label
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitSettings, estimate_seconds
from hawkes_core.events import Catalogue
from hawkes_core.text import describe_wait

_LONG_SECONDS = 10
"""A shorter wait needs no estimate."""


def seconds_or_refusal(catalogue: Catalogue, method: str, settings: FitSettings) -> float | str:
    """Roughly how long a method takes on these events, or the reason why it cannot fit them."""
    try:
        return estimate_seconds(catalogue, method, settings)
    except HawkesError as error:
        return str(error)


@dataclass(frozen=True)
class FitPlan:
    answers: dict[str, float | str]
    """What :func:`seconds_or_refusal` says for each method that was asked for."""

    @property
    def seconds(self) -> dict[str, float]:
        return {method: answer for method, answer in self.answers.items() if not isinstance(answer, str)}

    @property
    def refusals(self) -> dict[str, str]:
        return {method: answer for method, answer in self.answers.items() if isinstance(answer, str)}

    @property
    def methods(self) -> tuple[str, ...]:
        """Those that can start."""
        return tuple(self.seconds)

    @property
    def is_long(self) -> bool:
        return sum(self.seconds.values()) >= _LONG_SECONDS

    def describe(self, how_to_stop: str) -> str:
        """The time in a sentence. ``how_to_stop`` follows it when the wait is long."""
        if not self.methods:
            return ""
        if not self.is_long:
            return "This takes a few seconds."
        wait = describe_wait(sum(self.seconds.values()))
        if len(self.methods) > 1:
            parts = (f"{method_label(method)} {describe_wait(seconds)}" for method, seconds in self.seconds.items())
            wait += f" ({', '.join(parts)})"
        return f"This takes roughly {wait}. {how_to_stop}"
