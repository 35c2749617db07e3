"""The simulated and published catalogues that measurements run on."""

import warnings
from pathlib import Path
from typing import Any, NamedTuple

from hawkes_core import Catalogue, FitSettings, read, simulate
from hawkes_core.analysis.experiments.timing.towns import town

_TEST_DATA = Path(__file__).resolve().parents[1] / "tests" / "data"
_CITY = {"preset": "chicago", "bbox": (-87.95, 41.64, -87.52, 42.03)}


class Published(NamedTuple):
    file: str
    options: dict[str, Any]
    settings: FitSettings = FitSettings()
    own_folder: Path | None = None
    """Where the repository itself has the file."""


PUBLISHED = {
    "Turkey": Published("turkey_usgs_m45_1986_2025.csv", {"preset": "turkey", "end": "2020-01-01"}),
    "Downtown Chicago": Published("chicago_downtown_2018_06.csv", {"preset": "chicago"}),
    "San Jacinto": Published(
        "san_jacinto_qtm_2008_2017.csv.gz",
        {"bbox": (-117, 33, -116, 34)},
        FitSettings(fit_start="2009-01-01", test_start="2016-01-01"),
    ),
    "Chicago, a month": Published("chicago_city_2018_06.csv.gz", _CITY),
    "Chicago, a year": Published("chicago_city_2017.csv.gz", _CITY),
    "Northern California": Published("northern_california_ncss_1987_1996.csv.gz", {}),
    "Peer check": Published("peer_check_483.csv", {"bbox": (0, 0, 1, 1), "start": "0"}, own_folder=_TEST_DATA),
}


_SCEDC = {"bbox": (-122, 32, -114, 37)}
_FROM_2014 = FitSettings(test_start="2014-01-01")
EARTHQUAKE_NPP = {
    "SanJac_10": (PUBLISHED["San Jacinto"], 4.266),
    "SaltonSea_10": (
        Published("npp_saltonsea_10.csv.gz", {"bbox": (-116, 32.5, -115, 33.3)}, FitSettings(test_start="2016-01-01")),
        -0.017,
    ),
    "SCEDC_20": (Published("npp_scedc_20.csv.gz", _SCEDC, _FROM_2014), 4.993),
    "SCEDC_25": (Published("npp_scedc_25.csv.gz", _SCEDC, _FROM_2014), 5.399),
    "SCEDC_30": (Published("npp_scedc_30.csv.gz", _SCEDC, _FROM_2014), 5.780),
}
"""Five of EarthquakeNPP's benchmarks, each with the test NLL that it publishes for ETAS."""


def published(folder: Path, name: str) -> tuple[Catalogue, FitSettings] | None:
    """None, with a line that says so, where the file is absent."""
    entry = PUBLISHED[name] if name in PUBLISHED else EARTHQUAKE_NPP[name][0]
    folder = entry.own_folder or folder
    if not (folder / entry.file).exists():
        print(f"| {name}: skipped, since {entry.file} is not in {folder} |")
        return None
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return read(folder / entry.file, **entry.options), entry.settings


def simulated(count: int) -> Catalogue:
    return simulate(town(count), max_events=2 * count).catalogue
