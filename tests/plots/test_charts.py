import numpy as np
import pytest

from hawkes_core.estimators import METHODS, FitSettings, Progress
from hawkes_core.events import Catalogue
from hawkes_core.io.limits import MAX_TYPES
from hawkes_core.model import Triggering
from hawkes_core.model.profiles import pair_profile
from hawkes_core.plots import triggering
from hawkes_core.plots.curves import training_curves
from hawkes_core.plots.heatmaps import heatmaps
from hawkes_core.plots.scales import log_ticks
from hawkes_core.plots.theme import RARE, method_colour, type_colours, type_groups
from hawkes_core.plots.timeline import timeline


def events(days, calendar=True):
    rng = np.random.default_rng(1)
    t = np.r_[0, days, rng.uniform(0, days, 198)]
    times = np.datetime64("1990-01-01") + (t * 86_400e6).astype("timedelta64[us]") if calendar else t
    return Catalogue.from_arrays(times, *rng.random((2, 200)), rng.integers(3, size=200))


@pytest.mark.parametrize("calendar", [True, False])
@pytest.mark.parametrize("days", [0, 0.001, 1, 110, 4000, 300_000])
def test_the_timeline_counts_every_event_once_in_few_bars(days, calendar):
    catalogue = events(days, calendar)
    bars = timeline(catalogue, None).data
    assert [bar.y.sum() for bar in bars] == list(catalogue.type_counts().values())
    assert len(bars[0].x) <= 112


def test_the_timeline_marks_the_spans_where_the_split_has_them():
    catalogue = events(100, calendar=False)
    split = FitSettings(fit_start=10).split(catalogue)
    layout = timeline(catalogue, split).layout
    assert [note.text for note in layout.annotations] == ["History", "Fit", "Validation", "Test"]
    assert [shape.x0 for shape in layout.shapes] == [0, 10, split.validation.start, split.test.start]


def test_the_commonest_types_have_colours_and_the_rest_share_a_grey():
    types = np.repeat(np.arange(MAX_TYPES), np.arange(MAX_TYPES) + 1)
    names = [*"abcdefghijklmnopqrs", "other"]
    events = Catalogue.from_arrays(*np.random.default_rng(0).random((3, len(types))), types, type_names=names)
    assert [group.name for group in type_groups(events)] == [*"srqpon", "14 other types"]
    colours = type_colours(events)
    assert len(set(colours[13:19])) == 6 and {*colours[:13], colours[19]} == {RARE}
    bars = timeline(events, None).data
    assert len(bars) == 7 and sum(bar.y.sum() for bar in bars) == len(events) and bars[0].marker.color == colours[18]


def test_every_method_has_a_colour_of_its_own():
    assert len({method_colour(method) for method in [*METHODS, "truth"]}) == len(METHODS) + 1


def test_heatmaps_share_one_scale_with_the_first_source_on_top():
    figure = heatmaps({"em": np.array([[0.1, 0.7], [0, np.nan]]), "truth": np.full((2, 2), 2.0)}, ["a", "b"], "K")
    assert {trace.coloraxis for trace in figure.data} == {"coloraxis"} and figure.layout.coloraxis.cmax == 2
    assert figure.data[0].hovertext[0][1] == "a → b: 0.70" and figure.data[0].text[1][1] == ""
    assert figure.layout.yaxis.range == (1.5, -0.5)


@pytest.mark.parametrize("log", [True, False])
def test_kernel_charts_draw_the_closed_forms(log):
    profiles = {"em": pair_profile(Triggering.exponential(np.array([[0.5]]), np.array(3.0), 4 * np.eye(2)), 0, 0)}
    (time,), (space,) = (
        draw(profiles, events(9), log=log).data for draw in (triggering.time_kernels, triggering.space_kernels)
    )
    assert time.y == pytest.approx(0.5 * 3 * np.exp(-3 * time.x))
    assert space.y == pytest.approx(0.5 * np.exp(-(space.x**2) / 8) / (8 * np.pi))


def test_curves_follow_the_chosen_axis_and_mark_the_kept_state():
    history = [Progress(1, 0.1, 3.0, 3.5), Progress(5, 0.4, 2.0, 2.5), Progress(9, 0.9, 1.0, 2.8)]
    train, validation = training_curves({"em": history, "sd": []}, {"em": 5}, by_seconds=True).data
    assert (train.x, train.y, validation.y) == ((0.1, 0.4, 0.9), (3.0, 2.0, 1.0), (3.5, 2.5, 2.8))
    assert validation.marker.symbol == ("circle", "diamond", "circle")
    assert training_curves({"em": history}, {}).data[0].x == (1, 5, 9)


@pytest.mark.parametrize("days", [True, False])
@pytest.mark.parametrize(("low", "high"), [(1e-6, 1e4), (0.3, 0.5), (0.02, 3)])
def test_log_ticks_stay_in_range_and_differ(low, high, days):
    values, labels = log_ticks(low, high, days=days)
    assert 2 <= len(set(labels)) == len(values) <= 8 and low <= min(values) and max(values) <= high
