"""Forecasts, what-ifs and backtests in plain sentences. The first of each is the headline."""

import numpy as np
import pandas as pd

from hawkes_core.analysis.areas.density import about_density, with_most
from hawkes_core.analysis.areas.tables import areas_of
from hawkes_core.analysis.forecast.aftershocks.sequences import Sequence
from hawkes_core.analysis.forecast.backtest import Backtest
from hawkes_core.analysis.forecast.baselines import BACKGROUND, LABELS
from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.analysis.forecast.prediction import Forecast
from hawkes_core.analysis.forecast.runs import Continuations, interval
from hawkes_core.analysis.forecast.scores import AREAS, Scores
from hawkes_core.analysis.forecast.what_if import WhatIf
from hawkes_core.events import Catalogue
from hawkes_core.events.regions.naming import place_names
from hawkes_core.text import counted, expected_count, listed, rounded

ABOUT_AREA_INTERVALS = (
    "The areas' means add up to the total. Their intervals do not, and each can miss by itself: expect that in up to "
    "one area in twenty."
)
ABOUT_HOT_SPOTS = (
    "Each hot spot is one cell. Separate peaks are preferred, and a peak's neighbours are listed where they are far "
    "likelier than those, as along a rupture."
)
_FEW_WINDOWS = 5
_FEW_EVENTS = 20
_NAMED_SEQUENCES = 2
_COMPARED_AREA = 0.05
_NAMED_PERIODS = {"1 day": "days", "7 days": "weeks", "1 hour": "hours"}


def moment_label(events: Catalogue, t: float) -> str:
    if events.origin is None:
        return f"t = {t:,.10g}"
    text = str(np.datetime_as_string(events.clock_times(t), "s")).replace("T", " ")
    return text.removesuffix(":00").removesuffix(" 00:00")


def horizon_label(events: Catalogue, horizon: float) -> str:
    units = [("time unit", 1)] if events.origin is None else [("day", 1), ("hour", 24), ("minute", 1440)]
    name, per_day = next((unit for unit in units if horizon * unit[1] > 0.9999), units[-1])
    number = f"{float(f'{horizon * per_day:.6g}'):,.15g}"
    return f"1 {name}" if number == "1" else f"{number} {name}s"


def cell_label(grid: Grid, events: Catalogue) -> str:
    width, height = map(rounded, grid.cell_sides)
    return f"{width} by {height} {events.length_unit}"


def chance(probability: float) -> str:
    """Never 0% or 100%, which no finite number of runs can show."""
    if probability > 0.99:
        return "over 99%"
    return "under 0.01%" if probability < 1e-4 else f"{rounded(100 * probability)}%"


def about_forecast(forecast: Forecast) -> list[str]:
    events = forecast.basis.events
    runs = forecast.runs
    counts = runs.counts[:, -1]
    period = horizon_label(events, forecast.horizon).removeprefix("1 ")
    sentences = [f"In the {period} from {moment_label(events, forecast.start)}, expect {_amount(runs, 'event')}."]
    if (record := forecast.track_record) is not None:
        length = horizon_label(events, forecast.horizon)
        periods = _NAMED_PERIODS.get(length, f"periods of {length}")
        which = " without a recent large shock" if record.left_out else ""
        sentences.append(
            f"Intervals like this one held in {record.held} of the last {record.windows} {periods}{which}."
        )
    sentences += [_about_sequence(sequence) for sequence in forecast.sequences[:_NAMED_SEQUENCES]]
    if counts.mean() > 1.5 * np.median(counts) + 1 and runs.capped_share < 0.5:
        sentences.append(f"Half of the continuations have {np.quantile(counts, 0.5, method='lower'):,} or fewer.")
    if (any_event := float(np.mean(counts > 0))) <= 0.99:
        sentences.append(f"The chance of at least one is {chance(any_event)}.")
    history = events.before(forecast.start)
    if len(history) >= _FEW_EVENTS and (span := history.end - history.start) >= 4 * forecast.horizon:
        sentences.append(f"Earlier periods of that length averaged {rounded(len(history) / span * forecast.horizon)}.")
    if forecast.observed is not None:
        observed = int(forecast.observed[-1])
        low, high = interval(counts)
        if runs.open_ended:
            sentences.append(f"In fact {observed:,} happened.")
        else:
            side = "above" if observed > high else "below"
            where = "inside" if low <= observed <= high else side
            sentences.append(f"In fact {observed:,} happened, which is {where} the interval.")
    elif forecast.start < events.end:
        sentences.append(f"The data end within this period, after {len(forecast.happened):,} of its events.")
    return sentences


