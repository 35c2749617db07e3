"""A file's bytes, within the size limit."""

from pathlib import Path

from hawkes_core.errors import HawkesError
from hawkes_core.io import limits


def file_bytes(path: Path) -> bytes:
    try:
        path = path.expanduser()
        if path.is_dir():
            raise HawkesError(f"'{path}' is a folder. Give one of the files in it.")
        limits.check_unpacked(path.stat().st_size)
        if path.is_file():
            return path.read_bytes()
        with path.open("rb") as stream:
            data = bytearray()
            while chunk := stream.read(2**20):
                data += chunk
                limits.check_unpacked(len(data))
            return bytes(data)
    except FileNotFoundError:
        raise HawkesError(f"There is no file '{path}'. Check its name and folder.") from None
    except OSError as error:
        raise HawkesError(f"'{path}' cannot be opened ({error.strerror}). Check its permissions.") from None
