"""The numbers behind the Learn page: small made-up worlds, in km and days, run through the real library.

Seeds are fixed and results depend on the slider alone, so every user shares one cached copy.
"""

from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np

from hawkes_core.analysis.teaching.approximation import KernelGrid, draw_features
from hawkes_core.arrays import Floats, Ints
from hawkes_core.estimators import FitSettings, fit
from hawkes_core.events import Catalogue, Span, Window
from hawkes_core.kernels.features import Features
from hawkes_core.model import Background, HawkesModel, Triggering, negative_log_likelihood
from hawkes_core.simulation import Specification, simulate
from hawkes_core.simulation.branching import branch

SIDE = 10.0
"""Of the square town in which the lessons take place."""
RIPPLE_DAYS = 5.0
FAMILIES = 2000
MOST_WAVES = 1000
WIDTHS = (0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1.0, 1.5, 2.0, 3.0, 5.0)

_TOWN = (0.0, 0.0, SIDE, SIDE)
_CELLS = (100, 100)


@dataclass(frozen=True, eq=False)
class Ripple:
    """The town some ``days`` after one event at its centre."""

    days: float
    image: Floats
    """[y, x]: events per km² and day."""
    background: float
    peak: float
    """The image's highest value just after the event."""
    times: Floats
    at_centre: Floats
    """The intensity where the event was, at ``times``."""
    now: float
    offspring: float
    """Direct offspring expected in all."""
    offspring_so_far: float


@lru_cache(maxsize=64)
def ripple(days: float) -> Ripple:
    world = Specification(duration=100, bbox=_TOWN, background_rate=1.0, excitation=0.8, decay=1.0, covariance=1.0)
    model = world.model()
    middle = SIDE / 2
    event = Catalogue.from_arrays([0.0], [middle], [middle], type_names=world.type_names, bbox=_TOWN)
    at_once = 1e-9  # an event does not count as earlier than its own moment
    after = max(days, at_once)
    # Before the event, at it, the curve from just after it, and last the moment on show.
    times = np.r_[-1.0, 0.0, np.linspace(at_once, RIPPLE_DAYS, 101), after]
    centre = model.intensity(event, times, middle, middle, 0).total
    so_far, later = model.expected_counts(event, [0.0, days, world.duration]).triggered[:, 0]
    image = model.surface(event, after, _CELLS).total[0]
    return Ripple(
        days=days,
        image=image,
        background=centre[0],
        peak=centre[2],
        times=times[:-1],
        at_centre=centre[:-1],
        now=centre[-1],
        offspring=so_far + later,
        offspring_so_far=so_far,
    )


@dataclass(frozen=True, eq=False)
class Cascades:
    """Families that each begin with one event at time 0. The arrays list their other members."""

    ratio: float
    t: Floats
    family: Ints

    @property
    def sizes(self) -> Ints:
        return 1 + np.bincount(self.family, minlength=FAMILIES)


def mean_family_size(ratio: Floats | float) -> Floats:
    """1 + ratio + ratio² and so on."""
    return 1 / (1 - np.asarray(ratio))


@lru_cache(maxsize=32)
def cascades(ratio: float) -> Cascades:
    """Without background, edges or an end, so that no family is cut short."""
    far = 1e6
    first = Catalogue.from_arrays([0.0], [0.0], [0.0], bbox=(-far, -far, far, far))
    triggering = Triggering.exponential(np.array([[ratio]]), np.ones((1, 1)), np.eye(2))
    model = HawkesModel(first.type_names, Background(first.window, np.zeros(1)), triggering)
    runs = branch(model, 0.0, far, np.random.default_rng(0), history=first, replicates=FAMILIES, max_events=int(far))
    return Cascades(ratio, runs.t, runs.replicate)


