"""Events straight from their publishers: the paper's two data sets, and any selection from USGS."""

import contextlib
import csv
import datetime
import gzip
import hashlib
import io
import os
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from hawkes_core.errors import HawkesError
from hawkes_core.events import Projection, clock
from hawkes_core.events.presets import PRESETS
from hawkes_core.events.window import Box
from hawkes_core.io.downloads import publishers as sources
from hawkes_core.io.downloads.client import Client, DownloadProgress, Service
from hawkes_core.io.gis.reach import box_to_fetch
from hawkes_core.io.options import DataOptions
from hawkes_core.io.samples import CHICAGO_NOTICE
from hawkes_core.io.writing import write_file

USGS_CREDIT = "Earthquakes from the U.S. Geological Survey's ComCat catalogue. Times are UTC."
CHICAGO_CREDIT = "Crimes from the Chicago Police Department, through the City of Chicago Data Portal. Times are local."

MAX_CACHE_BYTES = 500 * 2**20
_SETTLED = datetime.timedelta(days=30)
_RECENT = datetime.timedelta(hours=1)
_WORLD = (-180.0, -90.0, 180.0, 90.0)


@dataclass(frozen=True)
class Selection:
    """What to download. Take one from ``PAPER_DATA`` or :func:`usgs_selection`."""

    publisher: Literal["usgs", "chicago"]
    name: str
    options: DataOptions
    """How to read the result. Its period, and for USGS its box and magnitude, are also what is asked for."""
    reach: Box | None = None
    """The box to ask USGS for instead, where a region or a buffer decides it."""

    @property
    def credit(self) -> str:
        return USGS_CREDIT if self.publisher == "usgs" else CHICAGO_CREDIT

    @property
    def notice(self) -> str:
        """What the publisher requires to be shown wherever the data is used."""
        return "" if self.publisher == "usgs" else CHICAGO_NOTICE

    @property
    def service(self) -> Service:
        return sources.USGS if self.publisher == "usgs" else sources.CHICAGO


PAPER_DATA = {
    "turkey": Selection(
        "usgs",
        "Earthquakes in Turkey, 1986 to 2019",
        DataOptions(preset="turkey", start="1986-01-01", end="2020-01-01", min_magnitude=4.5),
    ),
    "chicago": Selection(
        "chicago", "Crime in Chicago, June 2019", DataOptions(preset="chicago", start="2019-06-01", end="2019-07-01")
    ),
}


@dataclass(frozen=True)
class Download:
    """A whole download. ``load(download.data, download.selection.options)`` gives its events."""

    selection: Selection
    data: bytes = field(repr=False)
    """CSV, with the publisher's column names and values."""
    rows: int
    fetched: datetime.datetime
    """UTC"""
    from_cache: bool = False


def usgs_selection(
    start: clock.Moment,
    end: clock.Moment | None = None,
    *,
    bbox: Box | str | None = None,
    min_magnitude: float | None = None,
    region: str | None = None,
    region_feature: Sequence[str] = (),
    region_layer: str | None = None,
    buffer: float | None = None,
) -> Selection:
    """Earthquakes from ``start`` until just before ``end`` (UTC, to the second), by default anywhere and until now.

    An end in the future becomes now: a fit would take the time to come as watched and quiet. USGS takes only boxes,
    so for a region and its buffer the box around them is fetched, and the selection's options cut it down.
    """
    now = _now().replace(second=0, microsecond=0)
    first = _time(start)
    last = now if end is None else min(_time(end), now)
    if first >= last:
        raise HawkesError(f"The start ({start}) must be in the past and before the end. Change the dates.")
    options = DataOptions.from_dict({"start": _shown(first), "end": _shown(last), "bbox": bbox})
    options = options.replace(min_magnitude=min_magnitude, buffer=buffer)
    options = options.replace(region=region, region_feature=region_feature, region_layer=region_layer)
    if options.bbox is not None and Projection(*options.bbox).window.area == 0:
        raise HawkesError("The box has no area. Give west, south, east, north, with different edges.")
    size = "" if options.min_magnitude is None else f" M{options.min_magnitude:g}+"
    return Selection("usgs", f"USGS earthquakes{size}, {first.date()} to {last.date()}", options, box_to_fetch(options))


