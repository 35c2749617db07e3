"""Many types: which pairs are told from zero, and the order in which they are told."""

from dataclasses import replace

import numpy as np
import pytest

from hawkes_core import fit, simulate
from hawkes_core.analysis.excitation import written
from hawkes_core.analysis.excitation.evidence import gather_evidence
from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.analysis.excitation.wording import PROMPT, TRIGGERING
from hawkes_core.plots.excitation import matrix_figure
from hawkes_core.simulation import Specification

RATES = [0.1, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 2.0]
PLANTED = {(7, 7): 0.3, (0, 1): 0.9}
"""The common type explains the most events, and the rare one has the most offspring for each."""


@pytest.fixture(scope="module")
def summary():
    excitation = np.zeros((8, 8))
    for pair, offspring in PLANTED.items():
        excitation[pair] = offspring
    world = Specification(duration=500, background_rate=RATES, excitation=excitation, decay=2, covariance=0.002)
    fits = [fit(simulate(world).catalogue, "em")]
    return ExcitationSummary(fits, evidence=gather_evidence(fits))


@pytest.mark.parametrize("matrix", [PROMPT, TRIGGERING])
def test_without_intervals_only_the_planted_pairs_are_told_from_zero(summary, matrix):
    assert set(map(tuple, np.argwhere(summary.clear("em", matrix)).tolist())) == set(PLANTED)


def test_links_and_sentences_go_by_the_events_that_they_explain(summary):
    _, common, rare = written.links(summary, "em")
    assert (common[:2], rare[:2]) == (["H", "H"], ["A", "B"])
    assert int(common[2]) == pytest.approx(0.3 * summary.source_counts[7], rel=0.2)
    _, first, second, _ = summary.about_offspring("em")
    assert "100 “H” events" in first and "“A” event" in second


def test_the_matrix_lists_types_by_count_and_writes_only_the_clear_cells(summary):
    figure = matrix_figure(summary, PROMPT, summary.panels("em"))
    names = figure.layout.yaxis.ticktext
    assert (names[0], names[1], names[-1]) == ("H", "B", "A")
    assert [(u, v) for trace in figure.data for u, v in np.argwhere(np.array(trace.text) != "")] == [(0, 0), (7, 1)]


def test_a_matrix_with_nothing_in_it_is_not_drawn(summary):
    evidence = summary.evidence
    unsupported = replace(evidence, near_repeats=replace(evidence.near_repeats, p_value=0.4))
    doubted = ExcitationSummary(summary.fits.values(), evidence=unsupported)
    assert doubted.is_all_grey(PROMPT, ["em"]) and not written.links(doubted, "em")
    assert not summary.is_all_grey(PROMPT, ["em"])
