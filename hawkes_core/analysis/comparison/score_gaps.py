"""Whether one method's lead over another on the test span is more than chance."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Span
from hawkes_core.model import HawkesModel
from hawkes_core.model.score import score_by_event

_RESAMPLES = 2000
"""Enough to put 50 resamples beyond each end of a 95% interval."""
_NORMAL_QUANTILE = 1.96
"""The standard normal distribution's 97.5% point."""


def event_scores(model: HawkesModel, catalogue: Catalogue, span: Span) -> Floats:
    """Each event's part in the span's score."""
    return score_by_event(model, catalogue, span)[1]


def gaps(scores: Mapping[str, Floats], best: str) -> pd.DataFrame:
    """Per method, the mean gap to ``best`` with a 95% interval, and ``tie`` where that includes zero.

    Neighbouring events score alike, so whole blocks of them, each the square root of their number long, are
    resampled around a circle. Student's t allows for the blocks being few.
    """
    count = len(scores[best])
    length = max(round(math.sqrt(count)), 1)
    blocks = max(round(count / length), 2)
    starts = np.random.default_rng(0).integers(count, size=(_RESAMPLES, blocks))
    student_quantile = stdtrit(blocks - 1, 0.975)
    widening = student_quantile / _NORMAL_QUANTILE * math.sqrt(blocks / (blocks - 1))
    rows = {}
    for name, values in scores.items():
        difference = values - scores[best]
        around_circle = np.r_[difference, difference[:length]]
        running_sum = np.r_[0, np.cumsum(around_circle)]
        block_sums = running_sum[starts + length] - running_sum[starts]
        resampled_gaps = block_sums.mean(axis=1) / length
        gap = difference.mean()
        low, high = gap + widening * (np.quantile(resampled_gaps, [0.025, 0.975]) - gap)
        rows[name] = {"gap": gap, "gap_low": low, "gap_high": high, "tie": name != best and bool(low <= 0)}
    return pd.DataFrame.from_dict(rows, orient="index")
