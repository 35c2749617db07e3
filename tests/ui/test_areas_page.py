from dataclasses import replace

import pytest

from hawkes_core import HawkesError
from hawkes_core.io import DataOptions
from hawkes_core.io.gis.files import GisFile
from tests.districts import town_events, zipped_districts
from tests.ui.events import fitted, open_page, text_of, workspace_of


def test_without_areas_the_page_says_where_to_add_them():
    assert "Upload one in the Data page's Areas tab" in text_of(open_page("areas"))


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
