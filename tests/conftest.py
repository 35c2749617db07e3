import gc
import os
from pathlib import Path

import pytest

os.environ["HAWKES_LAB_OFFLINE"] = "1"
# By default Python looks for garbage after every 700 new objects, which takes a twentieth of the tests' time.
gc.set_threshold(50_000)


def pytest_collection_finish():
    """The imported modules stay to the end, so no search for garbage needs to visit them."""
    gc.freeze()


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    """Under ``--dist=loadfile`` the browser's files count as one, so that a single server and Chromium serve them."""
    from xdist.scheduler import LoadFileScheduling

    class Scheduling(LoadFileScheduling):
        def _split_scope(self, nodeid):
            return "tests/browser" if nodeid.startswith("tests/browser/") else super()._split_scope(nodeid)

    if config.getvalue("dist") != "loadfile":
        return None
    # xdist would begin with the files that have most tests. That leaves the browser's few long ones to the end, when
    # the other worker has nothing to do. In the folders' order they come early, and short files come last.
    config.option.loadscopereorder = False
    return Scheduling(config, log)


@pytest.fixture(scope="session")
def shared_data():
    """The folder of published catalogues beside the checkout. They are not ours to ship."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the published catalogues are not in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def peer_check():
    """483 simulated events on the unit square, from time 0 to 262, for which other packages' fits are known."""
    return Path(__file__).resolve().parent / "data" / "peer_check_483.csv"


@pytest.fixture
def publishers(tmp_path, monkeypatch):
    """Mock publishers on loopback, an empty download cache, and retries without pauses."""
    from hawkes_core.io.downloads import client
    from tests.io.mock_publishers import serving

    monkeypatch.setattr(client, "PAUSES", (0.0,) * len(client.PAUSES))
    with serving(tmp_path / "cache") as (mock, environment):
        for name, value in environment.items():
            monkeypatch.setenv(name, value)
        yield mock
