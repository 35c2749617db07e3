"""One user's data, fits and jobs. A plain object: the page's thread and the jobs' threads share it."""

import threading
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

from hawkes_core import precompile
from hawkes_core.estimators import DEFAULT_METHODS, METHODS, FitResult, FitSettings, fit
from hawkes_core.estimators.covariates.columns import offered_names
from hawkes_core.events import Catalogue
from hawkes_core.runtime import stopping
from hawkes_core.ui.state.dataset import Data
from hawkes_core.ui.state.jobs import POOL, Job

Value = TypeVar("Value")

_RECENT = 3
_SHELVES = 6
_CACHED = 64
_HEAVY_EVENTS = 50_000


@dataclass
class _Shelf:
    """The fits of one catalogue under one split, whose scores can therefore be compared."""

    fits: dict[str, FitResult] = field(default_factory=dict)
    refits: dict[str, FitResult] = field(default_factory=dict)


class Workspace:
    def __init__(self, data: Data) -> None:
        self.data = data
        self.settings = FitSettings()
        """Those of the latest fit. Change them with :meth:`configure`."""
        self.methods: tuple[str, ...] = DEFAULT_METHODS
        self.fit_jobs: dict[str, Job[FitResult]] = {}
        self.refit_jobs: dict[str, Job[FitResult]] = {}
        self.jobs: dict[Hashable, Job[Any]] = {}
        """Pages' own jobs, by the key given to :meth:`start`."""
        self.derived: dict[Hashable, Any] = {}
        """Pages' own results. Dropped when the data or a fit changes."""
        self.kept: dict[Hashable, Any] = {}
        """Pages' own state that outlives the data, a page switch and a reload."""
        self.recent: dict[str, tuple[Data, FitSettings]] = {}
        """The last few other catalogues by title, so that opening a file by mistake loses nothing."""
        self.revision = 0
        """Rises whenever the data or a fit changes."""
        self._by_data: dict[Hashable, Any] = {}
        self._lasting: set[Hashable] = set()
        self._shelves: dict[Hashable, _Shelf] = {}
        self._lock = threading.RLock()
        self._shelf = self._find_shelf()

    @property
    def catalogue(self) -> Catalogue:
        return self.data.catalogue

    @property
    def fits(self) -> dict[str, FitResult]:
        """The current data's fits that have a test score, in the order of ``METHODS``."""
        return _ordered(self._shelf.fits)

    @property
    def refits(self) -> dict[str, FitResult]:
        """The current data's fits on all events."""
        return _ordered(self._shelf.refits)

    @property
    def fitting(self) -> list[Job[FitResult]]:
        return [job for job in (*self.fit_jobs.values(), *self.refit_jobs.values()) if not job.done]

    def use(self, data: Data, fits: Iterable[FitResult] = (), settings: FitSettings | None = None) -> None:
        """Make ``data`` current, with a saved project's fits and settings if there are any.

        The fits of the last few catalogues are set aside, so undoing a filter brings them back. Where only the
        layer of areas changes, the fits that did not use its covariates carry over.
        """
        with self._lock:
            recent = self.recent | {self.data.title: (self.data, self.settings)}
            self.recent = dict([entry for entry in recent.items() if entry[0] != data.title][-_RECENT:])
            changed = data.catalogue.fingerprint != self.catalogue.fingerprint
            if changed and (data.source is None or data.source is not self.data.source):
                unfit = {"min_scale": None, "fit_start": None, "test_start": None}
                self.settings = replace(self.settings, **unfit)  # type: ignore[arg-type]
            names = set(data.catalogue.type_names)
            pairs = tuple(pair for pair in self.settings.zero_excitation if names.issuperset(pair))
            layer = data.catalogue.covariate_areas
            offered = [] if layer is None else offered_names(layer)
            covariates = tuple(name for name in self.settings.covariates if name in offered)
            earlier = self._shelf
            is_new_layer = not changed and _layers_key(data.catalogue) != _layers_key(self.catalogue)
            self.data = data
            self.settings = settings or replace(self.settings, zero_excitation=pairs, covariates=covariates)
            self._by_data = {}
            self._switch_shelf()
            if is_new_layer:
                self._carry_over(earlier)
            for result in sorted(fits, key=lambda result: result.settings.all_data):
                self.add_fit(result)
            self._changed()

    def configure(self, settings: FitSettings) -> None:
        """Fits under another split are set aside, since their scores are for other events."""
        with self._lock:
            self.settings = replace(settings, all_data=False)
            self._switch_shelf()

    def add_fit(self, result: FitResult) -> None:
        """A fit of other data, or under another split, is ignored."""
        with self._lock:
            if result.catalogue.fingerprint != self.catalogue.fingerprint:
                return
            if result.settings.all_data:
                self._shelf.refits[result.method] = result
            elif _split_key(result.settings) == _split_key(self.settings):
                self._shelf.fits[result.method] = result
                refit = self._shelf.refits.get(result.method)
                if refit is not None and replace(refit.settings, all_data=False) != result.settings:
                    del self._shelf.refits[result.method]
            self._changed()

    def start_fits(self, methods: Iterable[str], *, all_data: bool = False) -> None:
        """One job for each method. A refit on all data takes the settings of the method's fit."""
        with self._lock:
            previous = self.refit_jobs if all_data else self.fit_jobs
            jobs = {}
            for method in methods:
                earlier = self._shelf.fits.get(method)
                settings = replace(earlier.settings if all_data and earlier else self.settings, all_data=all_data)
                work = partial(self._fit, self._shelf, self.catalogue, method, settings)
                jobs[method] = Job(METHODS[method].label, work, heavy=len(self.catalogue) > _HEAVY_EVENTS)
            running = {method: job for method, job in previous.items() if not job.done}
            jobs |= running
            if all_data:
                self.refit_jobs = jobs
            else:
                self.fit_jobs = jobs
            for method, job in jobs.items():
                if method not in running:
                    POOL.submit(self, job)

    def stop_fits(self) -> None:
        for job in self.fitting:
            job.stop()

    def start(self, key: Hashable, job: Job[Value], *, lasting: bool = False) -> Job[Value]:
        """Queue a page's job as ``jobs[key]``. Unless ``lasting``, it goes when the data or a fit changes."""
        with self._lock:
            if key in self.jobs:
                self.jobs[key].stop()
            self.jobs = {**self.jobs, key: job}
            (self._lasting.add if lasting else self._lasting.discard)(key)
        POOL.submit(self, job)
        return job

    def cached(self, key: Hashable, compute: Callable[[], Value], *, uses_fits: bool = True) -> Value:
        """``compute()``, kept until the data changes or, with ``uses_fits``, a fit does."""
        store = self.derived if uses_fits else self._by_data
        key = (Workspace.cached, key)
        try:
            value: Value = store.pop(key)
        except KeyError:
            value = compute()
        store[key] = value
        for old in [k for k in list(store) if isinstance(k, tuple) and k[:1] == key[:1]][:-_CACHED]:
            store.pop(old, None)
        return value

    def close(self) -> None:
        self.stop_fits()
        for job in self.jobs.values():
            job.stop()

    def _fit(
        self, shelf: _Shelf, catalogue: Catalogue, method: str, settings: FitSettings, job: Job[FitResult]
    ) -> FitResult:
        precompile.wait_for_fit()
        with stopping.stoppable(None):  # a stopped fit still has to score the state that it keeps
            result = fit(catalogue, method, settings, progress=job.history.append, stop=job.stop_requested)
        with self._lock:
            earlier = (shelf.refits if settings.all_data else shelf.fits).get(method)
            repeats_finished_fit = earlier is not None and not earlier.stopped and earlier.settings == settings
            if shelf is self._shelf and not (result.stopped and repeats_finished_fit):
                self.add_fit(result)
        return result

    def _carry_over(self, earlier: _Shelf) -> None:
        for old, new in ((earlier.fits, self._shelf.fits), (earlier.refits, self._shelf.refits)):
            for method, result in old.items():
                if method not in new and not result.settings.covariates:
                    self.add_fit(replace(result, catalogue=self.catalogue))

    def _find_shelf(self) -> _Shelf:
        key = (self.catalogue.fingerprint, _layers_key(self.catalogue), _split_key(self.settings))
        shelf = self._shelves.pop(key, None) or _Shelf()
        others = [(k, other) for k, other in self._shelves.items() if other.fits or other.refits]
        self._shelves = dict([*others[1 - _SHELVES :], (key, shelf)])
        return shelf

    def _switch_shelf(self) -> None:
        if (shelf := self._find_shelf()) is not self._shelf:
            self.stop_fits()
            self._shelf = shelf
            self.fit_jobs = {}
            self.refit_jobs = {}
            self._changed()

    def _changed(self) -> None:
        for key, job in self.jobs.items():
            if key not in self._lasting:
                job.stop()
        self.jobs = {key: job for key, job in self.jobs.items() if key in self._lasting}
        self.derived = {}
        self.revision += 1


def _layers_key(catalogue: Catalogue) -> Hashable:
    return tuple(layer.identity for layer in (catalogue.areas, catalogue.covariate_areas) if layer is not None)


def _split_key(settings: FitSettings) -> Hashable:
    return settings.fit_start, settings.test_start


def _ordered(results: dict[str, FitResult]) -> dict[str, FitResult]:
    results = dict(results)
    return {method: results[method] for method in METHODS if method in results}
