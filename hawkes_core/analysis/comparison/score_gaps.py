"""Whether one method's lead over another on the test span is more than chance."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import stats

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Span
from hawkes_core.model import HawkesModel
from hawkes_core.model.score import score_by_event

_RESAMPLES = 2000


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
    rows = {}
    for name, values in scores.items():
        difference = values - scores[best]
        running = np.r_[0, np.cumsum(np.r_[difference, difference[:length]])]
        means = (running[starts + length] - running[starts]).mean(axis=1) / length
        gap, widen = difference.mean(), stats.t.ppf(0.975, blocks - 1) / 1.96 * math.sqrt(blocks / (blocks - 1))
        low, high = gap + widen * (np.quantile(means, [0.025, 0.975]) - gap)
        rows[name] = {"gap": gap, "gap_low": low, "gap_high": high, "tie": name != best and bool(low <= 0)}
    return pd.DataFrame.from_dict(rows, orient="index")
