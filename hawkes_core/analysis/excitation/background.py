"""What a fit's background did in time, in plain sentences: its level, its season and its rhythm."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Span
from hawkes_core.events.resolution.stand_ins import StandIns, find_stand_ins
from hawkes_core.model import HawkesModel
from hawkes_core.model.time_factor import DAYS_PER_SEASON_STEP, HOURS_PER_DAY, TimeFactor
from hawkes_core.simulation.magnitudes import are_earthquake_magnitudes
from hawkes_core.text import listed, percent, rounded

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_AS_HIGH = 0.98
"""A day whose peak reaches this share of the week's highest is named along with it."""
_PARTS = 10
"""The level is judged by its mean in each tenth of the period, which evens out its noise."""
_NOTABLE_CHANGE = 1.15
"""A level that changes by a smaller factor has hardly moved."""
_FADED = 0.25
"""A level that ends below this share of its start has fallen by more than a change in recording usually explains."""
_NOTABLE_SWING = 1.3
"""A high or a low is told apart from the trend, and a weekday from the usual one, when it is off by this factor."""


def weekly_rhythm(model: HawkesModel, catalogue: Catalogue) -> Floats | None:
    """[hour from Monday 00:00, type]: the background's factors."""
    if not model.background.time_factor.has_rhythm or catalogue.origin is None:
        return None
    return model.background.time_factor.by_hour(pd.Timestamp(catalogue.origin).weekday())


def about_background(model: HawkesModel, catalogue: Catalogue, span: Span) -> list[str]:
    """``span`` is the fit span. The level is followed from its start to the end of all the events."""
    factor = model.time_factor(catalogue)
    if factor.is_steady:
        return ["The background is steady: this fit gives it no changing level, season or rhythm."]
    sentences = []
    if factor.level is not None:
        sentences.append(_about_level(_level_by_part(model, catalogue, span)))
    if factor.has_rhythm or factor.season is not None:
        sentences += _about_cycles(model, catalogue, span)
    return sentences


def about_aftermath(model: HawkesModel, catalogue: Catalogue, span: Span) -> list[str]:
    """A caution where earthquakes start busy and fade, since 'background' would then mislead."""
    if not are_earthquake_magnitudes(catalogue.magnitudes) or model.time_factor(catalogue).level is None:
        return []
    by_part = _level_by_part(model, catalogue, span)
    if by_part.argmax() > 0 or by_part[-1] > _FADED * by_part[0]:
        return []
    return [
        "The background fades steeply from the start, as it does after a main shock that came before the first "
        "event. The aftershocks of such a shock count as background here, because their parent is not in the data."
    ]


def _level_by_part(model: HawkesModel, catalogue: Catalogue, span: Span) -> Floats:
    """The background events that the level alone gives in each tenth of the period."""
    edges = np.linspace(span.start, catalogue.end, _PARTS + 1)
    level_alone = TimeFactor(catalogue.n_types, level=model.time_factor(catalogue).level)
    return level_alone.integral(edges) @ model.background.rates


def _about_level(by_part: Floats) -> str:
    first = by_part[0]
    last = by_part[-1]
    ends = "in the last tenth of the period it was"
    if last > _NOTABLE_CHANGE * first:
        sentence = f"The background's level rose: {ends} {rounded(last / first)} times what it was in the first."
    elif first > _NOTABLE_CHANGE * last:
        sentence = f"The background's level fell: {ends} {percent(last / first)} of what it was in the first."
    else:
        sentence = "The background's level ended about where it began."
    if by_part.max() > _NOTABLE_SWING * max(first, last):
        sentence += f" In between it rose as high as {rounded(by_part.max() / first)} times its first level."
    if by_part.min() < min(first, last) / _NOTABLE_SWING:
        sentence += f" In between it fell as low as {percent(by_part.min() / first)} of its first level."
    return sentence


def _about_cycles(model: HawkesModel, catalogue: Catalogue, span: Span) -> Iterator[str]:
    if catalogue.origin is None:
        yield (
            "The background repeats by the day, the week or the year. These times are plain numbers, so one unit was "
            "taken as a day."
        )
        return
    weights = model.background.rates / model.background.rates.sum()
    heaps = find_stand_ins(catalogue.select(span.events))
    if (season := model.background.time_factor.season) is not None:
        yield _about_season(season @ weights, pd.Timestamp(catalogue.origin), heaps)
    if (rhythm := weekly_rhythm(model, catalogue)) is not None:
        by_day_and_hour = (rhythm @ weights).reshape(len(WEEKDAYS), HOURS_PER_DAY)
        shows_hours = not np.allclose(by_day_and_hour, by_day_and_hour[:, :1])
        if not shows_hours:
            yield _about_weekdays(by_day_and_hour[:, 0], heaps)
        elif heaps.hours:
            yield _about_hours_beside(heaps)
        else:
            yield _about_hours(by_day_and_hour)
    if heaps.names:
        yield (
            f"Many events are recorded {listed(heaps.names)}, probably for want of the true time. The fit follows "
            "such heaps, but they are not counted as a peak."
        )


def _about_season(season: Floats, origin: pd.Timestamp, heaps: StandIns) -> str:
    peak = origin + pd.Timedelta(days=(season.argmax() + 0.5) * DAYS_PER_SEASON_STEP)
    if heaps.on_firsts and not heaps.bear_out(heaps.other_times.month == peak.month, peak.days_in_month / 365):
        return "The background has a yearly season, but no clear peak apart from heaped dates."
    return f"The background has a yearly season: it peaks in {peak.month_name()}, {_times_average(season.max())}."


def _about_weekdays(by_day: Floats, heaps: StandIns) -> str:
    if not heaps.bear_out(heaps.other_times.day_of_week == by_day.argmax(), 1 / len(WEEKDAYS)):
        return "The background has a weekly rhythm, but no clear peak apart from heaped dates."
    return f"The background follows the week: it peaks on {listed(_peak_days(by_day))}, {_times_average(by_day.max())}."


def _about_hours(by_day_and_hour: Floats) -> str:
    daily_peaks = by_day_and_hour.max(axis=1)
    days = _peak_days(daily_peaks)
    if len(days) <= 2 and daily_peaks.max() > _NOTABLE_SWING * np.median(daily_peaks):
        on_days = f"on {listed(days)}"
        by_hour = by_day_and_hour[daily_peaks.argmax()]
    else:
        on_days = "each day" if len(days) == len(WEEKDAYS) else "on an average day"
        by_hour = by_day_and_hour.mean(axis=0)
    when = f"{on_days} around {by_hour.argmax():02}:00"
    return f"The background follows the clock: it peaks {when}, {_times_average(by_hour.max())}."


def _about_hours_beside(heaps: StandIns) -> str:
    """A heap bends a smooth rhythm for hours around it, so the peak is read from the other events instead."""
    peak = heaps.busiest_hour()
    if peak is None:
        return "The background follows the clock, but has no clear peak apart from heaped times."
    hour, factor = peak
    return (
        f"The background follows the clock. Apart from heaped times, the rate of events peaks around {hour:02}:00, "
        f"{_times_average(factor)}."
    )


def _peak_days(by_day: Floats) -> list[str]:
    return [f"{day}s" for day, peak in zip(WEEKDAYS, by_day, strict=True) if peak > _AS_HIGH * by_day.max()]


def _times_average(factor: float) -> str:
    decimals = 1 if factor >= _NOTABLE_SWING else 2
    return f"at {factor:.{decimals}f} times its average"
