"""Whether the methods' prompt shares differ by more than their intervals allow, and what in the fits explains it."""

from collections.abc import Iterator, Mapping

from hawkes_core.analysis.comparison.labels import method_label
from hawkes_core.analysis.excitation.evidence import Evidence
from hawkes_core.analysis.quantities import offspring_by_magnitude, size_matters, source_counts
from hawkes_core.analysis.shares.estimate import Shares
from hawkes_core.estimators import FitResult
from hawkes_core.model.profiles import PairProfile, pair_profile
from hawkes_core.text import percent

_MOSTLY = 0.5
"""Slow swells explain a gap when they make up this much of it."""
_HEAVIER = 2.0
"""A tail is heavier than another when its spread, the 90% point over the 10% point, is this many times as large."""
_EXPONENTIAL_SPREAD = 21.85
_GAUSSIAN_SPREAD = 4.67
"""log(0.1) / log(0.9) for delays, and its square root for distances."""
_MOST_CAUSES = 2


def disagreement(fits: Mapping[str, FitResult], evidence: Evidence) -> str | None:
    """None where all intervals overlap. ``fits`` are by method and in ranked order."""
    shares = {
        method: evidence.shares[method]
        for method, fit in fits.items()
        if method in evidence.shares and fit.model.triggering is not None
    }
    if not shares or max(each.low for each in shares.values()) <= min(each.high for each in shares.values()):
        return None
    lowest = min(shares, key=lambda method: shares[method].prompt)
    highest = max(shares, key=lambda method: shares[method].prompt)
    sentences = [
        f"The methods disagree by more than their intervals allow: the prompt share runs from "
        f"{percent(shares[lowest].prompt)} ({method_label(lowest)}) to {percent(shares[highest].prompt)} "
        f"({method_label(highest)})."
    ]
    causes = list(_causes(fits[lowest], fits[highest], shares[lowest], shares[highest]))[:_MOST_CAUSES]
    if causes:
        sentences.append(f"The likely cause is that {causes[0]}.")
        sentences += [f"Also, {cause}." for cause in causes[1:]]
    else:
        sentences.append("They draw the line between hot spots and bursts differently, and no one cause stands out.")
    if fits[lowest].test_nll is not None:
        better = next(method for method in shares if method in (lowest, highest))
        sentences.append(f"Of the two, {method_label(better)} has the better test score.")
    return " ".join(sentences)


def _causes(lower: FitResult, higher: FitResult, lower_shares: Shares, higher_shares: Shares) -> Iterator[str]:
    """Clauses, the likeliest first."""
    both_ways = ((lower, higher), (higher, lower))
    for fit in (lower, higher):
        if not fit.converged:
            yield f"the fit of {method_label(fit.method)} did not settle"
    for one, other in both_ways:
        if one.model.time_factor(one.catalogue).is_steady and not other.model.time_factor(other.catalogue).is_steady:
            yield (
                f"{method_label(one.method)} holds the background steady, while that of {method_label(other.method)} "
                "changes with time"
            )
    if lower_shares.slow - higher_shares.slow > _MOSTLY * (higher_shares.prompt - lower_shares.prompt):
        yield (
            f"{method_label(lower.method)} counts more of the events as slow swells ({percent(lower_shares.slow)} "
            f"against {percent(higher_shares.slow)})"
        )
    for one, other in both_ways:
        if one.decay is not None and (tails := _heavy_tails(other)):
            yield (
                f"{method_label(one.method)} has one exponential delay and one Gaussian spread, which miss the heavy "
                f"tail in {tails} that {method_label(other.method)} finds"
            )
    for one, other in both_ways:
        if _size_matters(one) and not _size_matters(other):
            yield (
                f"{method_label(one.method)} gives larger magnitudes more offspring, which "
                f"{method_label(other.method)} can do only through the types"
            )


def _size_matters(fit: FitResult) -> bool:
    triggering = fit.model.triggering
    return triggering is not None and triggering.uses_magnitudes and size_matters(offspring_by_magnitude(triggering))


def _heavy_tails(fit: FitResult) -> str:
    """'time', 'space', both or nothing, for the pair of types with the most offspring in all."""
    profile = _main_profile(fit)
    tails = []
    for name, quantile, light_spread in (
        ("time", profile.delay_quantile, _EXPONENTIAL_SPREAD),
        ("space", profile.distance_quantile, _GAUSSIAN_SPREAD),
    ):
        if (quantile(0.9) or 0.0) > _HEAVIER * light_spread * (quantile(0.1) or 0.0):
            tails.append(name)
    return " and ".join(tails)


def _main_profile(fit: FitResult) -> PairProfile:
    triggering = fit.model.triggering
    assert triggering is not None
    offspring = triggering.excitation * source_counts(fit.catalogue, fit.split.fit)[:, None]
    source, target = divmod(int(offspring.argmax()), fit.catalogue.n_types)
    return pair_profile(triggering, source, target)
