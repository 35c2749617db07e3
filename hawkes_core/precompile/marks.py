"""An empty file in the cache for each example that has been run on this version of the kernels."""

from collections.abc import Iterable
from contextlib import suppress

from hawkes_core.kernels.jit import cache

_SUFFIX = ".compiled"


def missing(names: Iterable[str]) -> list[str]:
    """The examples still to be run. There are none where nothing can be kept, since their work would be lost."""
    folder = cache.folder()
    if folder is None:
        return []
    return [name for name in names if not (folder / _file_name(name)).exists()]


def add(name: str) -> None:
    folder = cache.folder()
    if folder is None:
        return
    with suppress(OSError):
        for older in folder.glob(f"{name}.*{_SUFFIX}"):
            older.unlink()
        (folder / _file_name(name)).touch()


def _file_name(name: str) -> str:
    return f"{name}.{cache.version()}{_SUFFIX}"
