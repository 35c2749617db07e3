"""What a leaderboard says, in plain sentences."""

import math

import pandas as pd

from hawkes_core.analysis.comparison.board import BASELINE
from hawkes_core.analysis.comparison.labels import TRUTH
from hawkes_core.text import listed

NOT_RANKED = "These fits use all events, so they have no test score and cannot be ranked."
_LARGEST_GAIN = 50
"""Beyond this many nats, exp(gain) has more digits than a sentence can hold."""


def verdict(board: pd.DataFrame, n_test: int) -> list[str]:
    """The main sentence comes first. ``n_test`` is the number of test events."""
    fitted = board.drop(index=TRUTH, errors="ignore")
    sentences = _about_scores(fitted.sort_values("test_nll", kind="stable"), f"the {n_test:,} test events")
    if fitted["stopped"].any():
        sentences.append("A fit that was stopped early is listed last, whatever its score.")
    return sentences


def _about_scores(by_score: pd.DataFrame, events: str) -> list[str]:
    if len(by_score) == 1:
        return ["Only the Poisson baseline is fitted. Add another method to have something to compare."]
    best = by_score.iloc[0]
    tied = by_score[by_score["tie"].astype(bool)]
    if BASELINE in (best.name, *tied.index):
        return [f"No method predicts {events} clearly better than a constant rate (Poisson)."]
    if len(tied):
        return [
            f"{listed([best['label'], *tied['label']])} tie for best on {events}.",
            "The difference between them may be chance.",
            _about_gain(best["label"], best["gain"]),
        ]
    if len(by_score) > 2:
        return [f"{best['label']} predicts {events} best, by more than chance.", _about_gain("it", best["gain"])]
    return [f"{best['label']} beats a constant rate on {events}.", _about_gain("it", best["gain"])]


def _about_gain(subject: str, gain: float) -> str:
    ratio = math.exp(min(gain, _LARGEST_GAIN))
    if ratio >= 10:
        decimals = 0
    elif ratio >= 2:
        decimals = 1
    else:
        decimals = 2
    return f"Per event, {subject} makes them {ratio:,.{decimals}f} times as likely as a constant rate (Poisson) does."
