"""Fits' warnings: said once for each cause, kept in projects, and mended by their buttons."""

from dataclasses import replace

import numpy as np
import pytest

from hawkes_core.analysis.comparison.causes import causes
from hawkes_core.analysis.recording import about_recording
from hawkes_core.cli.options.data import describe_notice
from hawkes_core.estimators import FitSettings, fit
from hawkes_core.io import Notice, Remedy
from hawkes_core.io.project import Project, open_project, project_bytes
from tests.ui.events import checked, clustered_frame, finish, fitted, open_page, text_of, workspace_of


def with_rare_types():
    frame = clustered_frame().drop(columns="mag")
    frame.loc[frame.index[:12], "type"] = list("cdef") * 3
    return workspace_of(frame)


@pytest.fixture(scope="module")
def em():
    return fit(with_rare_types().catalogue, "em", FitSettings(steps=2))


def warned(result, method, *notices):
    return replace(result, method=method, notices=notices, warnings=tuple(notice.message for notice in notices))


def said(*fits):
    return [(cause.who, cause.notice.message) for cause in causes(fits)]


def test_sentences_without_a_kind_are_gathered_by_their_wording(em):
    def of_old_project(method, count, share):
        expects = f"The model expects {count} events, {share} of the 1,500."
        return replace(em, method=method, notices=(), warnings=(expects, f"Type 'M {len(method)}' is rare."))

    assert said(of_old_project("em", "1,020", "68%"), of_old_project("exact", "990", "66%")) == [
        ("EM and Exact kernels", "The model expects 990 to 1,020 events, 66% to 68% of the 1,500."),
        ("EM", "Type 'M 2' is rare."),
        ("Exact kernels", "Type 'M 5' is rare."),
    ]


def test_one_cause_in_other_words_is_said_once_and_its_remedy_is_for_those_that_have_it(em):
    remedy = Remedy("Let it change", {"level": "auto"})
    first = warned(em, "em", Notice("slow", "The delay is long."))
    second = warned(em, "exact", Notice("slow", "The tail is heavy.", remedy))
    assert said(first, second) == [("EM (and similarly Exact kernels)", "The delay is long.")]
    (cause,) = causes([first, second])
    assert cause.mended == (second,) and describe_notice(cause.notice).endswith("Let it change: --level=auto")


def test_a_project_keeps_remedies_but_none_that_cannot_be_applied(em):
    odd = warned(em, "exact", Notice("a", "A.", Remedy("B", {"steps": -1})), Notice("c", "C.", Remedy("D", {"e": 1})))
    kept, cleaned = open_project(project_bytes(Project(em.catalogue, (em, odd)))).fits
    assert kept.notices == em.notices and [notice.remedy for notice in cleaned.notices] == [None, None]


@pytest.mark.parametrize(("label", "kind"), [("Fold the rare types", "rare-types"), ("Allow more steps", "unsettled")])
def test_a_button_mends_its_warning(label, kind):
    workspace = with_rare_types()
    workspace.configure(FitSettings(steps=2))
    app = open_page("fit", fitted(workspace, "em", "exact"))
    (message,) = (notice.message for notice in workspace.fits["em"].notices if notice.kind == kind)
    assert text_of(app).count(message) == 1
    checked(next(button for button in app.button if label in button.label).click().run())
    finish(workspace)
    assert list(workspace.fits) == ["em", "exact"]
    assert kind not in [notice.kind for result in workspace.fits.values() for notice in result.notices]


def test_the_words_about_recording_fit_the_events(em):
    events = em.catalogue
    quakes = replace(events, magnitudes=np.linspace(2, 5, len(events)))
    victims = replace(events, name="homicides.csv", magnitudes=np.ones(len(events)))
    told = [about_recording(each) for each in (quakes, victims, events)]
    assert [("earthquake" in text, "policing" in text) for text in told] == [(1, 0), (0, 1), (0, 0)]
