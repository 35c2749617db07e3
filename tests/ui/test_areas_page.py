from dataclasses import replace

import pytest

from hawkes_core import HawkesError
from hawkes_core.io import DataOptions
from hawkes_core.io.gis.files import GisFile
from tests.districts import NAMES, town_events, zipped_districts
from tests.ui.events import checked, fitted, labelled, open_page, text_of, workspace_of


def test_the_page_takes_a_layer_itself_and_ranks_the_areas_before_any_fit(tmp_path):
    app = open_page("areas", workspace_of(town_events()))
    checked(app.file_uploader[0].set_value([("notes.txt", b"no polygons", "text/plain")]).run())
    assert "cannot be used" in text_of(app)
    checked(app.file_uploader[0].set_value([("districts.zip", zipped_districts(tmp_path), "application/zip")]).run())
    assert f"Events are densest in {NAMES[0]}" in text_of(app) and labelled(app.button, "Fit now")
    assert app.dataframe[0].value["density"].is_monotonic_decreasing


def test_a_change_of_layer_keeps_the_fits_that_did_not_use_it(tmp_path):
    workspace = fitted(workspace_of(town_events()), "poisson")
    plain = workspace.data
    layered = plain.source.read(DataOptions(areas=GisFile("districts.zip", zipped_districts(tmp_path))))
    workspace.use(layered)
    assert workspace.fits["poisson"].catalogue.areas is layered.catalogue.areas

    workspace.configure(replace(workspace.settings, covariates="density", level="steady"))
    fitted(workspace, "spatial-poisson")
    workspace.use(plain)
    assert list(workspace.fits) == ["poisson"] and workspace.settings.covariates == ()
    workspace.use(layered)
    assert list(workspace.fits["spatial-poisson"].covariates) == ["density"]


def test_the_app_takes_areas_only_as_content(tmp_path):
    (path := tmp_path / "districts.zip").write_bytes(zipped_districts(tmp_path))
    with pytest.raises(HawkesError, match="does not open areas by their path"):
        workspace_of().data.source.read(DataOptions(covariate_areas=path))
