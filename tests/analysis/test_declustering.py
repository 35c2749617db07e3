"""Declustering against all pairs, and against the true parents of a simulation."""

from functools import cache

import numpy as np
import pytest

from benchmarks.calibration import origins
from benchmarks.worlds import simulate_world
from hawkes_core import HawkesError, fit, read, simulate
from hawkes_core.analysis.declustering import wording
from hawkes_core.analysis.declustering.families import family_table, largest_families
from hawkes_core.analysis.declustering.origins import LEAST_PROBABILITY, decluster
from hawkes_core.analysis.shares.estimate import shares
from hawkes_core.io.export import to_csv_bytes
from hawkes_core.model.parents import Parents
from hawkes_core.plots.families import leading_members
from tests import worlds
from tests.ui.events import AWKWARD, clustered_frame, workspace_of


@cache
def long_run():
    return simulate("one-way", duration=3000)


@pytest.mark.parametrize(
    ("method", "magnitudes"),
    [("exact", False), ("em", False), ("sd", True), ("multiscale", False), ("multiscale", True)],
)
def test_parents_and_families_equal_brute_force(method, magnitudes):
    result = worlds.fitted(method, magnitudes)
    events, found = result.catalogue, decluster(result.model, result.catalogue, slow_as_offspring=True)
    child, parent = (index.ravel() for index in np.indices((len(events), len(events))))
    offsets = (values[child] - values[parent] for values in (events.t, events.x, events.y))
    causes = Parents(events.types, events.magnitudes).take(parent)
    pairs = result.model.triggering.pair_intensity(causes, events.types[child], *offsets).reshape(len(events), -1)
    steady = result.model.intensity(events, events.t, events.x, events.y, events.types, leave_out=True).background
    chances = pairs / (steady + pairs.sum(axis=1))[:, None]
    named = chances.max(axis=1) > LEAST_PROBABILITY
    assert np.array_equal(found.parent, np.where(named, chances.argmax(axis=1), -1))
    assert found.parent_probability == pytest.approx(chances.max(axis=1), abs=2e-3)
    assert found.background_probability == pytest.approx(1 - chances.sum(axis=1), abs=2e-3)
    for family in largest_families(found, 3):
        inside = chances[np.ix_(family.members, family.members)].sum(axis=1)
        assert family.inside_probability == pytest.approx(inside, abs=2e-3)
        assert (family.link_probability > found.background_probability[family.members])[1:].all()
        shown = leading_members(family, 4)
        assert np.isin(family.parent[shown[1:]], shown).all()


@pytest.mark.parametrize(("method", "magnitudes"), [("exact", False), ("sd", True), ("multiscale", True)])
def test_prompt_probabilities_and_links_equal_brute_force(method, magnitudes):
    result = worlds.fitted(method, magnitudes)
    events = result.catalogue
    within = 1.0  # about the mean delay, so that both parts are large
    found = decluster(result.model, events, within=within)
    child, parent = (index.ravel() for index in np.indices((len(events), len(events))))
    delay, dx, dy = (values[child] - values[parent] for values in (events.t, events.x, events.y))
    causes = Parents(events.types, events.magnitudes).take(parent)

    def chances(delay):
        pairs = result.model.triggering.pair_intensity(causes, events.types[child], delay, dx, dy)
        return pairs.reshape(len(events), -1) / found.intensity[:, None]

    slow = chances(np.where(delay > 0, np.maximum(delay, within), 0))
    prompt = chances(delay) - slow
    assert min(slow.sum(), prompt.sum()) > 20
    assert found.slow_probability == pytest.approx(slow.sum(axis=1), abs=2e-3)
    assert found.prompt_probability == pytest.approx(prompt.sum(axis=1), abs=2e-3)

    from_parent = prompt[np.arange(len(events)), found.parent] * (found.parent >= 0)
    margin = from_parent - (1 - prompt.sum(axis=1))
    clear = np.abs(margin) > 5e-3
    assert np.array_equal((found.links >= 0)[clear], (margin > 0)[clear])
    linked = np.flatnonzero(found.links >= 0)
    assert (events.t[linked] - events.t[found.links[linked]]).max() < within
    for family in largest_families(found, 3):
        inside = prompt[np.ix_(family.members, family.members)].sum(axis=1)
        assert family.inside_probability == pytest.approx(inside, abs=2e-3)


