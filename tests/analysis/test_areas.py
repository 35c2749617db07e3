from dataclasses import replace

import numpy as np
import pytest
import shapely

from benchmarks.districts import World, simulate_districts
from hawkes_core import FitSettings, HawkesError, by_area, decluster, fit, forecast
from hawkes_core.analysis.areas.origins import about_events
from hawkes_core.analysis.areas.tables import zone_table
from hawkes_core.analysis.areas.written import PARTS, written_events
from hawkes_core.analysis.forecast.by_area import AreaRuns
from hawkes_core.analysis.forecast.runs import Effort, interval
from hawkes_core.events.regions.areas import NO_AREA, Areas
from hawkes_core.plots.maps.areas import area_map
from hawkes_core.plots.maps.base import BaseMap
from hawkes_core.plots.maps.forecast import colouring

EFFORT = Effort(runs=500, events=0)


@pytest.fixture(scope="module")
def result():
    """The two areas leave a strip between them."""
    events = simulate_districts(World(founders=200), seed=1)
    halves = [shapely.box(-1, -1, 4.9, 11), shapely.box(5.1, -1, 11, 11)]
    events = events.with_areas(Areas.over(events.window, None, ["West", "East"], halves), events.areas)
    return fit(events, "em", FitSettings(covariates="log_density", background="uniform", level="steady"))


def test_the_table_accounts_for_every_event(result):
    table = by_area(result).set_index("area")
    x = result.catalogue.x
    assert table["events"].to_dict() == {
        "West": sum(x < 4.9),
        "East": sum(x > 5.1),
        "In no area": sum(abs(x - 5) < 0.1),
    }
    assert table["size"].tolist() == pytest.approx([49, 49, 2])
    assert table.loc["West", "background"] == pytest.approx(decluster(result).background_probability[x < 4.9].sum())
    assert (table["background"] + table["prompt"] + table["slow"]).tolist() == pytest.approx(table["events"].tolist())


def test_the_sentence_the_table_and_the_map_agree_on_the_densest_area_and_name_the_busiest(result):
    shapes = [shapely.box(0, 0, 9, 10), shapely.box(9, 0, 10, 6), shapely.box(9, 6, 10, 10)]
    events = result.catalogue.with_areas(Areas.over(result.catalogue.window, None, ["Wide", "Mid", "Small"], shapes))
    table = zone_table(events.areas, dict.fromkeys(("events", *PARTS), np.array([180, 30, 40, 0])))
    headline, runners_up, busiest = about_events(table, events)
    assert "densest in Small: 10 per" in headline and "4 times the average" in headline
    assert runners_up == "Next come Mid (5) and Wide (2)." and "Wide has the most events: 180 of 250" in busiest
    assert written_events(table, events).iloc[:, :2].to_numpy().tolist() == [
        ["Small", "10"],
        ["Mid", "5"],
        ["Wide", "2"],
    ]
    drawn = area_map(BaseMap(events), table["events"], "Events")
    assert drawn.layers[-1].texts == ["1 Small", "2", "3"] and "(3) Wide" in drawn.notes[0]
    assert not area_map(BaseMap(events), 0 * table["events"], "Events").layers[-1].texts


def test_a_forecast_by_area_adds_up_to_the_total_which_it_leaves_alone(result):
    outlook = forecast(result, 450, 40, cell_size=0.1, effort=EFFORT)
    table = outlook.by_area().set_index("area")
    total = outlook.summary().iloc[-1]
    assert table["mean"].sum() == pytest.approx(total["mean"]) and table["observed"].sum() == total["observed"]
    cells = outlook.cells()
    assert table.loc["West", "mean"] == pytest.approx(cells["expected"][cells["x"] < 4.9].sum(), rel=0.05)
    assert list(outlook.to_dict()["by_area"]) == ["West", "East", "In no area"]
    spots = outlook.hot_spots()
    assert (
        len(spots) and (spots["place"] == np.select([spots["x"] < 4.9, spots["x"] > 5.1], ["West", "East"], "")).all()
    )

    plain = forecast(
        replace(result, catalogue=result.catalogue.with_areas(None)), 450, 40, cell_size=0.1, effort=EFFORT
    )
    assert plain.summary().equals(outlook.summary()) and "place" not in plain.hot_spots()
    with pytest.raises(HawkesError, match="no layer of areas"):
        plain.by_area()


def test_a_map_gives_expected_events_in_place_of_chances_that_are_high_everywhere(result):
    rare, common = (forecast(result, 450, 40, cell_size=size, effort=EFFORT) for size in (0.2, 5))
    assert np.array_equal(colouring(rare, None, dark=False)[0], 100 * rare.cells()["probability"])
    values, scale = colouring(common, None, dark=False)
    assert np.array_equal(values, common.cells()["expected"]) and scale.title.startswith("Expected events")


def test_intervals_by_area_are_those_of_a_full_table_of_counts(result):
    counts = np.random.default_rng(0).negative_binomial(2, [0.05, 0.999, 0.8], (401, 3))
    run, zone = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), 3)
    table = AreaRuns(result.catalogue.areas, len(counts), run, zone, np.zeros_like(run)).table(0, None)
    assert np.array_equal([table["low"], table["high"]], interval(counts))
    assert np.array_equal(table["median"], np.median(counts, axis=0))
    assert table["probability"].tolist() == pytest.approx((counts > 0).mean(axis=0))


def test_a_point_that_rounding_puts_just_outside_an_area_is_in_it(result):
    assert result.catalogue.areas.locate(np.array([4.9 + 1e-12, 4.9 + 1e-6]), np.ones(2)).tolist() == [0, NO_AREA]
