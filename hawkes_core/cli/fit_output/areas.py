"""What ``hawkes-lab fit`` adds where the events have areas: the leading fit by area, and every fit's covariates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from hawkes_core.analysis.areas.origins import by_area
from hawkes_core.analysis.areas.rate_ratios import rate_ratios
from hawkes_core.analysis.comparison.ranking import leading, ranked
from hawkes_core.analysis.excitation.evidence import Evidence
from hawkes_core.estimators import FitResult
from hawkes_core.io.area_geojson import area_geojson
from hawkes_core.io.export import to_csv_bytes

NAMES = ("areas.csv", "areas.geojson", "covariates.csv")


@dataclass(frozen=True)
class FitByArea:
    fit: FitResult
    table: pd.DataFrame

    @classmethod
    def of_leading(cls, fits: Sequence[FitResult], evidence: Evidence | None) -> "FitByArea | None":
        """None without areas, and after Ctrl-C."""
        if evidence is None or fits[0].catalogue.areas is None:
            return None
        lead = leading(fits) or ranked(fits)[0]
        return cls(lead, by_area(lead, evidence.within))


def json_members(areas: FitByArea | None) -> dict[str, Any]:
    if areas is None:
        return {"by_area_method": None, "by_area": {}}
    return {"by_area_method": areas.fit.method, "by_area": areas.table.set_index("area").to_dict("index")}


def contents(areas: FitByArea | None, fits: Sequence[FitResult]) -> dict[str, bytes]:
    files = {}
    if areas is not None:
        table = areas.table.assign(method=areas.fit.method)
        files = {"areas.csv": to_csv_bytes(table), "areas.geojson": area_geojson(table, areas.fit.catalogue)}
    if ratios := [rate_ratios(result).assign(method=result.method) for result in fits if result.covariates]:
        files["covariates.csv"] = to_csv_bytes(pd.concat(ratios, ignore_index=True))
    return files
