"""Simulated events for project tests, and a comparison that leaves no field out."""

import dataclasses
from pathlib import Path

import numpy as np

from hawkes_core.events import Catalogue
from hawkes_core.model import negative_log_likelihood

VERSION_1 = Path(__file__).with_name("fixtures") / "version-1.hawkes"
VERSION_2 = VERSION_1.with_name("version-2.hawkes")
NAMES = ["=1+1", "<b>x</b>", "Şiddetli ≥ 6", "$a$"]


def clustered_events(seed, families=50):
    """By the seed: planar or geographic, plain or calendar times, one to three types, with or without magnitudes."""
    rng = np.random.default_rng(seed)
    parent = np.repeat(np.arange(families), rng.integers(1, 5, families))
    count = len(parent)
    t = (rng.integers(0, 60, families) + rng.normal(0.7, 0.04, families))[parent] + rng.exponential(0.03, count)
    x, y = (rng.beta(3, 3, (families, 2))[parent] + rng.normal(0, 0.01, (count, 2))).T
    if calendar := seed % 2 == 1:
        t = np.datetime64("1969-12-01T00:00") + (t * 1440).astype(int)
    magnitudes = np.where(rng.random(count) < 0.05, np.nan, 3 + rng.exponential(0.5, count).round(1))
    return Catalogue.from_arrays(
        t, x + 179.5 * calendar, y, rng.integers(seed % 3 + 1, size=count), type_names=NAMES[: seed % 3 + 1],
        magnitudes=None if seed % 4 == 0 else magnitudes, geographic=calendar, name=f"Seed {seed}",
    )  # fmt: skip


def rescored(fit):
    spans = (fit.split.fit, fit.split.validation, fit.split.test)
    return [span and negative_log_likelihood(fit.model, fit.catalogue, span) for span in spans]


def assert_same(a, b, path="project"):
    if dataclasses.is_dataclass(a):
        assert type(a) is type(b), path
        for field in (field for field in dataclasses.fields(a) if field.compare and field.init):
            assert_same(getattr(a, field.name), getattr(b, field.name), f"{path}.{field.name}")
    elif isinstance(a, tuple | list):
        assert len(a) == len(b), path
        for index, pair in enumerate(zip(a, b, strict=True)):
            assert_same(*pair, f"{path}[{index}]")
    elif isinstance(a, np.ndarray):
        np.testing.assert_array_equal(a, b, err_msg=path, strict=True)
    else:
        assert a == b, path
