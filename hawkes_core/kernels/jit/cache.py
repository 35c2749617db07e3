"""Keeps compiled kernels on disk, so that they are compiled only once.

Numba's own cache has three faults here. It watches only the file that holds a kernel, although the machine code also
contains helpers and constants from other files. It raises an error when it cannot write. And two processes that save
one kernel for different types can give both the same file. This cache watches every file of the kernels, has a file
for each set of types, and when it cannot be used the kernels are compiled in memory.
"""

import hashlib
import inspect
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache

from hawkes_core.runtime import compiling

_DISK_FAULTS = (OSError, EOFError, pickle.UnpicklingError)
"""What a full disk, a forbidden folder or a file that was cut short raises."""
_NAME_DIGITS = 12
"""Hexadecimal digits of a digest in a file's name: too many to collide, and few enough for Windows paths."""


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_NAME_DIGITS]


_KERNELS_DIGEST = " ".join(_digest(path.read_bytes()) for path in sorted(Path(__file__).parents[1].rglob("*.py")))


def cache_for(function: Callable[..., Any]) -> Any:
    """The cache for one kernel, or one that keeps nothing if no folder can be written."""
    try:
        return _SourceCache(function)
    except (RuntimeError, OSError):  # numba raises RuntimeError when it finds no folder
        return NullCache()


def folder() -> Path | None:
    """Where the cache keeps what belongs to no one kernel, or None if nothing can be kept."""
    cache = cache_for(folder)
    return None if isinstance(cache, NullCache) else Path(cache.cache_path)


def version() -> str:
    """A name that changes whenever all kernels must be compiled again."""
    causes = (_KERNELS_DIGEST, numba.__version__, sys.version_info[:2], llvm.get_host_cpu_name())
    return _digest(repr(causes).encode())


class _SourceCache(FunctionCache):
    """Its files are named after the content of the kernels' folder and of the kernel's own file.

    A stamp inside the index would not be enough. Numba writes the index before the code and reuses file names, so
    a disk that filled between the two writes would leave a fresh index that points to stale code.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        own_file = Path(inspect.getfile(function))
        self._module = function.__module__
        self._digest = _digest(_KERNELS_DIGEST.encode() + own_file.read_bytes())
        self._any_version = f"{own_file.stem}.{function.__qualname__}-*.nb[ic]"
        self._cache_file = _FileForEachKey(self.cache_path, f"{self._impl.filename_base}.{self._digest}")

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """None makes numba compile. But another process may be doing just that, and then it is quicker to wait."""
        found = self._load(sig, target_context)
        if found is None:
            compiling.wait_for(self._module)
            found = self._load(sig, target_context)
        return found

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(*_DISK_FAULTS):
            self._delete_other_versions()
            super().save_overload(sig, data)

    def _load(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except _DISK_FAULTS:
            return None

    def _delete_other_versions(self) -> None:
        for path in Path(self.cache_path).glob(self._any_version):
            if self._digest not in path.name:
                path.unlink(missing_ok=True)


class _FileForEachKey:
    """A key is a kernel's types and the processor. With one key to an index, processes have nothing to race for."""

    def __init__(self, path: str, name: str) -> None:
        self._path = path
        self._name = name

    def load(self, key: Any) -> Any:
        return self._file(key).load(key)

    def save(self, key: Any, data: Any) -> None:
        self._file(key).save(key, data)

    def _file(self, key: Any) -> IndexDataCacheFile:
        name = f"{self._name}.{_digest(repr(key).encode())}"
        return IndexDataCacheFile(cache_path=self._path, filename_base=name, source_stamp=name)
