import os
from pathlib import Path

import pytest

os.environ["HAWKES_LAB_OFFLINE"] = "1"


@pytest.fixture(scope="session")
def shared_data():
    """The folder of published catalogues beside the checkout. They are not ours to ship."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the published catalogues are not in ../shared/data")
    return folder
