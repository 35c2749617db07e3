"""Where a model expects too many events or too few."""

import numpy as np

from hawkes_core.analysis.residuals.diagnosis import Diagnosis
from hawkes_core.analysis.residuals.space import deviance_residual
from hawkes_core.plots.diagnostics import residual_scale
from hawkes_core.plots.maps.action import action_in_cells
from hawkes_core.plots.maps.base import BaseMap, Scene
from hawkes_core.plots.maps.grid import cell_polygons
from hawkes_core.plots.maps.layers import Shapes

_PLAIN_GROUND = {False: [250, 250, 248, 235], True: [40, 44, 51, 235]}
"""By whether the theme is dark."""


def residual_map(diagnosis: Diagnosis, type_index: int | None, *, dark: bool = False) -> Scene:
    """Each cell's deviance residual, with its counts as a tooltip."""
    base = BaseMap(diagnosis.catalogue, dark)
    window = diagnosis.catalogue.window
    scale = residual_scale()
    observed, expected = diagnosis.cells.of(type_index)
    residual = deviance_residual(observed, expected)
    rows, columns = observed.shape
    cells = np.flatnonzero(window.cell_areas((rows, columns)))
    tooltips = [
        f"{observed.flat[cell]:,} happened, {expected.flat[cell]:,.2f} expected\nResidual {residual.flat[cell]:+.1f}"
        for cell in cells.tolist()
    ]
    polygons = cell_polygons(base, *(window.cell_points(cells, (rows, columns), corner) for corner in (0.0, 1.0)))
    layer = Shapes("residuals", polygons, scale.paint(residual.ravel()[cells]).tolist(), tooltips)
    width, height = window.cell_sides((rows, columns))
    note = (
        f"Deviance residuals in cells of {width:.3g} by {height:.3g} {diagnosis.catalogue.length_unit}. "
        "By chance up to one cell in twenty passes ±2, and hardly any ±4."
    )
    # The sea would be mistaken for the scale's blue, so inside the window only its coast is left.
    plain = Shapes("plain", [base.outline], [_PLAIN_GROUND[dark]], [])
    return base.draw([plain, layer], legends=[scale.ramp()], notes=[note], action=action_in_cells(window, residual**2))
