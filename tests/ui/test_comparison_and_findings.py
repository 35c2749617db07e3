from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hawkes_core.analysis import findings, quantities
from hawkes_core.analysis.comparison.board import leaderboard
from hawkes_core.analysis.comparison.columns import describe_gaps
from hawkes_core.analysis.comparison.ranking import ranked
from hawkes_core.analysis.comparison.verdict import verdict
from hawkes_core.analysis.shares.estimate import stated_shares
from hawkes_core.analysis.uncertainty.interval import Interval, Intervals
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitSettings, fit
from hawkes_core.model import Background, HawkesModel, Triggering
from hawkes_core.plots.heatmaps import heatmaps
from tests import worlds
from tests.ui.events import workspace_of

EVENTS = workspace_of().catalogue
SPAN = FitSettings().split(EVENTS).fit


def model_of(excitation, covariance=((1, 0), (0, 1))):
    triggering = Triggering.exponential(np.array(excitation), np.array(2.0), np.array(covariance))
    return HawkesModel(EVENTS.type_names, Background(EVENTS.window, np.array([0.5, 0.1])), triggering)


def sentences_of(model, intervals=None, within=100.0):
    """By default the limit is so long that every offspring is prompt."""
    return findings.findings(model, EVENTS, SPAN, stated_shares(model, EVENTS, SPAN, within), intervals)


def board_of(ties=(), **scores):
    rows = [
        {"label": name, "test_nll": nll, "gain": scores["poisson"] - nll, "tie": name in ties, "stopped": False}
        for name, nll in scores.items()
    ]
    return pd.DataFrame(rows, index=list(scores)).sort_values("test_nll")


def test_scores_of_different_events_are_not_ranked_together():
    for other in (FitSettings(test_start="2021-06-01"), FitSettings(all_data=True)):
        with pytest.raises(HawkesError, match="cannot be compared"):
            leaderboard([fit(EVENTS, "poisson"), fit(EVENTS, "em", other)])


def test_the_verdict_names_the_winner_and_calls_a_tie_a_tie():
    scores = {"truth": 0.5, "A": 1.0, "B": 1.05, "C": 1.5, "poisson": 1 + np.log(4)}
    sentences = verdict(board_of(**scores), 100)
    assert sentences[0] == "A predicts the 100 test events best, by more than chance." and "4.0 times" in sentences[1]
    assert verdict(board_of(["B"], **scores), 100)[0] == "A and B tie for best on the 100 test events."
    assert verdict(board_of(["B", "poisson"], **scores), 100)[0].startswith("No method")
    assert verdict(board_of(A=1.2, poisson=1.0), 100)[0].startswith("No method")


def test_the_leaderboard_has_gaps_with_intervals_for_fresh_and_reopened_fits():
    fits = [worlds.fitted("exact"), worlds.fitted("rff-gd")]
    board = leaderboard(fits)
    assert board["gap"].to_numpy() == pytest.approx(board["test_nll"] - board["test_nll"].min(), abs=1e-9)
    assert [text.endswith("a tie") for text in describe_gaps(board)] == [False, True, False]
    pd.testing.assert_frame_equal(board, leaderboard([replace(result, test_scores=None) for result in fits]))


def test_two_fits_of_one_method_keep_a_row_each():
    narrow, wide = fit(EVENTS, "em"), fit(EVENTS, "em", FitSettings(min_scale=5))
    board = leaderboard([wide, narrow])
    assert list(board.index) == ["em (2)", "em", "poisson"] and list(board["label"][:2]) == ["EM (2)", "EM"]
    assert list(board["test_nll"][:2]) == [narrow.test_nll, wide.test_nll]
    assert board.loc["em", "gap"] == pytest.approx(wide.test_nll - narrow.test_nll)
    assert board.loc["em", "settings"].startswith("min_scale=5")


def test_a_stopped_fit_ranks_last_and_its_score_is_still_told_truly():
    stopped, poisson = replace(fit(EVENTS, "em"), stopped=True), fit(EVENTS, "poisson")
    assert ranked([stopped, poisson]) == [poisson, stopped]
    board = leaderboard([stopped])
    assert list(board.index) == ["poisson", "em"] and describe_gaps(board)[1] == "best"
    sentences = verdict(board, 60)
    assert sentences[0].startswith("EM (stopped early) beats") and "listed last" in sentences[-1]


def test_refits_rank_by_the_test_scores_of_their_methods():
    refits = [fit(EVENTS, method, FitSettings(all_data=True)) for method in ("poisson", "em")]
    assert ranked(refits) == refits
    assert ranked(refits, scored=[fit(EVENTS, "poisson"), fit(EVENTS, "em")]) == refits[::-1]


def test_sentences_and_heatmaps_set_aside_what_cannot_be_told_from_zero():
    model = model_of([[0.3, 1.9], [0, 0]])

    def known(low):
        excitation = Interval(model.excitation, np.array(low), model.excitation + 0.2, np.ones((2, 2)))
        radius = Interval(0.3, low[0][0], 1.1, 0.1)
        return Intervals(EVENTS.type_names, {"excitation": excitation, "spectral_radius": radius}, "a test")

    one_pair = known([[0.1, 0], [0, 0]])
    text = " ".join(sentences_of(model, one_pair))
    assert "about 30 (10 to 50) extra" in text and "1.9" not in text and "may or may not die out" in text
    assert "followed by" not in " ".join(sentences_of(model, known([[0, 0], [0, 0]])))
    bounds = {"em": one_pair["excitation"]}
    figure = heatmaps({"em": model.excitation}, "ab", "K", intervals=bounds, clear={"em": one_pair.above_zero})
    coloured, grey = figure.data
    assert coloured.text[0][0].startswith("0.30<br>") and coloured.text[0][1] == "" and np.isnan(coloured.z[0, 1])
    assert grey.text[0][1].startswith("1.90") and figure.layout.coloraxis.cmax == 0.3


def test_sentences_read_rows_as_causes_and_give_closed_form_medians():
    sentences = sentences_of(model_of([[0, 1.9], [0.1, 0]]))
    hours, km = 24 * np.log(2) / 2, np.sqrt(2 * np.log(2))
    assert sentences[0] == (
        f"Each “a” event is promptly followed by about 1.9 extra “b” events: half within {hours:.1f} hours, "
        f"half within {km:.1f} km."
    )
    assert sentences[1].startswith("Every 100 “b” events are promptly followed by about 10 extra “a” events")
    assert f"{np.sqrt(0.19):.2f}, below 1" in sentences[-1]
    assert "without end" in sentences_of(model_of([[1.2, 0], [0, 0]]))[-1]


def test_a_fit_that_ignores_types_names_no_pair():
    sentences = sentences_of(model_of([[0.3, 0.1], [0.3, 0.1]]))
    assert "about 40 extra ones" in sentences[0] and not any("“" in sentence for sentence in sentences)


def test_sentences_count_prompt_offspring_and_label_the_total():
    pair, chains = sentences_of(model_of([[0.8, 0], [0, 0]]), within=0.5)
    prompt = 0.8 * (1 - 2 / np.e)
    assert f"promptly followed by about {100 * prompt:.0f} extra" in pair
    assert chains.endswith(f"{prompt:.2f}, below 1. With slow swells included it is 0.80.")


def test_the_bearing_runs_clockwise_from_north():
    east, north = np.sin(np.radians(30)), np.cos(np.radians(30))
    covariance = np.eye(2) + 8 * np.outer([east, north], [east, north])
    assert quantities.kernel_axes(model_of(np.eye(2), covariance)) == pytest.approx((3, 1, 30))
