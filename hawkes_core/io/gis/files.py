"""A GIS file as content. Whatever is handed on from here can be read without touching the disk."""

import hashlib
import io
import os
import re
import zipfile
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

from hawkes_core.errors import HawkesError
from hawkes_core.io import limits
from hawkes_core.io.formats.disk import file_bytes

SHAPEFILE_START = b"\x00\x00\x27\x0a"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SUFFIXES = re.compile(r"(\.(zip|shp|gpkg|km[lz]|(geo)?json|gz|bz2|xz))+$", re.I)


@dataclass(frozen=True)
class GisFile:
    """A file's name and bytes. A Shapefile's parts are held together, as a zip."""

    name: str
    data: bytes = field(repr=False)

    @classmethod
    def of(cls, source: "GisSource", name: str | None = None) -> "GisFile":
        """From a path, or from bytes, which count as an upload."""
        if isinstance(source, GisFile):
            return source
        if isinstance(source, bytes | bytearray | memoryview):
            limits.check_upload(len(source))
            return cls(name or "", bytes(source))
        if not isinstance(source, str | os.PathLike):
            raise HawkesError(f"Shapes cannot be read from a {type(source).__name__}. Give a path or bytes.")
        path = Path(source)
        return cls(name or path.name, with_neighbours(path, file_bytes(path)))

    @property
    def title(self) -> str:
        """The name without its folders and endings."""
        return _SUFFIXES.sub("", re.split(r"[/\\]", self.name)[-1])

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.data).hexdigest()


GisSource: TypeAlias = GisFile | str | os.PathLike[str] | bytes


def _other_parts(path: Path) -> list[Path]:
    """Those that lie beside a ``.shp``."""
    path = path.expanduser()
    paths = []
    for suffix in SHAPEFILE_PARTS[1:]:
        spellings = [path.with_suffix(suffix), path.with_suffix(suffix.upper())]
        paths += [spelling for spelling in spellings if spelling.is_file()][:1]
    return paths


def with_neighbours(path: Path, data: bytes) -> bytes:
    """A file's bytes as they are, or a ``.shp`` zipped with its other parts."""
    if not data.startswith(SHAPEFILE_START) or path.suffix.lower() != ".shp":
        return data
    neighbours = {neighbour.name: file_bytes(neighbour) for neighbour in _other_parts(path)}
    return zipped({path.name: data, **neighbours})


def zipped(files: dict[str, bytes]) -> bytes:
    """The same files always give the same bytes, since a bare ``ZipInfo`` has a fixed date."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data)
    return packed.getvalue()
