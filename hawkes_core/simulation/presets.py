"""The paper's three configurations, and one that is easier to look at.

The paper's background sits on the events still to come, which cannot be simulated. Here it is a rate per type,
uniform or on hot spots of the paper's width, sized to give about the paper's numbers of events. Its third
excitation matrix explodes, and is divided by 4: the window's area, which its algorithm leaves out.
"""

from typing import NamedTuple

from hawkes_core.simulation.specification import Specification


class Preset(NamedTuple):
    description: str
    specification: Specification


_HOT_SPOTS = Specification(
    name="Paper 2: hot spots",
    duration=100_000,
    background_rate=(0.0125, 0.0155),
    hot_spots=((-0.5, 0.45), (0.45, 0.5), (0.05, -0.05), (-0.35, -0.55), (0.55, -0.45)),
    hot_spot_shares=((0.3, 0.1), (0.1, 0.3), (0.2, 0.2), (0.25, 0.1), (0.1, 0.25)),
    hot_spot_covariance=0.01,
)

PRESETS: dict[str, Preset] = {
    "paper-1": Preset(
        "One type, evenly spread, and no triggering: a plain Poisson process.",
        Specification(name="Paper 1: no pattern", duration=100_000, background_rate=0.0075),
    ),
    "paper-2": Preset("Two types that cluster in space, with no triggering.", _HOT_SPOTS),
    "paper-3": Preset(
        "Two types on hot spots that trigger each other. The paper's excitation explodes, so it is divided by 4.",
        _HOT_SPOTS.replace(
            name="Paper 3: triggering",
            background_rate=(0.0043, 0.0054),
            excitation=((0.25, 0.125), (0.25, 0.5)),
            decay=((2, 1), (1, 4)),
            covariance=0.04,
        ),
    ),
    "one-way": Preset(
        "A sets off B but B never sets off A, in tight clusters that lean to one side and last for a while.",
        Specification(
            name="One-way triggering",
            duration=365,
            bbox=(0, 0, 20, 12),
            background_rate=(1.5, 0.7),
            excitation=((0.3, 0.6), (0.0, 0.4)),
            decay=((1.0, 0.5), (1.0, 2.0)),
            covariance=((0.25, 0.12), (0.12, 0.12)),
            hot_spots=((5, 8), (14, 4)),
            hot_spot_shares=((0.5, 0.1), (0.2, 0.4)),
            hot_spot_covariance=2.25,
        ),
    ),
}
