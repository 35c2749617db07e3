import gc
import os
from pathlib import Path

import pytest

os.environ["HAWKES_LAB_OFFLINE"] = "1"
# The library's idle threads spin, which takes a core from the tests that run beside these. Fits hold it to one anyway.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# By default Python looks for garbage after every 700 new objects, which takes a twentieth of the tests' time.
gc.set_threshold(50_000)


def pytest_collection_finish():
    """The imported modules stay to the end, so no search for garbage needs to visit them."""
    gc.freeze()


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
