"""The catalogues that come with the product."""

from dataclasses import dataclass
from pathlib import Path

from hawkes_core.io.options import DataOptions

__all__ = ["CHICAGO_NOTICE", "DEFAULT_SAMPLE", "SAMPLES", "Sample"]

CHICAGO_NOTICE = (
    "This site provides applications using data that has been modified for use from its original source, "
    "www.cityofchicago.org, the official website of the City of Chicago. The City of Chicago makes no claims as to "
    "the content, accuracy, timeliness, or completeness of any of the data provided at this site. The data provided "
    "at this site is subject to change at any time. It is understood that the data provided at this site is being "
    "used at one's own risk."
)


def _folder() -> Path:
    """Inside the package in an installed wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "_app" / "sample_data"
    return installed if installed.is_dir() else package.parent / "sample_data"


SAMPLE_FOLDER = _folder()


@dataclass(frozen=True)
class Sample:
    title: str
    description: str
    path: Path
    options: DataOptions
    credit: str
    notice: str | None = None
    """Wording that the publisher requires wherever the data is shown."""
    specification: Path | None = None
    """For a simulated sample, what made it. ``simulation.Specification.from_file(path).model()`` is the truth."""


SAMPLES: dict[str, Sample] = {
    "italy": Sample(
        "Italy's earthquakes, 2005 to 2021",
        "Shallow earthquakes from magnitude 3 up, with the sequences of L'Aquila (2009), Emilia (2012) and central "
        "Italy (2016). The largest magnitudes are about 0.5 lower than the moment magnitudes usually quoted. "
        "Times are UTC.",
        SAMPLE_FOLDER / "italy_2005_2021.csv",
        # Three types a magnitude apart, as in the paper. Cuts at 4 and 5 would leave only 19 events in the last.
        DataOptions(magnitude_bins=(3.5, 4.5)),
        "Istituto Nazionale di Geofisica e Vulcanologia (INGV), Bollettino Sismico Italiano (doi:10.13127/ISIDe), "
        "as shipped with floatCSEP.",
        "INGV's data is under CC BY 4.0 (creativecommons.org/licenses/by/4.0), without warranty. Events below "
        "magnitude 3 were left out.",
    ),
    "ridgecrest": Sample(
        "Ridgecrest aftershocks, 2019",
        "The week after the magnitude 7.1 earthquake of 6 July 2019 in California, from magnitude 2.5 up. It starts "
        "minutes after the main shock, whose fading aftershocks the models take for a falling background, and not for "
        "offspring. Two distant events fall outside the box. Times are UTC.",
        SAMPLE_FOLDER / "ridgecrest_2019.csv",
        DataOptions(bbox=(-118.1, 35.3, -117.1, 36.3), magnitude_bins=(3.5,)),
        "U.S. Geological Survey, ComCat (public domain), as shipped with pyCSEP.",
    ),
    "chicago-shootings": Sample(
        "Chicago shootings, 2022",
        "A year of reported shootings. Most of the pattern is where they happen, and little is triggering. "
        "Times are local.",
        SAMPLE_FOLDER / "chicago_shootings_2022.csv",
        DataOptions(bbox=(-87.85, 41.64, -87.52, 42.03)),
        "City of Chicago Data Portal, as shipped with BSTPP.",
        CHICAGO_NOTICE,
    ),
    "one-way": Sample(
        "Simulated: one-way triggering",
        "A sets off B, but B never sets off A. The true model is known, so each estimate is shown beside it.",
        SAMPLE_FOLDER / "simulated_one_way.csv",
        DataOptions(bbox=(0, 0, 20, 12), start=0, end=365),
        "Simulated by Hawkes Lab.",
        specification=SAMPLE_FOLDER / "simulated_one_way.json",
    ),
    "paper-3": Sample(
        "Simulated: the paper's third configuration",
        "Two types on hot spots that trigger each other, in short bursts. The true model is known.",
        SAMPLE_FOLDER / "simulated_paper_3.csv",
        DataOptions(bbox=(-1, -1, 1, 1), start=0, end=100_000),
        "Simulated by Hawkes Lab.",
        specification=SAMPLE_FOLDER / "simulated_paper_3.json",
    ),
}
DEFAULT_SAMPLE = "italy"
