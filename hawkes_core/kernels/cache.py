"""Keeps compiled kernels on disk, which saves up to a minute at each start.

Numba's own cache has two faults here. It watches only the file that holds a kernel, although the machine code also
contains helpers and constants from other files. And it raises an error when it cannot write. This cache watches
every file in this folder, and when it cannot be used the kernels are compiled in memory.
"""

import hashlib
import inspect
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache

_DISK_FAULTS = (OSError, EOFError, pickle.UnpicklingError)
"""What a full disk, a forbidden folder or a file that was cut short raises."""
_NAME_DIGITS = 16
"""Hexadecimal digits of the digest in a file's name: too many to collide, and few enough for Windows paths."""


def _folder_digest() -> bytes:
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.digest()


_FOLDER_DIGEST = _folder_digest()


def cache_for(function: Callable[..., Any]) -> Any:
    """The cache for one kernel, or one that keeps nothing if no folder can be written."""
    try:
        return _SourceCache(function)
    except (RuntimeError, OSError):  # numba raises RuntimeError when it finds no folder
        return NullCache()


class _SourceCache(FunctionCache):
    """Its files are named after the content of this folder and of the kernel's own file.

    A stamp inside the index would not be enough. Numba writes the index before the code and reuses file names, so
    a disk that filled between the two writes would leave a fresh index that points to stale code.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        own_file = Path(inspect.getfile(function))
        self._digest = hashlib.sha256(_FOLDER_DIGEST + own_file.read_bytes()).hexdigest()[:_NAME_DIGITS]
        self._any_version = f"{own_file.stem}.{function.__qualname__}-*.nb[ic]"
        self._cache_file = IndexDataCacheFile(
            cache_path=self.cache_path,
            filename_base=f"{self._impl.filename_base}.{self._digest}",
            source_stamp=self._digest,
        )

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except _DISK_FAULTS:
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(*_DISK_FAULTS):
            self._delete_other_versions()
            super().save_overload(sig, data)

    def _delete_other_versions(self) -> None:
        for path in Path(self.cache_path).glob(self._any_version):
            if self._digest not in path.name:
                path.unlink(missing_ok=True)
