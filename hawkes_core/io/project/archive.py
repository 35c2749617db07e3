"""The container of a project: a zip with one JSON document and plain ``.npy`` arrays. Nothing in it is code."""

import hashlib
import io
import json
import math
import zipfile
import zlib
from typing import Any, BinaryIO, NoReturn

import numpy as np
from numpy.lib import format as npy
from numpy.typing import ArrayLike, NDArray

from hawkes_core.arrays import Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.io import limits

DOCUMENT = "project.json"
MAX_DOCUMENT_BYTES = 16 * 2**20
MAX_MEMBERS = 10_000
_FLOATS = np.dtype("<f8")
_INTS = np.dtype("<i8")

Shape = tuple[int | None, ...]
"""None stands for any length."""


class Damaged(Exception):
    """What is wrong with the file, as a phrase."""


class NotAProject(Exception):
    pass


class Writer:
    """Collects arrays, keeping equal ones once: every fit holds the same fitted events."""

    def __init__(self) -> None:
        self._arrays: dict[str, NDArray[Any]] = {}
        self._axis_orders: dict[str, list[int]] = {}

    def floats(self, values: ArrayLike | None) -> str | None:
        return None if values is None else self._add(np.asarray(values, dtype=_FLOATS))

    def ints(self, values: ArrayLike) -> str:
        return self._add(np.asarray(values, dtype=_INTS))

    def _add(self, array: NDArray[Any]) -> str:
        """The order of the axes in memory is noted too: it decides the order of sums, and so a score's last bit."""
        order = np.argsort(-np.abs(array.strides), kind="stable").tolist()
        order = [] if array.flags.c_contiguous or order == sorted(order) else order
        digest = hashlib.sha256(f"{array.dtype.str}{array.shape}{order}".encode())
        digest.update(array.tobytes())
        name = f"arrays/{digest.hexdigest()[:24]}.npy"
        self._arrays[name] = np.ascontiguousarray(array)
        if order:
            self._axis_orders[name] = order
        return name

    def write(self, document: dict[str, Any], stream: BinaryIO) -> None:
        with zipfile.ZipFile(stream, "w") as archive:

            def add(name: str, content: bytes) -> None:
                member = zipfile.ZipInfo(name)  # undated, so that equal projects are equal files
                member.external_attr = 0o644 << 16
                archive.writestr(member, content, zipfile.ZIP_DEFLATED, compresslevel=1)

            add(DOCUMENT, json.dumps(document | {"axis_orders": self._axis_orders}, indent=1, default=_plain).encode())
            for name, array in self._arrays.items():
                buffer = io.BytesIO()
                npy.write_array(buffer, array, version=(1, 0), allow_pickle=False)
                add(name, buffer.getvalue())


def _plain(value: object) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise HawkesError(f"A {type(value).__name__} cannot be saved in a project. Give text, numbers or lists.")


class Reader:
    def __init__(self, data: bytes) -> None:
        if not data.startswith(b"PK"):
            raise NotAProject
        if data.count(b"PK\x01\x02") > MAX_MEMBERS:  # before the zip's directory is built in memory
            raise NotAProject
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(data))
        except (zipfile.BadZipFile, ValueError, NotImplementedError):
            raise Damaged("it is incomplete") if DOCUMENT.encode() in data[:100] else NotAProject from None
        if DOCUMENT not in self._archive.namelist():
            raise NotAProject
        unpacked = sum(member.file_size for member in self._archive.infolist())
        if unpacked > limits.MAX_UNPACKED_BYTES or self._archive.getinfo(DOCUMENT).file_size > MAX_DOCUMENT_BYTES:
            raise HawkesError(
                f"The project's contents are larger than the limit of {limits.MAX_UNPACKED_BYTES / 2**30:g} GB "
                f"({MAX_DOCUMENT_BYTES / 2**20:g} MB for its description). Save it with fewer events or fits."
            )
        self._arrays: dict[str, NDArray[Any]] = {}
        self._axis_orders: Any = {}

    def document(self) -> "Record":
        try:
            values = json.loads(self._member(DOCUMENT))
        except (ValueError, RecursionError):
            raise Damaged("its description cannot be read") from None
        if not isinstance(values, dict):
            raise NotAProject
        self._axis_orders = values.get("axis_orders", {})
        return Record(values, "", self)

    def array(self, name: str) -> NDArray[Any]:
        if name not in self._arrays:
            content = self._member(name)
            stream = io.BytesIO(content)
            try:
                npy.read_magic(stream)
                shape, by_column, dtype = npy.read_array_header_1_0(stream)
                if by_column or dtype not in (_FLOATS, _INTS) or min(shape, default=0) < 0:
                    raise ValueError(name)
                values = np.frombuffer(content, dtype, offset=stream.tell()).reshape(shape)
                order = self._axis_orders.get(name, range(len(shape)))
                self._arrays[name] = values.transpose(order).copy().transpose(np.argsort(order))
            except Exception:  # numpy's header parser raises many kinds
                raise Damaged("an array cannot be read") from None
        return self._arrays[name]

    def _member(self, name: str) -> bytes:
        try:
            member = self._archive.getinfo(name)
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise Damaged("it was packed again in another way")
            with self._archive.open(member) as stream:
                return stream.read(member.file_size + 1)  # bounded, whatever the stream really holds
        except KeyError:
            raise Damaged("a part is missing") from None
        except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OverflowError):
            raise Damaged("a part does not match its checksum") from None


