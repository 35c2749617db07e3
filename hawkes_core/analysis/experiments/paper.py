"""Figures printed in Ilhan and Kozat, "Modeling of Spatio-Temporal Hawkes Processes with Randomized Kernels".

The paper rescales time and space, which adds one constant to every score on a data set. Its gaps between methods
can therefore be set beside ours, and its scores cannot.
"""

from typing import NamedTuple

import numpy as np

from hawkes_core.events import Catalogue
from hawkes_core.events.presets import PRESETS

SCALING = (
    "The paper's figures are from Ilhan and Kozat, \"Modeling of Spatio-Temporal Hawkes Processes with Randomized "
    'Kernels". It rescales time and space, so compare its gaps between methods with ours, not its scores.'
)


class Printed(NamedTuple):
    n_parameters: int
    train_nll: float
    aic: float
    test_nll: float


class PaperDataSet(NamedTuple):
    """One of the paper's two real data sets."""

    label: str
    scores: dict[str, Printed]
    best_features: int
    """Where its curve of score against D is lowest."""
    winner: dict[str, float]
    """Of its search. The learning rate is in the paper's own units."""


SIMULATIONS: dict[str, dict[str, Printed]] = {
    "paper-1": {
        "poisson": Printed(1, -1.51, -800.94, -1.43),
        "spatial-poisson": Printed(7, -1.44, -1705.36, -1.51),
        "rff-gd": Printed(15, -1.57, -1844.58, -1.59),
    },
    "paper-2": {
        "poisson": Printed(2, -0.04, -175.36, 0.09),
        "spatial-poisson": Printed(10, -0.77, -3432.68, -0.59),
        "rff-gd": Printed(24, -0.78, -3449.52, -0.61),
    },
    "paper-3": {
        "poisson": Printed(2, 1.39, 4927.38, 1.38),
        "spatial-poisson": Printed(10, 0.13, 480.46, 0.32),
        "rff-gd": Printed(24, -2.39, -8417.38, -2.18),
    },
}

RECOVERY: dict[str, tuple[float, float]] = {
    "Excitation A → A": (1, 1.111),
    "Excitation A → B": (0.5, 0.44),
    "Excitation B → A": (1, 0.983),
    "Excitation B → B": (2, 1.976),
    "Decay A → A": (2, 1.78),
    "Decay A → B": (1, 0.943),
    "Decay B → A": (1, 0.9),
    "Decay B → B": (4, 3.96),
    "Triggering variance x": (0.04, 0.039),
    "Triggering variance y": (0.04, 0.038),
}
"""(true, estimated) in its third simulation. Its background is of another form than a simulation's, so is left out."""

STUDIES: dict[str, PaperDataSet] = {
    "turkey": PaperDataSet(
        "earthquakes",
        {
            "rff-gd": Printed(39, 0.48, 929.52, 0.83),
            "em": Printed(21, 0.80, 1461.2, 1.20),
            "sd": Printed(6, 0.66, 1182.84, 0.97),
        },
        70,
        {"features": 60, "learning_rate": 0.002, "batch_size": 512, "softplus_scale": 0.01},
    ),
    "chicago": PaperDataSet(
        "crime",
        {
            "rff-gd": Printed(60, 2.40, 12480, 2.51),
            "em": Printed(35, 2.55, 13202.5, 2.68),
            "sd": Printed(6, 2.86, 14741, 2.90),
        },
        40,
        {"features": 40, "learning_rate": 0.01, "batch_size": 256, "softplus_scale": 0.01},
    ),
}


def studies_for(catalogue: Catalogue) -> dict[str, PaperDataSet]:
    """The study with this catalogue's box and types, or both if there is none."""
    for name, study in STUDIES.items():
        preset = PRESETS[name]
        if set(catalogue.type_names) <= set(preset.type_names) and np.allclose(catalogue.bbox, preset.bbox):
            return {name: study}
    return STUDIES


def likeness(catalogue: Catalogue) -> str:
    studies = studies_for(catalogue)
    if len(studies) > 1:
        return "These are not the paper's events, so a verdict says only whether its claim carries over to them."
    (study,) = studies.values()
    return f"These events have the box and types of the paper's data on {study.label}, but may cover another period."