def test_drifting_hot_spots_make_slow_swells_and_no_families():
    events = simulate_world("hot spots wax and wane", excitation=0.0, count=2500).events
    result = fit(events, "em")
    found = decluster(result)
    assert found.slow_probability.mean() > 0.1 and found.prompt_probability.mean() < 0.04
    assert np.mean(found.links >= 0) < 0.01 and len(found.kept()) > 0.95 * len(events)
    assert "pure chance" in wording.caution(found)
    assert len(decluster(result, slow_as_offspring=True).kept()) < 0.9 * len(events)


def test_a_fits_events_add_up_to_its_prompt_share():
    world = simulate_world("hot spots wax and wane", excitation=0.3, count=2500)
    result = fit(world.events, "em")
    found = decluster(result)
    fitted = result.split.fit.events
    assert found.within == shares(result).within and wording.caution(found) is None
    assert found.prompt_probability[fitted].mean() == pytest.approx(shares(result).prompt, abs=0.02)
    assert found.prompt_probability.mean() == pytest.approx(world.triggered.mean(), abs=0.05)


def test_a_background_with_a_level_is_said_to_hold_the_swells_of_the_whole_window():
    result = worlds.drifting_fit("em")
    assert "level follows the recent rate" in " ".join(wording.notes(decluster(result)))


@pytest.mark.parametrize("within", [0, -1.0, np.nan, np.inf, "3"])
def test_a_wrong_time_limit_is_refused(within):
    result = worlds.fitted("exact")
    for source in (result, result.model):
        with pytest.raises(HawkesError, match="time limit"):
            decluster(source, result.catalogue, within=within)


def test_a_fitted_event_does_not_explain_itself():
    result = worlds.fitted("exact")
    events, found = result.catalogue, decluster(result.model, result.catalogue)
    with_own = result.model.intensity(events, events.t, events.x, events.y, events.types)
    flattered = with_own.background / with_own.total - found.background_probability
    assert (
        flattered[result.split.fit.events].mean() > 0.002 and np.abs(flattered[result.split.test.events]).max() < 1e-3
    )


def test_probabilities_come_true():
    for stated, true in origins(long_run(), long_run().model)[:2]:
        for low in np.arange(0, 1, 0.2):
            chosen = (stated >= low) & (stated <= low + 0.2)
            error = np.sqrt((stated * (1 - stated))[chosen].sum())
            assert chosen.sum() > 300 and abs((stated - true)[chosen].sum()) < 3.5 * error


def test_families_claim_what_the_true_parents_bear_out():
    run = long_run()
    families = largest_families(decluster(run.model, run.catalogue, slow_as_offspring=True), 100)
    table, later = family_table(families), [family.members[1:] for family in families]
    assert table["events"].is_monotonic_decreasing
    inside = [np.isin(run.parents[rest], f.members).mean() for f, rest in zip(families, later, strict=True)]
    right = [(run.parents[rest] == f.members[f.parent[1:]]).mean() for f, rest in zip(families, later, strict=True)]
    assert table["from_inside"].mean() == pytest.approx(np.mean(inside), abs=0.03)
    assert table["links_right"].mean() == pytest.approx(np.mean(right), abs=0.04)


def test_without_triggering_all_is_background():
    result = worlds.fitted("poisson")
    found = decluster(result.model, result.catalogue)
    assert (found.background_probability == 1).all() and (found.parent == -1).all() and largest_families(found) == []


@pytest.mark.filterwarnings("ignore::hawkes_core.io.DataWarning")
@pytest.mark.parametrize("planar", [False, True])
def test_the_downloads_say_how_they_were_thinned_and_read_back(planar, tmp_path):
    events = worlds.small(True) if planar else workspace_of(clustered_frame(AWKWARD)).catalogue
    found, path = decluster(fit(events, "em").model, events), tmp_path / "events.csv"
    assert np.array_equal(found.kept(seed=1), found.kept(seed=1))
    assert np.mean([len(found.kept(seed=s)) for s in range(50)]) == pytest.approx(
        (found.background_probability + found.slow_probability).sum(), 0.02
    )
    for table, kept, words in (
        (found.declustered("random", 3, "EM"), found.kept("random", 3), "(seed 3); model: EM"),
        (found.declustered("likely"), np.flatnonzero(found.prompt_probability <= 0.5), "at least 0.5"),
        (found.to_frame(), np.arange(len(events)), "likeliest_parent_id"),
    ):
        path.write_bytes(to_csv_bytes(table))
        back, wanted = read(path).to_frame(), events.to_frame().iloc[kept]
        assert words in path.read_text() and list(back) == list(wanted)
        for name in back:
            same = back[name].tolist()
            assert wanted[name].tolist() == (pytest.approx(same) if back[name].dtype.kind == "f" else same)
