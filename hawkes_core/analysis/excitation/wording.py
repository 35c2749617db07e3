"""The headings and captions of the excitation section, and the matrices that it can show."""

from typing import Literal, NamedTuple

from hawkes_core.events import Catalogue
from hawkes_core.text import NOT_PROOF_OF_CAUSE

SHARES_HEADING = "How much is triggered"
NEAR_REPEATS_HEADING = "Is there any triggering at all"
BACKGROUND_HEADING = "The background over time"
RHYTHM_HEADING = "Rhythm of the background"
MATRICES_HEADING = "What follows what"
LINKS_HEADING = "The strongest links"
KERNELS_HEADING = "How soon and how far"
MAGNITUDES_HEADING = "Prompt offspring by magnitude"
ABOUT_SHARE_CURVES = (
    "Each line is the share of the fitted events that a method puts within that delay of a parent. A line that "
    "levels off before the limit shows clear triggering, and one that keeps climbing shows slow swells. Dots are the "
    "prompt shares, with 95% intervals. They lie below the lines by what a drifting background could explain."
)
ABOUT_NEAR_REPEATS = (
    "Pairs of fitted events by distance and delay, divided by what the same events give with their times shuffled. "
    "The test needs no model. It can miss weak or slow triggering, so finding nothing proves nothing."
)
ABOUT_BACKGROUND_TIMELINE = (
    "Bars are all the events, and each line is a method's background with its level and season. A level is learnt "
    "from earlier events alone, so it lags behind a change."
)
UNSUPPORTED = "The near-repeat test finds no clear sign of triggering, so these values may be chance."
ABOUT_KERNELS = (
    "The extra events after one earlier event, slow swells included, with distance averaged over all directions. On "
    "log axes, a straight slope is a slowly fading tail."
)
ABOUT_FADING = "Grey cells cannot be told from zero."
ABOUT_TELLING = (
    "A pair is told from zero if its 95% interval leaves zero out. Where there are no intervals yet, or many types, "
    "the fit must also lose more without the pair than chance explains, allowing for the number of pairs."
)
ABOUT_LINKS = (
    "The pairs that can be told from zero, by the fitted events that they explain as prompt offspring. Half of those "
    "come within the delay, and half within the distance."
)
ABOUT_ONE_TYPE = f"Delays and distances include slow swells. Ranges are 95% intervals. {NOT_PROOF_OF_CAUSE}"
ABOUT_BLANKS = "A blank stands for what a method lacks, or what is too short for the recorded times or places to show."
NO_LINKS = "No single pair of types can be told from zero."
_ABOUT_BLANKS = (
    "Slow swells are included. A blank cell has next to no offspring, so its value would mean nothing. After ≤ stands "
    "the least that the recorded times or places can show."
)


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
            return "Prompt offspring per event" if self == PROMPT else "Offspring, with slow swells"
        if self.measure == "weight":
            return "Background weight"
        if self.measure == "distance":
            return f"{self.title} ({catalogue.length_unit})"
        return f"{self.title} (time units)" if catalogue.origin is None else self.title


PROMPT = Matrix(
    "prompt",
    "Prompt triggering",
    "offspring",
    f"How many extra events of the column's type promptly follow one event of the row's type. {NOT_PROOF_OF_CAUSE}",
)
TRIGGERING = Matrix(
    "excitation",
    "Total with slow swells",
    "offspring",
    "All the direct offspring of the column's type that the model gives one event of the row's type (K). This "
    "includes slow swells, which may be hot spots that drift and not triggering.",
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
    "How much the places of the row's type shape the background of the column's type (K_mu). Types that share "
    "their places can stand in for each other, so read single cells with care.",
)
MATRICES = {
    matrix.title: matrix for matrix in (PROMPT, TRIGGERING, MEAN_DELAY, MEDIAN_DELAY, MEDIAN_DISTANCE, BACKGROUND)
}
