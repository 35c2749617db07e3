import re
import subprocess
import sys
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

from tests.sources import ROOT, imported_by


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The wheel's content, as pip would lay it out."""
    folder = tmp_path_factory.mktemp("wheel")
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site")
    return folder / "site"


def files(root, *names):
    found = (path for name in names for path in (root / name, *(root / name).rglob("*")))
    return {path.relative_to(root) for path in found if path.is_file() and "__pycache__" not in path.parts}


def test_the_wheel_holds_the_package_and_the_app_and_no_more(installed):
    app = files(ROOT, "app.py", "pages", "sample_data", ".streamlit/config.toml")
    assert files(installed, "hawkes_core") == files(ROOT, "hawkes_core") | {"hawkes_core/_app" / path for path in app}
    assert not list(installed.rglob("__pycache__"))
    (metadata,) = (path for path in installed.iterdir() if path.name != "hawkes_core")
    assert "hawkes-lab = hawkes_core.cli:main" in (metadata / "entry_points.txt").read_text()


def test_an_installed_copy_finds_its_own_app_and_samples(installed):
    code = (
        "from hawkes_core.cli.app import script; from hawkes_core.io.samples import SAMPLES;"
        "print(script(), *(sample.path for sample in SAMPLES.values()), sep='\\n')"
    )
    output = subprocess.check_output([sys.executable, "-B", "-c", code], cwd=installed, text=True)
    paths = list(map(Path, output.splitlines()))
    assert len(paths) > 1 and all(path.is_file() and path.is_relative_to(installed) for path in paths)


def test_every_library_that_the_product_imports_is_required():
    def normal(name):
        return name.lower().replace("_", "-")

    required = {normal(name) for name in re.findall(r"(?m)^[\w-]+", (ROOT / "requirements.txt").read_text())}
    sources = [ROOT / path for path in files(ROOT, "hawkes_core", "pages", "app.py") if path.suffix == ".py"]
    imported = {name[0] for path in sources for name in imported_by(path)}
    providers = packages_distributions()
    libraries = imported - sys.stdlib_module_names - {"hawkes_core"}
    assert {name for name in libraries if required.isdisjoint(map(normal, providers.get(name, ())))} == set()