def download(
    selection: Selection,
    *,
    refresh: bool = False,
    progress: Callable[[DownloadProgress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Download:
    """Get every event of the selection or raise :class:`HawkesError`: a part is never returned or cached.

    ``refresh`` ignores the cache. Once ``stop`` returns true, :class:`DownloadStopped` is raised.
    """
    path = _cache_path(selection)
    if not refresh and (cached := _from_cache(path, selection)):
        return cached
    client = Client(selection.service, progress, stop)
    client.report()
    text = io.StringIO()
    count = 0
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(sources.USGS_COLUMNS if selection.publisher == "usgs" else sources.CHICAGO_COLUMNS)
    for row in _rows(client, selection):
        writer.writerow(row)
        count += 1
    if count == 0:
        raise HawkesError(
            f"{selection.service.publisher} has no events for this selection. "
            "Choose a lower magnitude, a longer period or a larger region."
        )
    result = Download(selection, text.getvalue().encode(), count, _now())
    with contextlib.suppress(OSError, HawkesError):  # a full or read-only disk costs only the cache
        _keep(path, result.data)
    return result


def _rows(client: Client, selection: Selection) -> Iterator[list[str]]:
    options = selection.options
    start = _time(str(options.start))
    end = _time(str(options.end))
    if selection.publisher == "chicago":
        return sources.chicago_rows(client, start, end)
    bbox = selection.reach or options.bbox or (PRESETS[options.preset].bbox if options.preset else _WORLD)
    return sources.usgs_rows(client, bbox, start, end, options.min_magnitude)


def _now() -> datetime.datetime:
    return datetime.datetime.now(datetime.UTC).replace(tzinfo=None)


def _time(moment: clock.Moment) -> datetime.datetime:
    parsed = clock.parse_calendar(moment).astype("datetime64[s]").item()
    if not isinstance(parsed, datetime.datetime):
        raise HawkesError(f"'{moment}' is outside the calendar. Give a date such as 2020-01-31.")
    return parsed


def _shown(moment: datetime.datetime) -> str:
    return moment.isoformat().removesuffix("T00:00:00")


def _cache_path(selection: Selection) -> Path:
    caches = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    folder = Path(os.environ.get("HAWKES_LAB_CACHE_DIR") or Path(caches) / "hawkes-lab")
    options = selection.options
    bbox = selection.reach or options.bbox
    key = (selection.service.url, options.preset, bbox, options.start, options.end, options.min_magnitude)
    return folder / f"download-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}.csv.gz"


def _from_cache(path: Path, selection: Selection) -> Download | None:
    """Publishers go on adding to the latest weeks, so a copy of those is soon out of date."""
    try:
        fetched = datetime.datetime.fromtimestamp(path.stat().st_mtime, datetime.UTC).replace(tzinfo=None)
        current = fetched - _time(str(selection.options.end)) > _SETTLED or _now() - fetched < _RECENT
        data = gzip.decompress(path.read_bytes()) if current or selection.service.switched_off else b""
    except (OSError, EOFError, zlib.error):
        return None
    return Download(selection, data, data.count(b"\n") - 1, fetched, from_cache=True) if data else None


def _keep(path: Path, data: bytes) -> None:
    write_file(path, gzip.compress(data, 3), make_folder=True)
    used = 0
    for other in sorted(path.parent.glob("download-*.csv.gz"), key=lambda p: p.stat().st_mtime, reverse=True):
        used += other.stat().st_size
        if used > MAX_CACHE_BYTES and other != path:
            other.unlink()
