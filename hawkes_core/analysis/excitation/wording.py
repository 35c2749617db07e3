"""The headings and captions of the excitation section, and the matrices that it can show."""

from typing import Literal, NamedTuple

from hawkes_core.events import Catalogue
from hawkes_core.text import NOT_PROOF_OF_CAUSE

MATRICES_HEADING = "What follows what"
KERNELS_HEADING = "How soon and how far"
MAGNITUDES_HEADING = "Offspring by magnitude"
ABOUT_KERNELS = (
    "The extra events after one earlier event, with distance averaged over all directions. On log axes, a straight "
    "slope is a slowly fading tail."
)
ABOUT_BRACKETS = "Ranges are 95% intervals. A value in [square brackets] cannot be told from zero."
_ABOUT_BLANKS = "A blank cell has next to no offspring, so its value would mean nothing."


class Matrix(NamedTuple):
    """A number for each pair of types. The row is the earlier event's type, and the column the following one's."""

    quantity: str
    """Its name in ``Intervals``, for those that have intervals."""
    title: str
    measure: Literal["offspring", "delay", "distance", "weight"]
    caption: str

    def unit(self, catalogue: Catalogue) -> str:
        """What heads a colour scale or a column. Delays on a calendar are each written with a unit of their own."""
        if self.measure == "offspring":
            return "Offspring per event"
        if self.measure == "weight":
            return "Background weight"
        if self.measure == "distance":
            return f"{self.title} ({catalogue.length_unit})"
        return f"{self.title} (time units)" if catalogue.origin is None else self.title


TRIGGERING = Matrix(
    "excitation",
    "Triggering",
    "offspring",
    f"How many extra events of the column's type directly follow one event of the row's type (K). {NOT_PROOF_OF_CAUSE}",
)
MEAN_DELAY = Matrix(
    "mean_delay",
    "Mean delay",
    "delay",
    f"How long offspring take on average (1/W). A slow tail can make it far exceed the median. {_ABOUT_BLANKS}",
)
MEDIAN_DELAY = Matrix(
    "median_delay",
    "Median delay",
    "delay",
    f"Half of the offspring come within this time. {_ABOUT_BLANKS}",
)
MEDIAN_DISTANCE = Matrix(
    "median_distance",
    "Median distance",
    "distance",
    f"Half of the offspring fall within this distance. {_ABOUT_BLANKS}",
)
BACKGROUND = Matrix(
    "background",
    "Background",
    "weight",
    "How much the places of the row's type shape the steady background of the column's type (K_mu). Types that share "
    "their places can stand in for each other, so read single cells with care.",
)
MATRICES = {matrix.title: matrix for matrix in (TRIGGERING, MEAN_DELAY, MEDIAN_DELAY, MEDIAN_DISTANCE, BACKGROUND)}