@dataclass(frozen=True, eq=False)
class Mixture:
    events: Catalogue
    parents: Ints
    """The truth: -1 for the background."""
    chances: Floats
    """That each event was triggered, by a model fitted without the truth."""

    @property
    def true_share(self) -> float:
        return float(np.mean(self.parents >= 0))

    @property
    def fitted_share(self) -> float:
        return float(self.chances.mean())

    @property
    def guessed_right(self) -> float:
        return float(np.mean((self.chances > 0.5) == (self.parents >= 0)))


@lru_cache(maxsize=32)
def mixture(share: float) -> Mixture:
    """About 400 events in 100 days, of which about ``share`` are triggered."""
    world = Specification(
        duration=100, bbox=_TOWN, background_rate=4 * (1 - share), excitation=share, decay=1.0, covariance=0.04
    )
    run = simulate(world)
    events = run.catalogue
    settings = FitSettings(all_data=True, background="uniform", isotropic=True, level="steady")
    model = fit(events, "exact", settings).model
    parts = model.intensity(events, events.t, events.x, events.y, events.types)
    return Mixture(events, run.parents, parts.triggered / parts.total)


@dataclass(frozen=True, eq=False)
class Waves:
    count: int
    grid: KernelGrid
    image: Floats
    error: float
    distances: Floats
    exact: Floats
    average: Floats
    singles: tuple[Floats, ...]
    """The first few waves along the same cut."""


@lru_cache(maxsize=32)
def waves(count: int) -> Waves:
    """The first ``count`` of one fixed draw, so that the slider adds waves and keeps those before."""
    grid = KernelGrid(np.eye(2))
    frequencies = draw_features("independent", MOST_WAVES, 0).frequencies

    def pairs(chosen: slice) -> Features:
        """A cosine and a sine feature of one frequency make a wave with its crest at the centre."""
        some = frequencies[:, chosen]
        return Features(np.tile(some, 2), np.repeat([0.0, -np.pi / 2], some.shape[1]), True)

    features = pairs(slice(count))
    image = grid.approximate(features)
    singles = tuple(grid.section(pairs(slice(index, index + 1)))[1] for index in range(min(count, 12)))
    return Waves(count, grid, image, grid.error(image), *grid.section(), grid.section(features)[1], singles)


@dataclass(frozen=True, eq=False)
class Memory:
    """Maps made by blurring the ``seen`` events, scored on those and on the ``unseen`` ones that came later."""

    events: Catalogue
    seen: Span
    unseen: Span
    seen_scores: Floats
    """For each of ``WIDTHS``."""
    unseen_scores: Floats

    @property
    def best_width(self) -> float:
        return WIDTHS[int(self.unseen_scores.argmin())]

    def model(self, width: float) -> HawkesModel:
        """No event is left out of its own background here: that is the mistake on show."""
        seen = self.events.select(self.seen.events)
        rate = np.array([len(seen) / self.seen.duration])
        places = np.column_stack([seen.x, seen.y])
        shares = np.full((len(seen), 1), 0.98 / len(seen))  # the even rest keeps a new place from being impossible
        background = Background.with_hot_spots(Window(*_TOWN), rate, places, width**2 * np.eye(2), shares)
        return HawkesModel(seen.type_names, background)

    def image(self, width: float) -> Floats:
        return self.model(width).background.surface((160, 160))[0]


@cache
def memory() -> Memory:
    world = Specification(
        duration=200,
        bbox=_TOWN,
        background_rate=1.0,
        hot_spots=((3, 7), (7, 3.5), (2.5, 2.5)),
        hot_spot_shares=((0.35,), (0.35,), (0.2,)),
        hot_spot_covariance=0.6,
    )
    events = simulate(world).catalogue
    middle = world.duration / 2
    count = len(events.before(middle))
    seen = Span(0, count, 0.0, middle)
    unseen = Span(count, len(events), middle, world.duration)
    lesson = Memory(events, seen, unseen, np.empty(0), np.empty(0))
    models = [lesson.model(width) for width in WIDTHS]
    scores = np.array([[negative_log_likelihood(model, events, span) for model in models] for span in (seen, unseen)])
    return replace(lesson, seen_scores=scores[0], unseen_scores=scores[1])
