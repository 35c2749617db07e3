"""The answer that the app and the report open with."""

from dataclasses import replace

import numpy as np
import pytest

from hawkes_core import FitSettings, diagnose, fit
from hawkes_core.analysis.comparison.board import score_table
from hawkes_core.analysis.excitation.answer import ORIGINS, Answer, why_no_answer
from hawkes_core.analysis.excitation.evidence import gather_evidence
from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.analysis.shares.estimate import stated_shares
from hawkes_core.analysis.shares.reach import Reaches
from hawkes_core.declarations.notices import Notice
from hawkes_core.estimators.cautions import MAY_BE_CHANCE
from hawkes_core.events import Span
from hawkes_core.simulation import Specification, simulate
from tests.ui.events import clustered_frame, workspace_of

EVENTS = workspace_of().catalogue


@pytest.fixture(scope="module")
def em():
    return fit(EVENTS, "em")


def answer_of(*fits, truth=None, evidence=None):
    evidence = evidence or gather_evidence(fits, truth)
    return Answer(ExcitationSummary(fits, truth, evidence=evidence), score_table(fits, truth))


def doubts(answer):
    return [ground.title for ground in answer.grounds(None) if ground.is_doubt]


def number(text):
    return float(text.split()[0].removesuffix("%"))


def test_the_reach_of_all_types_is_that_of_the_true_links():
    """The rare type has the most offspring per event, and slow ones. Unweighted, the median would be 0.65."""
    world = Specification(
        duration=20_000,
        bbox=(0, 0, 100, 100),
        background_rate=(0.9, 0.1, 0.0),
        excitation=((0, 0, 0.4), (0, 0, 0.9), (0, 0, 0)),
        decay=((1, 1, 10), (1, 1, 0.5), (1, 1, 1)),
        covariance=0.25,
    )
    run = simulate(world)
    events = run.catalogue
    child = np.flatnonzero(run.parents >= 0)
    parent = run.parents[child]
    delays = events.t[child] - events.t[parent]
    distances = np.hypot(events.x[child] - events.x[parent], events.y[child] - events.y[parent])
    shares = stated_shares(run.model, events, Span(0, len(events), events.start, events.end), 100.0)
    reach = Reaches(run.model, events, shares).of_all()
    assert number(reach.delay) == pytest.approx(np.median(delays), rel=0.06)
    assert number(reach.distance) == pytest.approx(np.median(distances), rel=0.04)


def test_the_figures_and_the_map_show_what_was_planted(em):
    answer = answer_of(em)
    how_much, how_soon, how_far = (figure.value for figure in answer.figures())
    assert number(how_much) == pytest.approx(50, abs=3) and how_much in answer.sentence
    assert how_soon.endswith("hours") and number(how_soon) == pytest.approx(0.2 * 24 * np.log(2), rel=0.25)
    assert how_far.endswith("km") and number(how_far) == pytest.approx(1.07, rel=0.15)
    mapped = answer.mapped_events()
    assert mapped.type_names == ORIGINS and np.mean(mapped.types == EVENTS.types) > 0.98  # every b is an offspring


def test_every_sentence_of_the_headline_is_said_once(em):
    answer = answer_of(em)
    said = [answer.sentence, *answer.explanation, answer.grounds(None)[0].text]
    assert sorted(said) == sorted(answer.summary.headline("em"))


def test_one_method_alone_or_without_a_test_span_is_a_doubt(em):
    assert doubts(answer_of(em)) == ["Other methods"]
    assert doubts(answer_of(em, fit(EVENTS, "exact"))) == []
    assert doubts(answer_of(fit(EVENTS, "em", FitSettings(all_data=True)))) == ["Other methods", "On unseen events"]


def test_no_caution_of_the_diagnostics_gets_a_tick(em):
    diagnosis = diagnose(em)
    uses = diagnosis.uses
    vars(diagnosis)["uses"] = uses._replace(forecasts=uses.forecasts._replace(grade="rough"))
    passed, doubted = answer_of(em).grounds(diagnosis)[-2:]
    assert "the share" in passed.text and "forecasts" not in passed.text and not passed.is_doubt
    assert doubted.text == "Treat the forecasts as rough." and doubted.is_doubt


def test_a_share_that_may_be_chance_is_not_called_usable(em):
    assert diagnose(em).uses.share.grade == "usable"
    doubted = diagnose(replace(em, notices=(Notice(MAY_BE_CHANCE, "It may be pure chance."),)))
    assert doubted.uses.share.grade == "rough" and answer_of(em).grounds(doubted)[-1].is_doubt


def test_a_test_that_was_not_made_supports_nothing(em):
    evidence = replace(gather_evidence([em]), near_repeats=None, test_sentence="It was not made.")
    assert "Without a model" in doubts(answer_of(em, evidence=evidence))


def test_a_test_that_contradicts_the_fit_is_a_doubt(em):
    evidence = gather_evidence([em])
    answer = answer_of(em, evidence=replace(evidence, near_repeats=replace(evidence.near_repeats, p_value=0.4)))
    assert answer.sentence.startswith("There is no clear sign") and "Without a model" in doubts(answer)


def test_without_triggering_no_figure_or_colour_claims_any():
    events = simulate("paper-1", duration=40_000).catalogue
    answer = answer_of(fit(events, "em"))
    assert answer.sentence.startswith("There is no clear sign") and answer.figures() == []
    assert answer.mapped_events() is events and "Without a model" not in doubts(answer)


def test_dates_without_hours_give_no_delay_in_hours():
    frame = clustered_frame()
    frame["time"] = frame["time"].dt.floor("D")
    frame.loc[frame["type"] == "b", "time"] += np.timedelta64(1, "D")
    answer = answer_of(fit(workspace_of(frame).catalogue, "em"))
    assert "day" in answer.figures()[1].value


def test_a_stopped_fit_or_a_background_alone_gives_no_answer(em):
    assert why_no_answer(ExcitationSummary([em])) is None
    assert "stopped" in why_no_answer(ExcitationSummary([replace(em, stopped=True)]))
    assert "No method with triggering" in why_no_answer(ExcitationSummary([fit(EVENTS, "poisson")]))
