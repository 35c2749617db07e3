"""The one way in which files are written: whole or not at all, and never over an input.

Each file is first written as a draft beside its place. Only when every draft is safely on the disk do the drafts take
their places, by renaming, which needs no room.
"""

import errno
import os
import secrets
import shutil
import signal
import stat
import sys
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from hawkes_core.errors import HawkesError

_STANDARD_OUTPUT = 1
_STANDARD_ERROR = 2
_NEW_FILE_MODE = 0o666
"""As for any new file, the system takes the user's umask from this."""
_OWNER_ONLY_MODE = 0o600
_OTHER_REMEDIES = {
    errno.ENOSPC: "make room on the disk",
    errno.EDQUOT: "make room on the disk",
    errno.ENOENT: "make its folder first",
    errno.EACCES: "check its permissions and that no other program has it open",
}


def check_output(path: Path, inputs: Iterable[Path], *, called: str = "place", make_folder: bool = False) -> None:
    """Raise :class:`HawkesError` if ``path`` is one of the ``inputs`` or cannot be written. Nothing is changed.

    ``called`` is what the user knows the path as, such as ``--out``.
    """
    with _failure_explained(path, called):
        place = _place(path)
        for source in inputs:
            if _is_same_file(source, place):
                raise HawkesError(f"Writing '{path}' would overwrite the input '{source}'. Choose another {called}.")
        if _is_stream(path):
            return
        _require_replaceable(place)
        missing = _missing_folders(place) if make_folder else []
        folder = missing[0].parent if missing else place.parent
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"\0")  # an empty file fits even on a full disk


def write_file(path: Path, content: bytes, *, make_folder: bool = False) -> None:
    """Write one file, as :func:`write_files` does."""
    write_files({path: content}, make_folder=make_folder)


def write_files(contents: Mapping[Path, bytes], *, make_folder: bool = False) -> None:
    """Write all of the files, or raise :class:`HawkesError` and change nothing.

    A file keeps the permissions of the one that it replaces, and a symbolic link still leads to it. A pipe or a device
    cannot be replaced, so it is written to directly, after the files.
    """
    streams = {}
    files = {}
    for path, content in contents.items():
        with _failure_explained(path):
            if _is_stream(path):
                streams[path] = content
            else:
                files[path] = content
    with _interruptions_deferred():
        _replace_together(files, make_folder)
    for path, content in streams.items():
        with _failure_explained(path, outcome="so it is incomplete"):
            _write_stream(path, content)


def is_standard_output(path: Path) -> bool:
    """Whether ``path`` is the pipe or file that this process prints to, as ``/dev/stdout`` is."""
    return _own_descriptor(path) == _STANDARD_OUTPUT


def _replace_together(contents: Mapping[Path, bytes], make_folder: bool) -> None:
    """Each step leaves its opposite in ``undo``. After a failure those are run, last first."""
    with ExitStack() as undo:
        places = {path: _place(path) for path in contents}
        drafts = {}
        for path, place in places.items():
            with _failure_explained(path):
                for folder in _missing_folders(place) if make_folder else []:
                    folder.mkdir(exist_ok=True)
                    undo.callback(_remove, folder)
                _require_replaceable(place)
                drafts[path] = _hidden_beside(place, "part")
                undo.callback(_remove, drafts[path])
                _write_draft(drafts[path], contents[path], place)

        # One file is replaced in a single step. Of a set, all the old files leave before any new one arrives, so that
        # not even a killed process leaves a mixture of two runs.
        is_set = len(places) > 1
        leaving = places if is_set else {}
        set_aside = []
        for path, old in leaving.items():
            with _failure_explained(path):
                if old.is_file():
                    aside = old.rename(_hidden_beside(old, "old"))
                    undo.callback(aside.replace, old)
                    set_aside.append(aside)

        for path, place in places.items():
            with _failure_explained(path):
                drafts[path].replace(place)
                if is_set:
                    undo.callback(_remove, place)
        undo.pop_all()
    for aside in set_aside:
        _remove(aside)


def _write_draft(draft: Path, content: bytes, place: Path) -> None:
    """The permissions are set before the content arrives, so that a private file is never open to others."""
    replaces = place.exists()
    mode = _OWNER_ONLY_MODE if replaces else _NEW_FILE_MODE
    with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as stream:
        if replaces:
            _copy_permissions(place, draft)
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())  # some disks say only now that they are full


