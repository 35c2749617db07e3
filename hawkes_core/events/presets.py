"""The two study areas of the paper: box, type groups and narrowest kernel."""

from dataclasses import dataclass

from hawkes_core.events.window import Box


@dataclass(frozen=True)
class Preset:
    """Types come from ``magnitude_bins``, or from the first of ``keywords`` found in the type column."""

    title: str
    bbox: Box
    min_scale: float
    type_names: tuple[str, ...]
    magnitude_bins: tuple[float, ...] = ()
    keywords: tuple[tuple[str, ...], ...] = ()
    """One tuple per type but the last, which takes the rest."""

    def group_of(self, value: str) -> str:
        for name, words in zip(self.type_names, self.keywords, strict=False):
            if value == name or any(word in value.upper() for word in words):
                return name
        return self.type_names[-1]


PRESETS = {
    "turkey": Preset(
        "Earthquakes in Turkey",
        (26.0, 36.0, 45.0, 42.0),
        1.0,
        ("Light (M<5)", "Moderate (5≤M<6)", "Strong (M≥6)"),
        magnitude_bins=(5.0, 6.0),
    ),
    "chicago": Preset(
        "Crime in downtown Chicago",
        (-87.65, 41.85, -87.62, 41.92),
        0.05,
        ("Assault, battery, offense", "Burglary, robbery, theft", "Damage, violation", "Other"),
        keywords=(
            ("ASSAULT", "BATTERY", "OFFENSE"),
            ("BURGLARY", "ROBBERY", "THEFT"),
            ("DAMAGE", "VIOLATION"),
        ),
    ),
}
