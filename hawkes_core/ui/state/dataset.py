"""The events that a user is working on, and where they came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue
from hawkes_core.io import DataOptions, Loaded, RawTable, load, read_table
from hawkes_core.io.attribution import attribute_events
from hawkes_core.io.gis.area_options import area_files
from hawkes_core.io.gis.choice import is_path
from hawkes_core.model import HawkesModel


@dataclass(frozen=True, eq=False)
class Source:
    """A file, with the options that it opens with. All its text is plain."""

    title: str
    content: Path | bytes
    options: DataOptions = field(default_factory=DataOptions)
    credit: str = ""
    notice: str = ""
    truth: HawkesModel | None = None
    """The model that the events were simulated from, when read with ``options``."""
    description: str = ""
    _tables: dict[DataOptions, RawTable] = field(default_factory=dict, init=False, repr=False)
    _stamp: list[int | None] = field(default_factory=list, init=False, repr=False)

    @property
    def changed_on_disk(self) -> bool:
        return bool(self._stamp) and self._modified() not in (self._stamp[0], None)

    def _modified(self) -> int | None:
        try:
            return self.content.stat().st_mtime_ns if isinstance(self.content, Path) else None
        except OSError:
            return None

    def table(self, options: DataOptions) -> RawTable:
        key = options.file_options()
        if (table := self._tables.get(key)) is None:
            self._stamp[:] = [self._modified()]
            table = read_table(self.content, key, name=self.title)
            self._tables.clear()
            self._tables[key] = table
        return table

    def read(self, options: DataOptions | None = None) -> "Data":
        options = options or self.options
        if is_path(options.region):  # whoever uses the app must not reach the server's files
            raise HawkesError("The app does not open a region by its path. Upload its file (--region).")
        if any(isinstance(file, str) for file in area_files(options).values()):
            raise HawkesError("The app does not open areas by their path. Upload their file (--areas).")
        loaded = load(self.table(options), options)
        truth = self.truth
        if truth is not None and options != self.options:
            original = load(self.table(self.options), self.options).catalogue
            truth = truth if original.fingerprint == loaded.catalogue.fingerprint else None
        catalogue = replace(loaded.catalogue, name=self.title)
        file = self.content if isinstance(self.content, Path) else None
        credit, notice = attribute_events(options, file, self.credit, self.notice)
        return Data(catalogue, self.title, truth, self, loaded, options, credit, notice)


@dataclass(frozen=True, eq=False)
class Data:
    """``Data(catalogue, title, truth)`` is enough for events that come from no file."""

    catalogue: Catalogue
    title: str
    truth: HawkesModel | None = None
    source: Source | None = None
    loaded: Loaded | None = None
    options: DataOptions = field(default_factory=DataOptions)
    credit: str = ""
    notice: str = ""
    """What the events' publisher requires to be shown with them."""
    simulation: Mapping[str, Any] | None = None
    """How the events were simulated, as JSON values, for a saved project."""
