"""A thin river of a region, cut out of a larger world whose events trigger each other across its banks."""

import numpy as np
import pytest

from hawkes_core import Catalogue, FitSettings, Project, decluster, fit, forecast, open_project, save_project, simulate
from hawkes_core.analysis.forecast.basis import Basis
from hawkes_core.analysis.forecast.runs import Effort
from hawkes_core.events import Boundary
from hawkes_core.model import Background, HawkesModel, Triggering
from hawkes_core.simulation import Specification
from hawkes_core.simulation.branching import branch
from tests.regions import river

EXCITATION = 0.5
SIGMA = 0.2
PLAIN = FitSettings(level="steady", background="uniform")
TRIGGERING = Triggering.exponential([[EXCITATION]], [[2.0]], SIGMA**2 * np.eye(2))
RATE_PER_AREA = 0.1


@pytest.fixture(scope="module")
def buffered():
    world = Specification(
        duration=500,
        background_rate=[RATE_PER_AREA * 14**2],
        bbox=(-2, -2, 12, 12),
        excitation=[[EXCITATION]],
        decay=[[2.0]],
        covariance=SIGMA**2 * np.eye(2),
    )
    events = simulate(world).catalogue
    region = Boundary(river(), buffer=4 * SIGMA)
    kept = events.select(region.reaches(events.x, events.y))
    return Catalogue.from_arrays(kept.t, kept.x, kept.y, region=region, start=0, end=500)


@pytest.fixture(scope="module")
def fitted(buffered):
    return fit(buffered, "em", PLAIN)


def truth(window):
    return HawkesModel(("event",), Background(window, np.array([RATE_PER_AREA * window.area])), TRIGGERING)


def test_excitation_is_recovered_in_a_thin_region_where_its_frame_fails():
    region = Boundary(river())
    run = branch(truth(region.window), 0, 3000, np.random.default_rng(0))
    in_region = fit(Catalogue.from_arrays(run.t, run.x, run.y, region=region), "em", PLAIN)
    in_frame = fit(Catalogue.from_arrays(run.t, run.x, run.y, bbox=region.window.bounds), "em", PLAIN)
    assert in_region.excitation[0, 0] == pytest.approx(EXCITATION, abs=0.05)
    assert abs(in_frame.excitation[0, 0] - EXCITATION) > 0.05


def test_the_buffer_triggers_and_is_not_scored(buffered, fitted):
    causes = buffered.causes()
    late = buffered.select(slice(-100, None))
    delay = late.t[:, None] - causes.t
    squared = (late.x[:, None] - causes.x) ** 2 + (late.y[:, None] - causes.y) ** 2
    terms = EXCITATION * 2 * np.exp(-2 * np.abs(delay) - squared / (2 * SIGMA**2)) / (2 * np.pi * SIGMA**2)
    model = truth(buffered.window)
    found = model.intensity(buffered, late.t, late.x, late.y, 0).triggered
    assert found == pytest.approx((terms * (delay > 0)).sum(axis=1), rel=1e-3, abs=1e-5)
    assert model.expected_counts(buffered, [0, 500]).total.sum() == pytest.approx(len(buffered), rel=0.06)
    assert fitted.excitation[0, 0] == pytest.approx(EXCITATION, abs=0.05)
    assert fitted.background_rate[0] == pytest.approx(RATE_PER_AREA * buffered.window.area, rel=0.1)


@pytest.mark.parametrize("method", ["exact", "sd", "multiscale"])
def test_each_way_of_training_sees_the_buffer(buffered, fitted, method):
    result = fit(buffered, method, PLAIN)
    span = result.split.fit
    expected = result.model.expected_counts(buffered, [span.start, span.end]).total.sum()
    assert expected == pytest.approx(len(span), rel=0.02)
    assert result.test_nll == pytest.approx(fitted.test_nll, abs=0.06)


def test_simulations_and_forecasts_count_what_flows_in(buffered, fitted):
    """Without the inflow, both would be about a quarter too low."""
    assert len(simulate(fitted).catalogue) == pytest.approx(len(buffered), rel=0.1)
    effort = Effort(runs=300, events=1000)
    ahead = forecast(Basis(truth(buffered.window), buffered), 400, 50, effort=effort)
    steady_mean = 50 * RATE_PER_AREA * buffered.window.area / (1 - EXCITATION)
    assert ahead.runs.counts[:, -1].mean() == pytest.approx(steady_mean, rel=0.05)
    cells = ahead.cells()
    assert cells["expected"].sum() == pytest.approx(steady_mean, rel=0.05)
    assert (cells["share_inside"] * ahead.grid.cell_area).sum() == pytest.approx(buffered.window.area)


def test_an_event_whose_likeliest_parent_is_in_the_buffer_gets_no_other():
    region = Boundary(river(), buffer=1)
    events = Catalogue.from_arrays([0, 1, 1.1, 1.2], [5.3, 0.7, 1.0, 5.3], [5.3, 1.2, 1.0, 5.3], region=region)
    found = decluster(truth(region.window), events)
    assert found.parent.tolist() == [-1, -1, 0]
    assert found.background_probability[1] < 0.2


def test_a_project_keeps_the_region_and_its_buffer(buffered, fitted, tmp_path):
    save_project(Project(buffered, [fitted]), tmp_path / "river.hawkes")
    opened = open_project(tmp_path / "river.hawkes")
    assert opened.catalogue.fingerprint == buffered.fingerprint
    assert opened.fits[0].model.window == buffered.window != buffered.window.frame