def about_hot_spots(forecast: Forecast, kind: int | None = None) -> list[str]:
    """For one type by its index, or for all together."""
    cells = forecast.hot_cells(kind)
    if len(cells) == 0:
        return ["No cell stands out: the chance is much the same everywhere."]
    grid = forecast.grid
    events = forecast.basis.events
    expected = forecast.runs.expected[-1 if kind is None else kind]
    (place,) = place_names(events, *grid.points(cells[:1]))
    spots = "The hot spot holds" if len(cells) == 1 else f"The {len(cells)} hot spots hold"
    sentences = [
        f"{spots} {chance(expected[cells].sum() / expected.sum())} of the expected events, on "
        f"{chance(grid.cell_areas[cells].sum() / grid.window.area)} of the ground."
    ]
    if place:
        sentences.append(f"The likeliest place is {place}.")
    happened = happened_of_type(forecast, kind)
    if forecast.observed is not None and len(happened):
        caught = int(np.isin(grid.cell_of(happened.x, happened.y), cells).sum())
        sentences.append(f"In fact {caught:,} of the {counted(len(happened), 'event')} fell in a hot spot.")
    return sentences


def happened_of_type(forecast: Forecast, kind: int | None) -> Catalogue:
    happened = forecast.happened
    return happened if kind is None else happened.select(happened.types == kind)


def how_it_was_made(forecast: Forecast) -> list[str]:
    sentences = [
        f"It comes from {len(forecast.runs.counts):,} simulated continuations, offspring of offspring included."
    ]
    fit = forecast.basis.fit
    if fit is not None:
        if forecast.basis.fitted_up_to(forecast.start):
            sentences.append(f"The method was fitted again, on the {len(fit.split.fit):,} events before the start.")
        elif (unused := len(forecast.basis.events.before(forecast.start)) - fit.split.fit.stop) > 0:
            sentences.append(f"The last {unused:,} earlier events trigger, but were not fitted.")
    if (law := forecast.law) is not None:
        sentences.append(
            f"Magnitudes follow a Gutenberg-Richter law with b = {law.b_value:.2f}, up to {law.largest:g}."
        )
    if forecast.sequences:
        sentences.append(
            "A recent large shock's aftershocks follow Omori's law, fitted to those so far with allowance for the ones "
            "that the network missed, and fall along the rupture that they trace. Counts are of the events that "
            "will be recorded."
        )
    if fit is None:
        return [*sentences, "The intervals take the model as right."]
    return [
        *sentences,
        f"The fitted model's rate is varied by about {forecast.rate_uncertainty:.0%}, for the error of the fit and the "
        "errors of the model's earlier forecasts.",
    ]


def about_areas(forecast: Forecast, table: pd.DataFrame) -> list[str]:
    """For a table from ``forecast.by_area``."""
    areas = areas_of(forecast.basis.events)
    named = table.iloc[: len(areas)]
    top = named.iloc[with_most(table["mean"], areas)]
    amount = f"about {rounded(top['mean'])} (95% interval {top['low']:,} to {top['high']:,})"
    if forecast.runs.capped_share:
        amount = f"at least {rounded(top['mean'])}"
    sentences = [
        *about_density(table["mean"], forecast.basis.events, "Expected events"),
        f"The most events are expected in {top['area']}: {amount}, of {rounded(table['mean'].sum())} in all.",
    ]
    if (elsewhere := float(table["mean"].iloc[len(areas) :].sum())) > 0:
        sentences.append(f"Outside every area, expect {expected_count(elsewhere)}.")
    if "observed" in table and not forecast.runs.open_ended:
        held = named["observed"].between(named["low"], named["high"]).sum()
        sentences.append(f"The interval held what happened in {held:,} of the {counted(len(areas), 'area')}.")
    return sentences


