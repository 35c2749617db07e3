"""The files on offer: the samples, and those in the folder given with ``--data-dir``."""

import os
from functools import cache
from itertools import islice
from pathlib import Path

from hawkes_core.io.samples import DEFAULT_SAMPLE, SAMPLES
from hawkes_core.ui.state.dataset import Data, Source

_MAX_FILES = 500
_SUFFIXES = {
    ".csv",
    ".tsv",
    ".txt",
    ".dat",
    ".zmap",
    ".reloc",
    ".loc",
    ".sel",
    ".pha",
    ".growclust_cat",
    ".ndk",
    ".nor",
    ".nordic",
    ".out",
    ".xls",
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".ods",
    ".parquet",
    ".geoparquet",
    ".json",
    ".geojson",
    ".shp",
    ".gpkg",
    ".kml",
    ".kmz",
    ".xml",
    ".qml",
    ".quakeml",
    ".gz",
    ".bz2",
    ".xz",
    ".zip",
}


def sample(name: str) -> Source:
    entry = SAMPLES[name]
    truth = None
    if entry.specification is not None:
        from hawkes_core.simulation import Specification

        truth = Specification.from_file(entry.specification).model()
    return Source(entry.title, entry.path, entry.options, entry.credit, entry.notice or "", truth, entry.description)


@cache
def first_data() -> Data:
    """What a new user starts with. It is immutable, so all can share it."""
    return sample(DEFAULT_SAMPLE).read()


def folder_files() -> dict[str, Path]:
    """By name. Pages offer these names only, so a user cannot ask for any other path."""
    folder = os.environ.get("HAWKES_LAB_DATA_DIR")
    if not folder:
        return {}
    try:
        paths = sorted(Path(folder).expanduser().iterdir())
    except OSError:
        return {}
    tables = (p for p in paths if p.suffix.lower() in _SUFFIXES and not p.name.startswith(".") and p.is_file())
    return {path.name: path for path in islice(tables, _MAX_FILES)}
