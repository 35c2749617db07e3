"""``hawkes-lab`` without a command: run Streamlit on the app."""

import errno
import ipaddress
import os
import runpy
import socket
import sys
from pathlib import Path

import click

from hawkes_core.errors import HawkesError

HOST = "127.0.0.1"


def script() -> Path:
    """``app.py``: inside the package where it was installed from a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "_app" / "app.py"
    return installed if installed.is_file() else package.parent / "app.py"


def serve(data_dir: Path | None, host: str, port: int | None, *, browser: bool) -> None:
    # These import numba and pandas, which --help need not wait for.
    from hawkes_core import precompile
    from hawkes_core.io.limits import MAX_UPLOAD_BYTES

    if not _can_listen(host, port).is_loopback:
        click.echo(f"Warning: the app has no sign-in. Anyone who can reach {host} can use it and its data.", err=True)
    if data_dir is not None:
        os.environ["HAWKES_LAB_DATA_DIR"] = str(data_dir.resolve())
    precompile.start_for_app()
    flags = {
        "server.address": host,
        "server.port": port,
        "server.headless": None if browser else "true",
        "server.maxUploadSize": MAX_UPLOAD_BYTES // 2**20,
        "server.showEmailPrompt": "false",
        "browser.gatherUsageStats": "false",
    }
    options = [f"--{name}={value}" for name, value in flags.items() if value is not None]
    sys.argv = ["streamlit", "run", str(script()), *options]
    runpy.run_module("streamlit", run_name="__main__")


def _can_listen(host: str, port: int | None) -> ipaddress.IPv4Address | ipaddress.IPv6Address:
    """The address that ``host`` stands for. Streamlit would answer a wrong one with a traceback."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        with socket.create_server((host, port or 0), family=family) as probe:
            return ipaddress.ip_address(probe.getsockname()[0])
    except (OSError, TypeError, UnicodeError) as error:
        if getattr(error, "errno", None) in (errno.EADDRINUSE, errno.EACCES):
            raise HawkesError(f"Port {port} is in use or reserved. Choose another, or leave out --port.") from None
        raise HawkesError(f"'{host}' is not an address of this computer. Correct --host, or leave it out.") from None
