"""Event types: from a column, a grouping table, a preset or magnitude bins."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from hawkes_core.arrays import Bools, Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.events.common_types import OTHER
from hawkes_core.events.presets import PRESETS, Preset
from hawkes_core.io.limits import MAX_TYPES
from hawkes_core.io.options import DataOptions
from hawkes_core.io.results import Notice, Remedy

BLANK = "(blank)"
FEW_TYPES = 5
RARE = 10
_TYPOGRAPHY = str.maketrans("\u2018\u2019\u201c\u201d\u2013\u2014", "''\"\"--")
_SPREADSHEET_GUARD = re.compile(r"^'(?='*\s*[=+\-@])")


@dataclass(frozen=True)
class Labels:
    """A column as its distinct values, and each row's index into them."""

    codes: Ints
    values: list[str]

    @classmethod
    def of(cls, column: pd.Series) -> "Labels":
        codes, found = pd.factorize(column.astype("str") if column.dtype == object else column)
        cleaned = np.array([*map(_label, found), BLANK], dtype=object)
        merged, values = pd.factorize(cleaned)
        return cls(merged[codes], list(values))

    def counts(self, keep: Bools) -> dict[str, int]:
        counts = np.bincount(self.codes[keep], minlength=len(self.values)).tolist()
        return dict(sorted(((v, n) for v, n in zip(self.values, counts, strict=True) if n), key=_commonest))

    def among(self, values: set[str]) -> Bools:
        return np.array([value in values for value in self.values])[self.codes]


def _label(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return _SPREADSHEET_GUARD.sub("", unicodedata.normalize("NFC", str(value)).strip()) or BLANK


def _commonest(item: tuple[str, int]) -> tuple[int, str]:
    return -item[1], item[0]


def _natural(name: str) -> tuple[bool, list[str], str]:
    return (
        name == OTHER,
        [p.zfill(20) if p.isdigit() else p.casefold() for p in re.split(r"(\d+)", name)],
        name,
    )


def bins_in_use(options: DataOptions) -> tuple[float, ...]:
    """The magnitude cut points that give the types, if any do."""
    if options.no_types:
        return ()
    if options.magnitude_bins or options.type_column or options.type_groups or not options.preset:
        return options.magnitude_bins
    return PRESETS[options.preset].magnitude_bins


def keyword_preset(options: DataOptions) -> Preset | None:
    """The preset, where its keywords give the types."""
    preset = PRESETS.get(options.preset or "")
    return preset if preset and preset.keywords and not (options.no_types or options.magnitude_bins) else None


def bin_magnitudes(magnitudes: Floats, options: DataOptions) -> tuple[Ints, list[str]]:
    cuts = bins_in_use(options)
    if len(cuts) >= MAX_TYPES:
        raise HawkesError(f"{len(cuts) + 1} magnitude bins are more than the limit of {MAX_TYPES}. Use fewer.")
    names = [f"M<{cuts[0]:g}", *(f"{low:g}≤M<{high:g}" for low, high in pairwise(cuts)), f"M≥{cuts[-1]:g}"]
    if options.preset and cuts == PRESETS[options.preset].magnitude_bins:
        names = list(PRESETS[options.preset].type_names)
    return np.searchsorted(cuts, magnitudes, side="right"), names


def _usual_spellings(counts: dict[str, int]) -> tuple[dict[str, str], list[Notice]]:
    """Theft, THEFT and theft. are one type, under the commonest spelling. Codes such as a and A differ."""
    commonest: dict[str, str] = {}
    usual = {}
    for value in counts:
        key = " ".join(unicodedata.normalize("NFKC", value).translate(_TYPOGRAPHY).casefold().split()).rstrip(".")
        usual[value] = commonest.setdefault(key, value) if len(key) > 2 else value
    merged = [value for value, name in usual.items() if value != name]
    if not merged:
        return usual, []
    message = f"Spellings of one type were merged, such as '{merged[0]}' into '{usual[merged[0]]}'."
    return usual, [Notice("merged-types", message, is_remark=True)]


def group_values(
    counts: dict[str, int], options: DataOptions, order: list[str]
) -> tuple[dict[str, str], list[str], list[Notice]]:
    """Each value's type, and the types in order: as in the preset, the table, ``order``, the alphabet."""
    preset = keyword_preset(options)
    table = dict(options.type_groups)
    usual, notices = _usual_spellings(counts)
    groups = {
        value: table.get(value, table.get(name, preset.group_of(name) if preset else name))
        for value, name in usual.items()
    }
    sizes: Counter[str] = Counter()
    for value, group in groups.items():
        if group:
            sizes[group] += counts[value]
    fewer = Remedy(f"Keep the {FEW_TYPES - 1} commonest types", {"max_types": FEW_TYPES})
    if len(sizes) > options.max_types:
        ranked = [name for name, _ in sorted(sizes.items(), key=_commonest) if name != OTHER]
        folded = set(ranked[options.max_types - 1 :])
        groups = {value: OTHER if group in folded else group for value, group in groups.items()}
        message = (
            f"There are {len(sizes):,} types, so the {len(folded):,} rarest "
            f'({sum(sizes[name] for name in folded):,} events) are folded into "{OTHER}".'
        )
        remedy = fewer if options.max_types > FEW_TYPES else None
        notices.append(Notice("folded-types", message, remedy, is_remark=True))
    elif len(sizes) > FEW_TYPES and (rare := sum(size < RARE for size in sizes.values())):
        message = f"{rare} of the {len(sizes)} types have under {RARE} events, too few to learn much about."
        notices.append(Notice("rare-types", message, fewer))
    used = set(groups.values()) - {""}
    if preset and not table and len(preset.type_names) <= options.max_types:
        used |= set(preset.type_names)
    ordered = [*(preset.type_names if preset else ()), *table.values(), *order, *sorted(used, key=_natural)]
    return groups, [name for name in dict.fromkeys(ordered) if name in used], notices