def _copy_permissions(old: Path, draft: Path) -> None:
    """As far as the system allows: only an administrator can give a file away, and some disks keep no permissions."""
    if sys.platform != "win32":
        status = old.stat()
        with suppress(OSError):
            os.chown(draft, -1, status.st_gid)
        with suppress(OSError):
            os.chown(draft, status.st_uid, -1)
    with suppress(OSError):
        shutil.copystat(old, draft)  # the mode and, on Linux, the access list
        os.utime(draft)


def _write_stream(path: Path, content: bytes) -> None:
    """Our own output is not opened afresh, since that would empty a file that the shell is appending to."""
    descriptor = _own_descriptor(path)
    with open(path.expanduser() if descriptor is None else os.dup(descriptor), "wb") as stream:
        stream.write(content)


def _place(path: Path) -> Path:
    """Where the file really is, after ``~``, ``..`` and symbolic links."""
    return Path(os.path.realpath(os.path.expanduser(path)))


def _hidden_beside(place: Path, suffix: str) -> Path:
    return place.with_name(f".{secrets.token_hex(8)}.{suffix}")


def _missing_folders(place: Path) -> list[Path]:
    """Outermost first."""
    return [folder for folder in reversed(place.parents) if not folder.exists()]


def _is_same_file(source: Path, place: Path) -> bool:
    """Files are told apart by their identity on the disk, which sees through hard links and a name's case."""
    try:
        source = _place(source)
        return source.is_file() and source.samefile(place)
    except (OSError, ValueError):
        return False


def _is_stream(path: Path) -> bool:
    try:
        mode = os.stat(os.path.expanduser(path)).st_mode
    except FileNotFoundError:
        return False
    is_stored = stat.S_ISREG(mode) or stat.S_ISDIR(mode)
    return not is_stored or _own_descriptor(path) is not None


def _own_descriptor(path: Path) -> int | None:
    """Standard output or error, if that is the pipe or file at ``path``."""
    for descriptor in (_STANDARD_OUTPUT, _STANDARD_ERROR):
        with suppress(OSError, ValueError):
            status = os.stat(path)
            if os.path.samestat(status, os.fstat(descriptor)) and not stat.S_ISCHR(status.st_mode):
                return descriptor
    return None


def _require_replaceable(place: Path) -> None:
    """Renaming asks only for the folder's permission, but a file that was made read-only is meant to stay."""
    if place.is_dir():
        raise OSError(errno.EISDIR, "It is a folder")
    if place.exists() and not os.access(place, os.W_OK):
        raise OSError(errno.EACCES, "It is read-only")


def _remove(path: Path) -> None:
    """Tidying up, whose failure must not hide how the writing went. A folder goes only if it is empty."""
    with suppress(OSError):
        if path.is_dir():
            path.rmdir()
        else:
            path.unlink()


@contextmanager
def _failure_explained(path: Path, called: str = "place", outcome: str = "so nothing was changed") -> Iterator[None]:
    try:
        yield
    except (HawkesError, BrokenPipeError):  # a reader that has seen enough, such as `head`, is no mistake
        raise
    except ValueError:
        raise HawkesError(f"{str(path)!r} is not a file's name. Choose another.") from None
    except OSError as error:
        remedy = f"Choose another {called}"
        if error.errno in _OTHER_REMEDIES:
            remedy += f", or {_OTHER_REMEDIES[error.errno]}"
        raise HawkesError(f"'{path}' cannot be used for output ({error.strerror}), {outcome}. {remedy}.") from None


@contextmanager
def _interruptions_deferred() -> Iterator[None]:
    """Ctrl-C, or a request to end the process, takes effect when the block is over."""
    if threading.current_thread() is not threading.main_thread():  # no other thread receives signals
        yield
        return
    received: list[int] = []
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    restorable = {number: handler for number, handler in handlers.items() if handler is not None}
    try:
        for number in restorable:
            signal.signal(number, lambda arrived, _: received.append(arrived))
        yield
    finally:
        for number, handler in restorable.items():
            signal.signal(number, handler)
        for arrived in received:
            signal.raise_signal(arrived)
