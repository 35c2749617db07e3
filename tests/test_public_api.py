import dataclasses
import inspect
import re
import subprocess
import sys
import warnings
from importlib.metadata import version

import pytest
from click.testing import CliRunner

import hawkes_core as hawkes
from hawkes_core import estimators
from hawkes_core.cli import main
from tests.io.projects import clustered_events

ONE_STEP = hawkes.FitSettings(steps=1)
CALLABLES = [name for name in hawkes.__all__ if not name.endswith(("Error", "Warning"))]


@pytest.fixture(scope="module")
def events():
    return clustered_events(2)


def documented_names(docstring):
    """Those that head an entry, such as "x, y", under Parameters or Attributes."""
    section = re.search(r"^(?:Parameters|Attributes)\n-+\n(.*?)(?:\n\n\w+\n-+\n|\Z)", docstring, re.S | re.M)
    heads = [line.split(" : ")[0] for line in section[1].splitlines() if not line.startswith(" ")] if section else []
    return {name.strip("* ") for head in heads for name in head.split(",") if name}


@pytest.mark.parametrize("name", CALLABLES)
def test_a_public_name_documents_its_parameters_and_its_result(name):
    public = getattr(hawkes, name)
    signature = inspect.signature(public)
    docstring = inspect.getdoc(public)
    assert documented_names(docstring) == set(signature.parameters)
    if inspect.isfunction(public) and signature.return_annotation is not None:
        assert "Returns\n-------" in docstring


def test_the_docstring_of_fit_names_every_method():
    assert all(f'"{method}"' in hawkes.fit.__doc__ for method in estimators.METHODS)


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, hawkes_core; print(hawkes_core.__version__, {'numba', 'numpy', 'pandas'} & set(sys.modules))"
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert printed.split() == [version("hawkes-lab"), "set()"]


@pytest.mark.parametrize(
    "call",
    [
        lambda events: hawkes.fit(events, "em", ONE_STEP),
        lambda events: hawkes.fit_before(events, 50, "em", ONE_STEP).fit,
    ],
)
def test_a_fit_that_has_not_converged_warns_its_caller_and_says_so(call, events):
    with pytest.warns(hawkes.ConvergenceWarning, match="em fit has not converged") as caught:
        result = call(events)
    assert [warning.filename for warning in caught] == [__file__]
    assert "not converged" in repr(result) and "not converged" in result._repr_html_()


def test_other_fits_raise_no_python_warning(events, tmp_path):
    events.to_frame().to_csv(tmp_path / "events.csv", index=False)
    with warnings.catch_warnings(action="error", category=hawkes.ConvergenceWarning):
        assert "converged" not in repr(hawkes.fit(events, "em"))
        points = []
        assert "stopped early" in repr(hawkes.fit(events, "em", progress=points.append, stop=lambda: bool(points)))
        assert not estimators.fit(events, "em", ONE_STEP).converged
        for command in (["fit"], ["forecast", "--horizon", "1"]):
            words = [*command, str(tmp_path / "events.csv"), "--method", "em", "--steps", "1"]
            assert CliRunner().invoke(main, words, catch_exceptions=False).exit_code == 0


def test_a_fit_shows_as_a_table_with_its_text_escaped(events):
    result = hawkes.fit(events, "em")
    shown = result._repr_html_()
    assert shown.count("<tr>") == events.n_types**2 and f"{result.excitation[0, 0]:.4g}" in shown
    assert "&lt;b&gt;x&lt;/b&gt;" in shown and "<b>" not in shown
    assert "<i>" not in dataclasses.replace(result, warnings=("<i>",))._repr_html_()


def test_natural_slips_get_a_remedy(events):
    slips = {
        "given a DataFrame.*read": lambda: hawkes.fit(events.to_frame(), "em"),
        r"Give its \.catalogue": lambda: hawkes.fit(hawkes.load(events.to_frame()), "em"),
        "FitSettings": lambda: hawkes.fit(events, "em", {"steps": 1}),
        "no method": lambda: hawkes.fit(events, ["em", "sd"]),
        "fit_before": lambda: hawkes.forecast(events, None, 1),
        "needs a fit": lambda: hawkes.diagnose(events),
        r"decluster\(result\)": lambda: hawkes.decluster(events),
        "not a project": lambda: hawkes.save_project(events, "never-written.hawkes"),
    }
    for remedy, slip in slips.items():
        with pytest.raises(hawkes.HawkesError, match=remedy):
            slip()


def test_a_fit_can_be_declustered_directly(events):
    result = hawkes.fit(events, "em")
    of_fit = hawkes.decluster(result, slow_as_offspring=True).to_frame()
    of_model = hawkes.decluster(result.model, events, slow_as_offspring=True).to_frame()
    needs_the_fit = ["prompt_probability", "slow_probability"]
    assert of_fit.drop(columns=needs_the_fit).equals(of_model.drop(columns=needs_the_fit))
