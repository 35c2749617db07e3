import html
import json

import pandas as pd
import pytest
import shapely
from click.testing import CliRunner

from hawkes_core import FitSettings, fit, open_project, read
from hawkes_core.cli import main
from tests.districts import NAMES, town_events, zipped_districts

COVARIATE = ["--covariates", "districts.zip", "--covariate", "log(density)", "--background", "uniform"]


@pytest.fixture(autouse=True)
def town(tmp_path, monkeypatch):
    town_events().to_csv(tmp_path / "town.csv", index=False)
    (tmp_path / "districts.zip").write_bytes(zipped_districts(tmp_path))
    monkeypatch.chdir(tmp_path)


def run(command, *words):
    return CliRunner().invoke(main, [command, "town.csv", *words], catch_exceptions=False)


def test_fit_gives_the_effects_and_the_events_by_area(tmp_path):
    printed = run("fit", "-m", "em,poisson", *COVARIATE, "--out", "out").stdout
    assert "Twice the density goes with" in printed and "association" in printed
    assert "@@=Old Town has the most events" in printed

    numbers = json.loads((tmp_path / "out" / "fit.json").read_text())
    effect = numbers["fits"]["em"]["covariates"]["log(density)"]
    assert effect.keys() == {"effect", "low", "high"} and 0 < effect["low"] < effect["effect"] < effect["high"]
    assert numbers["fits"]["poisson"]["covariates"] == {}
    events = town_events()
    assert numbers["by_area"]["Hills"]["events"] == ((events.lon > 10.5) & (events.lat > 50.5)).sum()
    assert pd.read_csv("out/areas.csv")["events"].sum() == len(events)
    assert pd.read_csv("out/covariates.csv")["effect"].tolist() == pytest.approx([effect["effect"]])
    hills = json.loads((tmp_path / "out" / "areas.geojson").read_text())["features"][3]
    assert shapely.geometry.shape(hills["geometry"]).bounds[:2] == pytest.approx((10.5, 50.5))
    assert open_project("out/project.hawkes").catalogue.areas.names == NAMES


def test_forecast_gives_areas_that_add_up_and_names_its_hot_spots():
    numbers = json.loads(
        run("forecast", "-m", "em", "--areas", "districts.zip", "--horizon", "30", "--json", "--out", "out").stdout
    )
    assert tuple(numbers["by_area"]) == NAMES
    assert sum(area["count_mean"] for area in numbers["by_area"].values()) == pytest.approx(numbers["count_mean"])
    spot = numbers["hot_spots"][0]
    assert spot["place"] == NAMES[(spot["longitude"] > 10.5) + 2 * (spot["latitude"] > 50.5)]
    assert pd.read_csv("out/forecast_areas.csv")["high"].tolist() == [
        a["count_high"] for a in numbers["by_area"].values()
    ]


def test_the_report_has_both_sections_with_the_names_escaped(tmp_path):
    run("report", "-m", "em", *COVARIATE)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Twice the density goes with" in page and "Triggered events by area" in page
    assert html.escape(NAMES[1]) in page and NAMES[1] not in page
    assert "--covariates=districts.zip" in page


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--covariates districts.zip", "needs a column"),
        ("--covariate density", "needs a layer of areas"),
        ("--areas districts.zip --covariate people", "Choose from: density"),
        ("--areas town.csv", "The areas of 'town.csv' cannot be used"),
        ("--areas districts.zip --area-names title", "no column 'title'"),
    ],
)
def test_a_mistake_names_its_cause(words, message):
    result = run("fit", *words.split())
    assert result.exit_code == 2 and message in result.stderr


@pytest.mark.filterwarnings("ignore::hawkes_core.io.DataWarning")
def test_the_german_cases_agree_with_twinstim(shared_data):
    regions = shared_data / "regions"
    cases = shared_data / "catalogues" / "germany_meningococcal_2002_2008.csv"
    events = read(cases, region=regions / "germany.geojson", areas=regions / "germany_districts.geojson")
    result = fit(events, "em", FitSettings(covariates="log_density", background="uniform"))
    assert result.covariates["log_density"].effect == pytest.approx(1.096, abs=0.1)
    assert result.test_nll < 15.00