class Record:
    """A JSON object whose fields are checked as they are taken."""

    def __init__(self, values: dict[str, Any], path: str, reader: Reader) -> None:
        self.values = values
        self._path = path
        self._reader = reader

    def fail(self, key: str, fault: str = "is not valid") -> NoReturn:
        raise Damaged(f"{self._path}{key} {fault}")

    def require(self, condition: object, key: str, fault: str = "is not valid") -> None:
        if not condition:
            self.fail(key, fault)

    def has(self, key: str) -> bool:
        """False where the field is null. A field that is absent is damage, not a default."""
        self.require(key in self.values, key, "is missing")
        return self.values[key] is not None

    def _take(self, key: str, *kinds: type) -> Any:
        self.require(self.has(key) and type(self.values[key]) in kinds, key)
        return self.values[key]

    def text(self, key: str) -> str:
        value: str = self._take(key, str)
        self.require(_is_text(value), key)
        return value

    def texts(self, key: str) -> tuple[str, ...]:
        values = tuple(self._take(key, list))
        self.require(all(map(_is_text, values)), key)
        return values

    def flag(self, key: str) -> bool:
        return bool(self._take(key, bool))

    def whole(self, key: str, low: int = 0, high: int = 2**63 - 1) -> int:
        value: int = self._take(key, int)
        self.require(low <= value <= high, key, "is out of range")
        return value

    def number(self, key: str, low: float = -math.inf) -> float:
        value = self._take(key, int, float)
        self.require(abs(value) < 1e300 and value >= low, key, "is out of range")
        return float(value)

    def positive(self, key: str) -> float:
        return self.number(key, 1e-300)

    def optional_number(self, key: str) -> float | None:
        return self.number(key) if self.has(key) else None

    def record(self, key: str) -> "Record":
        return Record(self._take(key, dict), f"{self._path}{key}.", self._reader)

    def records(self, key: str, most: int) -> list["Record"]:
        values = self._take(key, list)
        self.require(len(values) <= most and all(isinstance(value, dict) for value in values), key)
        return [Record(value, f"{self._path}{key}[{i}].", self._reader) for i, value in enumerate(values)]

    def floats(self, key: str, shape: Shape, low: float = -math.inf, *, gaps: bool = False) -> Floats:
        """Finite and at least ``low``; with ``gaps``, NaN is allowed too."""
        array = self._array(key, _FLOATS, shape)
        valid = np.isfinite(array) & (array >= low)
        self.require((valid | np.isnan(array)).all() if gaps else valid.all(), key, "has values out of range")
        return array

    def optional_floats(self, key: str, shape: Shape, low: float = -math.inf, *, gaps: bool = False) -> Floats | None:
        return self.floats(key, shape, low, gaps=gaps) if self.has(key) else None

    def ints(self, key: str, shape: Shape, stop: int, low: int = 0) -> Ints:
        """From ``low`` to ``stop - 1``."""
        array = self._array(key, _INTS, shape)
        self.require(((array >= low) & (array < stop)).all(), key, "has values out of range")
        return array

    def _array(self, key: str, dtype: np.dtype[Any], shape: Shape) -> NDArray[Any]:
        array = self._reader.array(self.text(key))
        fits = array.ndim == len(shape) and all(n in (None, m) for n, m in zip(shape, array.shape, strict=True))
        self.require(array.dtype == dtype and fits, key, "has the wrong shape")
        return array


def _is_text(value: object) -> bool:
    """JSON can spell half a character, which nothing can display."""
    return isinstance(value, str) and value.encode(errors="replace").decode() == value
