"""The slow part of the headline: every fit's shares under one time limit, and the near-repeat test."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from hawkes_core.analysis.comparison.labels import TRUTH, method_label
from hawkes_core.analysis.comparison.ranking import leading, ranked
from hawkes_core.analysis.excitation.pair_test import clear_pairs
from hawkes_core.analysis.near_repeats import NearRepeats, near_repeats
from hawkes_core.analysis.shares.estimate import Shares, natural_limit, shares, stated_shares
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult
from hawkes_core.events import Catalogue, Span
from hawkes_core.model import HawkesModel
from hawkes_core.runtime import stopping

_tested: WeakKeyDictionary[Catalogue, dict[Span, NearRepeats]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Evidence:
    within: float
    """The time limit of prompt triggering, for all methods alike."""
    shares: dict[str, Shares]
    """By method, in ranked order after the truth. A stopped fit has none."""
    near_repeats: NearRepeats | None
    """Of the fitted events. None where the test cannot be made."""
    test_sentence: str
    """What the near-repeat test found, or why it was not made."""

    @property
    def test_finds_nothing(self) -> bool:
        """A test that could not be made, or could not tell, does not count against triggering."""
        table = self.near_repeats
        return table is not None and table.testable and not table.found

    def shows_triggering(self, method: str) -> bool:
        """Whether a sentence may claim an effect on the strength of this fit."""
        return self.shares[method].low > 0 and not self.test_finds_nothing


def gather_evidence(
    fits: Iterable[FitResult],
    truth: HawkesModel | None = None,
    within: float | None = None,
    progress: Callable[[float, str], object] = lambda share, doing: None,
) -> Evidence:
    """The fits are of one catalogue and split. By default the limit is the one that suits the leading fit."""
    fits = ranked(fits)
    catalogue = fits[0].catalogue
    span = fits[0].split.fit
    stopping.checkpoint()
    if within is None:
        within = natural_limit(leading(fits) or fits[0])

    by_method = {} if truth is None else {TRUTH: stated_shares(truth, catalogue, span, within)}
    finished = [fit for fit in fits if not fit.stopped]
    n_steps = len(finished) + 1
    for step, fit in enumerate(finished):
        stopping.checkpoint()
        progress(step / n_steps, f"the prompt share by {method_label(fit.method)}")
        by_method[fit.method] = shares(fit, within)

    if (lead := leading(fits)) is not None and catalogue.n_types > 1:
        progress(len(finished) / n_steps, "the pairs of types")
        clear_pairs(lead, within)  # which keeps its result for the sentences

    progress(len(finished) / n_steps, "the near-repeat test")
    tables = _tested.setdefault(catalogue, {})
    if span not in tables:
        try:
            tables[span] = near_repeats(catalogue, span)
        except HawkesError as error:
            return Evidence(within, by_method, None, f"The near-repeat test was not made. {error}")
    return Evidence(within, by_method, tables[span], tables[span].sentence)
