import errno
import os
import signal
import stat
import sys
from pathlib import Path

import pytest

from hawkes_core.errors import HawkesError
from hawkes_core.io.writing import check_output, write_file, write_files

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions, links and pipes")

EARLIER = {"a": b"old a", "c": b"old c"}
LATER = {"a": b"new a", "b": b"new b", "c": b"new c"}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def folder(tmp_path):
    for name, content in EARLIER.items():
        (tmp_path / name).write_bytes(content)
    return tmp_path


def write_later(folder):
    write_files({folder / name: content for name, content in LATER.items()})


def act_at(monkeypatch, step, action):
    """Call ``action`` at one of the eight steps of ``write_later``: three flushes, then five renames."""
    calls = []
    for owner, name in ((os, "fsync"), (Path, "rename"), (Path, "replace")):

        def counted(*arguments, real=getattr(owner, name)):  # noqa: B008
            calls.append(arguments)
            if len(calls) == step:
                action()
            return real(*arguments)

        monkeypatch.setattr(owner, name, counted)


@pytest.mark.parametrize("step", range(1, 9))
def test_a_failure_at_any_step_leaves_the_earlier_set(folder, monkeypatch, step):
    def fail():
        raise OSError(errno.ENOSPC, "No space left on device")

    act_at(monkeypatch, step, fail)
    with pytest.raises(HawkesError, match=r"nothing was changed.*make room"):
        write_later(folder)
    assert contents(folder) == EARLIER


@pytest.mark.parametrize("step", range(1, 9))
def test_ctrl_c_at_any_step_waits_for_the_whole_set(folder, monkeypatch, step):
    def interrupt():
        visible = [content for name, content in contents(folder).items() if not name.startswith(".")]
        assert len({content[:3] for content in visible}) <= 1, "a killed process would leave two runs mixed"
        signal.raise_signal(signal.SIGINT)

    act_at(monkeypatch, step, interrupt)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            write_later(folder)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert contents(folder) == LATER


def test_a_replaced_file_keeps_its_permissions_and_a_new_one_gets_the_umask(folder):
    (folder / "a").chmod(0o600)
    (folder / "c").chmod(0o666)
    os.utime(folder / "a", (0, 0))
    previous = os.umask(0o027)
    try:
        write_later(folder)
    finally:
        os.umask(previous)
    assert [stat.S_IMODE((folder / name).stat().st_mode) for name in "abc"] == [0o600, 0o640, 0o666]
    assert (folder / "a").stat().st_mtime > 0


def test_a_read_only_file_is_not_replaced(folder, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, _: Path(path).name != "c")  # no mode stops the root user
    with pytest.raises(HawkesError, match="read-only"):
        write_later(folder)
    assert contents(folder) == EARLIER


def test_a_link_still_leads_to_the_file(folder):
    (folder / "link").symlink_to("a")
    write_file(folder / "link", b"new")
    assert (folder / "link").is_symlink()
    assert (folder / "a").read_bytes() == b"new"


def test_neither_a_check_nor_a_failure_leaves_new_folders(tmp_path):
    check_output(tmp_path / "new" / "deep" / "a", [], make_folder=True)
    with pytest.raises(HawkesError, match="is a folder"):
        write_files({tmp_path / "new" / "deep" / "a": b"", tmp_path: b""}, make_folder=True)
    assert list(tmp_path.iterdir()) == []


def test_a_named_pipe_is_written_to_and_stays_a_pipe(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    check_output(pipe, [])
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_file(pipe, b"events")
        assert reader.read() == b"events"
    assert pipe.is_fifo()


def test_standard_output_that_is_a_file_is_added_to(capfd):
    os.write(1, b"before ")
    write_file(Path("/dev/stdout"), b"events")
    os.write(1, b" after")
    assert capfd.readouterr().out == "before events after"
