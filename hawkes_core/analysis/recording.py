"""How the way that events get recorded limits what may be concluded, in words that fit the events."""

import re

from hawkes_core.events import Catalogue
from hawkes_core.simulation.magnitudes import are_earthquake_magnitudes

_CRIME = re.compile(
    r"(?<![a-z])(crim(e|inal)|police|arrest|offen[cs]e|assault|burglar|homicide|larceny|murder|narcotic|robber|"
    r"shooting|theft|vandalism)",
    re.IGNORECASE,
)


def about_recording(events: Catalogue) -> str:
    """Earthquakes are known by their magnitudes, and crime by the names of the file and of its types."""
    if are_earthquake_magnitudes(events.magnitudes):
        return "A catalogue misses small earthquakes, most of all just after a large one and far from its stations."
    if any(_CRIME.search(name) for name in (events.name, *events.type_names)):
        return (
            "Reported crime reflects reporting and policing as well as crime, so a hot spot may show where people "
            "look. It says nothing about any person."
        )
    return "Records reflect where events get noticed and reported, so a hot spot may show where people look."