def _about_sequence(sequence: Sequence) -> str:
    when = moment_label(sequence.events, float(sequence.events.t[0]))[:16]
    opening = f"The aftershocks of the magnitude {sequence.magnitude:.1f} shock of {when} are forecast"
    if (aftershocks := len(sequence.events) - 1) == 0:
        return f"{opening} from typical sequences, since none has been recorded yet."
    return (
        f"{opening} from the {aftershocks:,} so far, which make it {rounded(sequence.productivity)} times as "
        "productive as a typical sequence."
    )


def about_what_if(change: WhatIf) -> list[str]:
    forecast = change.without
    total = change.summary().iloc[-1]
    if forecast.basis.model.triggering is None:
        return ["Nothing would change.", "This model has no triggering, so one event has no bearing on others."]
    period = horizon_label(change.event, forecast.horizon)
    cell = int(change.added_probability[-1].argmax())
    before = float(forecast.runs.probability[-1, cell])
    chance_without, chance_with = chance(before), chance(before + change.added_probability[-1, cell])
    mean_without, mean_with = rounded(total["mean_without"]), rounded(total["mean_with"])
    sentences = [
        f"In the {period.removeprefix('1 ')} after this event, expect {_amount(change.cascade, 'extra event')}."
    ]
    if mean_without == mean_with:
        sentences.append(f"That hardly changes the forecast of {mean_without}.")
    else:
        sentences.append(f"That takes the forecast from {mean_without} to {mean_with}.")
    if chance_without != chance_with:
        sentences.append(
            f"Where it matters most, a cell's chance of an event goes from {chance_without} to {chance_with}."
        )
    if change.sequence is not None:
        sentences.append("So large a shock is given an aftershock sequence of its own, as a real one would be.")
    return sentences


def about_backtest(test: Backtest) -> list[str]:
    model = test.model
    baseline = test.baseline
    count = len(test.model.windows)
    observed = int(model.windows["observed"].sum())
    expected = float(model.windows["mean"].sum())
    period = horizon_label(test.fit.catalogue, test.horizon)
    sentences = []
    if observed:
        rival = max(test.analysts, key=lambda name: _hit_rate(test.baselines[name]))
        sentences.append(
            f"The top 5% of the area caught {_hit_rate(model):.0%} of the events, against "
            f"{_hit_rate(test.baselines[rival]):.0%} for the {LABELS[rival]} and "
            f"{_hit_rate(baseline):.0%} for the {LABELS[BACKGROUND]}."
        )
        if count < _FEW_WINDOWS or observed < _FEW_EVENTS:
            sentences.append("There are too few windows or events to say which is better.")
        else:
            sentences.append(_about_places(test))
    sentences.append(
        f"The 95% interval held the count in {round(model.coverage * count)} of {count} windows of {period} "
        f"({round(baseline.coverage * count)} for the background alone)."
    )
    verdict = "passes" if model.passes else "fails"
    sentences.append(
        f"In all {rounded(expected)} events were forecast and {observed:,} happened, which {verdict} the number test."
    )
    return sentences


def _hit_rate(scores: Scores) -> float:
    return float(scores.hit_rates[np.searchsorted(AREAS, _COMPARED_AREA)])


def _about_places(test: Backtest) -> str:
    """The model is called better only if it beats every baseline by more than chance."""
    gains = {f"the {LABELS[name]}": test.gain(_COMPARED_AREA, name) for name in test.baselines}
    if better := [label for label, (_, _, high) in gains.items() if high < 0]:
        return f"In placing events, the model is worse than {listed(better)} by more than chance."
    if tied := [label for label, (_, low, _) in gains.items() if low <= 0]:
        return f"In placing events, the model only ties with {listed(tied)}: the difference could be chance."
    return "In placing events, the model is better than every baseline by more than chance."


def _amount(runs: Continuations, noun: str) -> str:
    counts = runs.counts[:, -1]
    mean = rounded(float(counts.mean()))
    low, high = interval(counts)
    nouns = noun if mean == "1" else f"{noun}s"
    if runs.open_ended:
        return f"at least {mean} {nouns}, and perhaps far more"
    return f"{'at least' if runs.capped_share else 'about'} {mean} {nouns} (95% interval {low:,} to {high:,})"
