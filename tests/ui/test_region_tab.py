from types import SimpleNamespace

import pytest

from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitSettings
from hawkes_core.io import DataOptions
from hawkes_core.report.reproduce import recipe
from hawkes_core.ui.state.dataset import Source
from hawkes_core.ui.views.share.page import supply
from tests.io.gis.files import EAST, km2, parts, write
from tests.ui.events import clustered_frame, csv, labelled, open_page, text_of, workspace_of
from tests.ui.test_data_page import run_in, submit


def test_the_parts_of_a_shapefile_become_a_region_that_the_lines_carry(tmp_path):
    workspace = workspace_of()
    app = open_page("data", workspace, **{"data-tab": "Region"})
    files = [(name, part, "application/octet-stream") for name, part in parts(write(tmp_path / "wards.shp")).items()]
    labelled(app.file_uploader, "Or upload a boundary").set_value(files)
    run_in(app, "Region")
    labelled(app.multiselect, "Features").select("East")
    submit(app, "Region", "Apply", **{"Buffer (km)": "5"})
    events = workspace.catalogue
    assert events.window.area == pytest.approx(km2(EAST), rel=1e-5) and len(events.outside) > 0
    assert "in East (" in text_of(app)

    source = supply(workspace)
    lines = recipe(source.origin, [SimpleNamespace(method="em", settings=FitSettings(), stopped=False)])
    assert "--region=wards.zip --region-feature=East --buffer=5.0" in lines.shell and "'wards.zip'" in lines.python
    assert source.files["wards.zip"]() == workspace.data.options.region.data


def test_the_app_never_reads_a_region_by_its_path(tmp_path):
    source = Source("events.csv", csv(clustered_frame()))
    for path in (write(tmp_path / "private.geojson"), tmp_path / "absent.geojson"):
        with pytest.raises(HawkesError, match="does not open a region by its path"):
            source.read(DataOptions(region=str(path)))
