"""The sentences about shares, prompt offspring, disagreement and the background."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

from hawkes_core import Catalogue, FitSettings, HawkesError, fit, near_repeats, shares
from hawkes_core.analysis.excitation import evidence as evidence_module
from hawkes_core.analysis.excitation.background import about_aftermath, about_background
from hawkes_core.analysis.excitation.disagreement import disagreement
from hawkes_core.analysis.excitation.evidence import gather_evidence
from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.analysis.excitation.wording import PROMPT, TRIGGERING, UNSUPPORTED
from hawkes_core.analysis.shares.estimate import natural_limit, stated_shares
from hawkes_core.analysis.shares.limit import read_limit
from hawkes_core.analysis.shares.offspring import median_prompt_delay, prompt_model
from hawkes_core.analysis.uncertainty import intervals
from hawkes_core.model import Background, HawkesModel, Triggering
from hawkes_core.model.profiles import pair_profile
from hawkes_core.model.time_factor import SEASON_STEPS, LevelPath
from hawkes_core.plots.shares import share_curves
from hawkes_core.plots.timeline import background_timeline
from tests import worlds
from tests.ui.events import clustered_frame, workspace_of

EVENTS = workspace_of().catalogue
SPLIT = FitSettings().split(EVENTS)


@pytest.fixture(scope="module")
def em():
    return fit(EVENTS, "em")


def summary_of(*fits, **options):
    return ExcitationSummary(fits, evidence=gather_evidence(fits, **options))


@pytest.mark.parametrize(
    ("written", "days"), [("3", 3), ("12h", 0.5), (" 1.5 Days ", 1.5), ("2w", 14), ("90min", 1 / 16), ("1e-1", 0.1)]
)
def test_a_limit_is_read_in_days(written, days):
    assert read_limit(written, EVENTS, SPLIT.fit) == pytest.approx(days)


@pytest.mark.parametrize("written", ["", "3m", "nan", "inf", "1e999", "-1", "0h", "1y", "3d 4h", "1,5"])
def test_a_bad_limit_is_refused(written):
    with pytest.raises(HawkesError, match="time limit"):
        read_limit(written, EVENTS, SPLIT.fit)


def test_the_headline_leads_with_the_planted_prompt_share_its_interval_and_its_limit(em):
    summary = summary_of(em, within=5.0)
    estimate = summary.shares["em"]
    assert estimate.prompt == pytest.approx(0.5, abs=0.03)
    assert summary.findings("em")[0] == (
        f"About {estimate.prompt:.0%} of the events (95% interval {estimate.low:.0%} to {estimate.high:.0%}) "
        "promptly follow an earlier one, within 5 days."
    )


def test_one_limit_serves_all_methods_and_the_test_is_made_once(monkeypatch):
    events = workspace_of(clustered_frame(seed=1)).catalogue
    fits = [fit(events, method) for method in ("poisson", "em")]
    calls = []
    monkeypatch.setattr(evidence_module, "near_repeats", lambda *given: calls.append(given) or near_repeats(*given))
    assert {each.within for each in gather_evidence(fits).shares.values()} == {natural_limit(fits[1])}
    assert {each.within for each in gather_evidence(fits, within=1.0).shares.values()} == {1.0}
    assert calls == [(events, fits[0].split.fit)]


def test_no_sentence_claims_an_effect_where_the_test_finds_nothing(em):
    evidence = gather_evidence([em])
    unsupported = replace(evidence, near_repeats=replace(evidence.near_repeats, p_value=0.4))
    supported, doubted = (ExcitationSummary([em], None, {"em": intervals(em)}, e) for e in (evidence, unsupported))
    assert "followed by" in " ".join(supported.findings("em")) and supported.bounds(PROMPT)["em"].low.any()
    text = " ".join(doubted.findings("em"))
    assert text.startswith("There is no clear sign") and "followed by" not in text and "Chains" not in text
    assert UNSUPPORTED in doubted.caption(PROMPT) and not doubted.bounds(PROMPT)["em"].low.any()


def test_shuffled_times_give_no_finding():
    frame = clustered_frame()
    frame["time"] = np.random.default_rng(0).permutation(frame["time"])
    summary = summary_of(fit(workspace_of(frame).catalogue, "em"))
    assert summary.findings("em")[0] == "There is no clear sign that these events promptly trigger each other."


def test_a_short_limit_shrinks_the_prompt_matrix_and_leaves_the_excitation(em):
    summary = summary_of(em, within=0.2)
    decay = em.decay[0, 1]
    excess = quad(lambda t: decay * (np.exp(-decay * t) - np.exp(-decay * 0.2)), 0, 0.2)[0]
    expected = em.excitation[0, 1] * excess * shares(em, 0.2).kept
    assert summary.values(PROMPT)["em"][0, 1] == pytest.approx(expected) and expected < em.excitation[0, 1] / 2
    assert np.array_equal(summary.values(TRIGGERING)["em"], em.excitation)
    assert "This limit is short" in summary.headline("em")[-1]
    assert "This limit is short" not in " ".join(summary_of(em).headline("em"))


def test_slow_wide_offspring_stay_out_of_the_prompt_delay_and_distance():
    one = Triggering.exponential(np.eye(2), np.array(1.0), np.eye(2))
    amplitude = np.zeros((2, 2, 2, 2))
    amplitude[0, 0] = 0.3 * np.eye(2)
    amplitude[1, 1] = 0.6 * np.eye(2)
    rates = np.array([10.0, 1e-3]).reshape(2, 1, 1)
    kernel = replace(one, amplitude=amplitude, rates=rates, covariances=np.array([np.eye(2), 400 * np.eye(2)]))
    model = HawkesModel(EVENTS.type_names, Background(EVENTS.window, np.ones(2)), kernel)
    prompt = pair_profile(prompt_model(model, stated_shares(model, EVENTS, SPLIT.fit, 5.0)).triggering, 0, 0)
    assert prompt.offspring == pytest.approx(0.3, rel=1e-3)
    assert prompt.distance_quantile(0.5) == pytest.approx(np.sqrt(2 * np.log(2)), rel=1e-3)
    assert median_prompt_delay(pair_profile(kernel, 0, 0), 5.0) == pytest.approx(np.log(2) / 10, rel=1e-3)


def test_the_curve_marks_the_limit_and_ends_near_the_triggered_share(em):
    figure = share_curves(summary_of(em, within=2.0).shares, EVENTS)
    line, dot = figure.data
    expected = em.model.expected_counts(EVENTS, [SPLIT.fit.start, SPLIT.fit.end])
    assert line.y[-1] == pytest.approx(expected.triggered.sum() / expected.total.sum(), abs=0.01)
    assert (figure.layout.shapes[0].x0, dot.x[0], dot.y[0]) == (2.0, 2.0, shares(em, 2.0).prompt)


def test_disagreement_gives_the_range_and_a_cause_that_is_true_of_the_fits(em):
    ladder = replace(
        em.model.triggering,
        amplitude=np.repeat(em.model.triggering.amplitude / 3, 3, axis=1),
        rates=np.array([100.0, 5.0, 0.2]).reshape(3, 1, 1),
    )
    fits = {"multiscale": replace(em, method="multiscale", model=replace(em.model, triggering=ladder)), "em": em}
    evidence = gather_evidence([em])

    def told(prompt, slow, fits=fits):
        other = replace(evidence.shares["em"], prompt=0.7, low=0.65, high=0.75, slow=0.0)
        own = replace(other, prompt=prompt, low=prompt - 0.05, high=prompt + 0.05, slow=slow)
        return disagreement(fits, replace(evidence, shares={"multiscale": other, "em": own}))

    assert told(0.62, 0.0) is None
    assert "from 40% (EM) to 70% (Multiscale)" in told(0.4, 0.0)
    assert "heavy tail in time that Multiscale finds" in told(0.4, 0.0) and "slow swells" not in told(0.4, 0.0)
    assert "likely cause is that EM counts more of the events as slow swells (30% against 0%)" in told(0.4, 0.3)
    assert "no one cause stands out" in told(0.4, 0.0, {"multiscale": replace(em, method="multiscale"), "em": em})


def background_of(events=EVENTS, **parts):
    return HawkesModel(events.type_names, Background(events.window, np.full(events.n_types, 0.5), **parts))


def told(model, events=EVENTS):
    return " ".join(about_background(model, events, FitSettings().split(events).fit))


def level_of(*values):
    return LevelPath(EVENTS.start, (EVENTS.end - EVENTS.start) / len(values), np.outer(values, [1.0, 1.0]))


def test_the_background_is_called_steady_only_when_it_is():
    assert "is steady" in told(background_of())
    assert "rose: in the last tenth of the period it was 3 times" in told(background_of(level_path=level_of(0.5, 1.5)))
    assert "fell: in the last tenth of the period it was 25% of" in told(background_of(level_path=level_of(2, 0.5)))
    hump = told(background_of(level_path=level_of(1, 2, 1)))
    assert "ended about where it began" in hump and "as high as 2 times" in hump and "steady" not in hump


def test_only_earthquakes_that_fade_from_the_start_are_called_an_aftermath():
    def cautions(events, *levels):
        return about_aftermath(background_of(level_path=level_of(*levels)), events, SPLIT.fit)

    assert "main shock" in cautions(EVENTS, 3, 1, 0.3)[0]
    assert cautions(EVENTS, 1.2, 1, 0.8) == cautions(EVENTS, 1, 3, 0.1) == []
    assert cautions(replace(EVENTS, magnitudes=None), 3, 1, 0.3) == []


def test_the_season_and_the_rhythm_are_told_by_the_calendar():
    season = np.ones((SEASON_STEPS, 2))
    season[39] = 1.5  # day 197 from the first of January
    assert "peaks in July, at 1.5 times" in told(background_of(season=season))
    cycle = np.ones((168, 2))
    cycle[24 + 22] = 3  # the events start on a Friday
    assert "Saturdays around 22:00" in told(background_of(cycle=cycle))
    cycle[22::24] = 3
    assert "each day around 22:00" in told(background_of(cycle=cycle))
    by_day = np.ones((168, 2))
    by_day[48:72] = 2
    assert "peaks on Sundays, at 2.0 times" in told(background_of(cycle=by_day))


def test_a_rhythm_of_plain_numbers_says_what_a_day_is():
    events = worlds.small()
    assert "one unit was taken as a day" in told(background_of(events, cycle=np.ones((168, 2))), events)


def test_the_timeline_draws_the_background_in_events_per_bar():
    figure = background_timeline(EVENTS, SPLIT, {"em": background_of(level_path=level_of(0.5, 1.5))})
    bars, line = figure.data
    days_per_bar = bars.width / 86_400_000
    assert sum(bars.y) == len(EVENTS)
    assert [line.y[0], line.y[-1]] == pytest.approx([0.5 * days_per_bar, 1.5 * days_per_bar])


def fitted_rhythm(times):
    rng = np.random.default_rng(1)
    events = Catalogue.from_arrays(times.to_numpy(), rng.random(len(times)), rng.random(len(times)))
    return told(fit(events, "spatial-poisson").model, events)


def random_times(count, days, evening_share=0.0):
    rng = np.random.default_rng(0)
    hours = np.where(rng.random(count) < evening_share, rng.normal(18.5, 2, count) % 24, rng.uniform(0, 24, count))
    return pd.Series(pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(days, size=count) + hours / 24, "D"))


@pytest.mark.parametrize(("hour", "name"), [(0, "at midnight"), (12, "at noon")])
def test_a_heap_is_not_the_peak_of_a_rhythm(hour, name):
    times = random_times(2000, 200, 0.3)
    times[::5] = times[::5].dt.floor("D") + pd.Timedelta(hours=hour)
    text = fitted_rhythm(times)
    assert re.search(r"around 1[789]:00", text) and f"recorded {name}," in text


@pytest.mark.parametrize("hour", [0, 12])
def test_a_heap_alone_is_no_rhythm(hour):
    times = random_times(2000, 200)
    times[::5] = times[::5].dt.floor("D") + pd.Timedelta(hours=hour)
    assert "The background is steady" in fitted_rhythm(times)


def test_a_true_peak_at_midnight_is_reported():
    text = fitted_rhythm(random_times(2000, 200, 0.5) + pd.Timedelta(hours=6))
    assert "around 00:00" in text and "recorded" not in text


def test_dates_heaped_on_new_years_day_make_no_season():
    times = random_times(3000, 1461).dt.floor("D")
    times[::6] = times[::6].dt.to_period("Y").dt.start_time
    text = fitted_rhythm(times)
    assert "on the first of the month" in text and "peaks" not in text and "midnight" not in text
