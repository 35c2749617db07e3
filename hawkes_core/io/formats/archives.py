"""Gzip, bzip2, xz and zip, unpacked within the size limit."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO, Any

from hawkes_core.errors import HawkesError
from hawkes_core.io import limits
from hawkes_core.io.formats import encoding, layout
from hawkes_core.io.results import Question, Remedy

_CHUNK = 2**22
_HELD_UNCHECKED = 2**27
_MAX_MEMBERS = 200
_OPENERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_DOCUMENT = re.compile(r"(?i)(^|/)(__MACOSX/|\.)|\.(pdf|docx?|md|html?|png|jpe?g|shp|shx|dbf|prj|cpg|rtf)$")


def is_compressed(data: bytes) -> bool:
    return any(re.match(start, data) for start in _OPENERS)


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


@contextmanager
def _damage_explained() -> Iterator[None]:
    try:
        yield
    except HawkesError:
        raise
    except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
        raise HawkesError("The file is damaged or incomplete. Download or export it again.") from None
    except RuntimeError:
        raise HawkesError(
            "The zip has a password or an unusual compression. Unpack it, and give the file of events."
        ) from None


def _read_within_limit(open_stream: Callable[[], IO[bytes]]) -> bytes:
    """A large stream is measured before it is held, so that refusing it costs little memory."""
    chunks: list[bytes] = []
    size = lines = 0
    with open_stream() as stream:
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            limits.check_unpacked(size)
            if size <= _HELD_UNCHECKED:
                chunks.append(chunk)
            if not re.match(rb"(\xef\xbb\xbf)?\s*[<{\[]|PAR1", chunks[0] if chunks else chunk):
                lines += chunk.count(b"\n")
                limits.check_lines(lines)
    if size <= _HELD_UNCHECKED:
        return b"".join(chunks)
    chunks.clear()
    with open_stream() as stream:
        return stream.read(size)


def decompress(data: bytes) -> bytes:
    opener = next(opener for start, opener in _OPENERS.items() if re.match(start, data))
    with _damage_explained():
        return _read_within_limit(lambda: opener(io.BytesIO(data)))


def zip_members(data: bytes) -> list[zipfile.ZipInfo]:
    with _damage_explained(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return archive.infolist()


def member(data: bytes, name: str) -> bytes:
    """One file of a zip. Its name is only a key, and never becomes a path."""
    with _damage_explained(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        info = _bounded(archive.getinfo(name))
        limits.check_unpacked(info.file_size)
        return _read_within_limit(lambda: archive.open(info))


def _bounded(info: zipfile.ZipInfo) -> zipfile.ZipInfo:
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise NotImplementedError  # zipfile unpacks the other methods without a bound on memory
    return info


def member_head(data: bytes, name: str, size: int) -> bytes:
    """The first bytes of one file in a zip; none if it has no such file."""
    with _damage_explained(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if name not in archive.namelist():
            return b""
        with archive.open(_bounded(archive.getinfo(name))) as stream:
            return stream.read(size)


def unzip(data: bytes, wanted: str | None) -> tuple[bytes, str, tuple[str, ...]]:
    """The one file of events in a zip, its name, and the names of all the files that could be meant."""
    with _damage_explained(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "project.json" in archive.namelist() and any(name.endswith(".npy") for name in archive.namelist()):
            raise HawkesError("This is a saved project, not a file of events. Use Open project in the app's sidebar.")
        members = {
            info.filename: _bounded(info)
            for info in archive.infolist()
            if not info.is_dir() and info.file_size and not _DOCUMENT.search(info.filename)
        }
        if not 0 < len(members) <= _MAX_MEMBERS:
            raise HawkesError(
                f"The zip holds {'too many files' if members else 'no table of events'}. "
                "Give one file of events, such as a CSV, or all the parts of a Shapefile."
            )
        found = [name for name in members if wanted in (name, PurePosixPath(name).name)] or list(members)
        if len(found) > 1:
            found = [name for name in found if _may_hold_events(archive, members[name])] or found
        if len(found) > 1:
            raise Question(
                f"The zip holds several tables: {', '.join(found[:8])}{', ...' if len(found) > 8 else ''}. "
                "Choose one (--sheet NAME), or join them into one file.",
                tuple(Remedy(name, {"sheet": name}) for name in found),
            )
        info = members[found[0]]
        limits.check_unpacked(info.file_size)
        return _read_within_limit(lambda: archive.open(info)), info.filename, tuple(members)


def has_table_of_events(data: bytes) -> bool:
    """Whether a zip holds what may be one, beside documents and the parts of Shapefiles."""
    with _damage_explained(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [info for info in archive.infolist() if info.file_size and not _DOCUMENT.search(info.filename)]
        return any(_may_hold_events(archive, _bounded(info)) for info in members[:_MAX_MEMBERS])


def _may_hold_events(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> bool:
    with archive.open(info) as stream:
        head = stream.read(2**15)
    if is_zip(head) or is_compressed(head) or head.startswith((b"PAR1", b"\xd0\xcf\x11\xe0")):
        return True
    text = encoding.to_utf8(head, None)
    if text is None:
        return False
    if text.data.lstrip().startswith((b"<", b"{", b"[")):
        return bool(re.search(rb'(?i)quakeml|"features"|"lat(itude)?"\s*:', text.data))
    return layout.find_layout(layout.head_lines(text.data), None, None).looks_like_events
