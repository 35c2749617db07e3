import copy
import functools
import io
import json
import operator
import zipfile

import numpy as np
import pytest

from hawkes_core.errors import HawkesError
from hawkes_core.io import limits
from hawkes_core.io.project import archive as project_archive
from hawkes_core.io.project.saving import VERSION, open_project
from tests.io.projects import VERSION_1, VERSION_2, assert_same, rescored


def unpacked(path):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    return json.loads(members.pop("project.json")), members


DATA = VERSION_1.read_bytes()
DOCUMENT, MEMBERS = unpacked(VERSION_1)
CHANGING_DOCUMENT, CHANGING_MEMBERS = unpacked(VERSION_2)
FITS = {fit["method"]: fit for fit in DOCUMENT["fits"] if fit["test_span"]}


def packed(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def with_one_fit(method):
    """In place of a method, "changing" gives the version 2 fixture with its truth and its first fit."""
    if method == "changing":
        return copy.deepcopy(CHANGING_DOCUMENT | {"fits": CHANGING_DOCUMENT["fits"][:1]})
    return copy.deepcopy(DOCUMENT | {"truth": None, "simulation": None, "fits": [FITS[method]]})


def edited(path, change, method="exact"):
    """The fixture with one fit, and one field or array replaced by ``change`` or by what it returns."""
    document, members = with_one_fit(method), MEMBERS | CHANGING_MEMBERS
    *route, last = (int(key) if key.isdigit() else key for key in path.replace("fit.", "fits.0.").split("."))
    holder = functools.reduce(operator.getitem, route, document)
    if callable(change):
        stream = io.BytesIO()
        np.save(stream, change(np.load(io.BytesIO(members[holder[last]]))))
        members[change := "edited.npy"] = stream.getvalue()
    holder[last] = change
    text = json.dumps(document)
    return packed({"project.json": text} | {name: content for name, content in members.items() if name in text})


def first(value):
    def change(array):
        array.flat[0] = value
        return array

    return change


BACKGROUND, TRIGGERING = "fit.model.background", "fit.model.triggering"
LEVEL = "fit.model.level"
FIXED_LEVEL = "truth.background.level_path"


@pytest.mark.parametrize(
    ("path", "change", "method"),
    [
        ("events.t", lambda t: t[::-1], "exact"),
        ("events.t", first(np.nan), "exact"),
        ("events.x", lambda x: x[1:], "exact"),
        ("events.y", first(np.inf), "exact"),
        ("events.types", first(2), "exact"),
        ("events.types", first(-1), "exact"),
        ("events.types", lambda types: types.astype(float), "exact"),
        ("events.magnitudes", first(np.inf), "exact"),
        ("events.type_names", ["a", "a"], "exact"),
        ("events.time_origin", "NaT", "exact"),
        ("events.window", {"xmin": 0, "ymin": 0, "xmax": 1, "ymax": 1}, "exact"),
        ("events.name", "\ud83d", "exact"),
        ("fit.test_span.stop", 10**6, "exact"),
        ("fit.test_span", None, "exact"),
        ("fit.validation_span", DOCUMENT["fits"][0]["test_span"], "exact"),
        ("fit.train_nll", float("nan"), "exact"),
        ("fit.kept_step", 10**6, "exact"),
        (f"{BACKGROUND}.uniform", first(-1), "exact"),
        (f"{BACKGROUND}.amplitude", lambda a: a[..., :1], "exact"),
        (f"{BACKGROUND}.anchors", None, "exact"),
        (f"{BACKGROUND}.anchors.kind", first(2), "exact"),
        (f"{BACKGROUND}.anchors.t", lambda t: t[::-1], "exact"),
        (f"{BACKGROUND}.anchors.x", first(1e200), "exact"),
        (f"{BACKGROUND}.anchors.weight", lambda w: w[1:], "exact"),
        (f"{BACKGROUND}.anchors.scale", first(0), "sd"),
        (f"{BACKGROUND}.weekly_cycle", lambda c: c[:24], "multiscale"),
        (f"{TRIGGERING}.amplitude", lambda a: a[:, :, 1:], "multiscale"),
        (f"{TRIGGERING}.rates", first(0), "exact"),
        (f"{TRIGGERING}.rates", lambda r: np.tile(r, 2), "exact"),
        (f"{TRIGGERING}.covariances", first(-1), "exact"),
        (f"{TRIGGERING}.covariances", lambda c: np.array([[[1.0, 2], [2, 1]]]), "exact"),
        (f"{TRIGGERING}.covariances", lambda c: c * 1e-60, "exact"),
        (f"{TRIGGERING}.classes.n_types", 3, "exact"),
        (f"{TRIGGERING}.classes.magnitude_knots", lambda k: k[::-1], "multiscale"),
        (f"{TRIGGERING}.classes.widening", 1.0, "multiscale"),
        (f"{TRIGGERING}.classes.widening", 1e4, "sd"),
        (f"{TRIGGERING}.typical.types", first(9), "exact"),
        (f"{TRIGGERING}.omori", {"c": 1, "p": 1.1}, "multiscale"),
        (f"{TRIGGERING}.omori.c", 0, "sd"),
        (f"{BACKGROUND}.season", lambda s: s[:72], "changing"),
        (f"{BACKGROUND}.season", first(-1), "changing"),
        (f"{FIXED_LEVEL}.values", lambda v: v[:0], "changing"),
        (f"{FIXED_LEVEL}.values", lambda v: v[:, :1], "changing"),
        (f"{FIXED_LEVEL}.bin_width", 0, "changing"),
        ("truth.level", CHANGING_DOCUMENT["fits"][0]["model"]["level"], "changing"),
        (f"{LEVEL}.bin_width", 1e-9, "changing"),
        (f"{LEVEL}.start", -1e200, "changing"),
        (f"{LEVEL}.memories", first(0), "changing"),
        (f"{LEVEL}.memories", lambda m: np.tile(m, 100), "changing"),
        (f"{LEVEL}.coefficients", lambda c: c[1:], "changing"),
        (f"{LEVEL}.coefficients", lambda c: 0 * c, "changing"),
        (f"{LEVEL}.odds", lambda odds: odds[1:], "changing"),
        (f"{LEVEL}.odds", first(-1), "changing"),
        (f"{LEVEL}.weigher", CHANGING_DOCUMENT["fits"][0]["model"], "changing"),
        (f"{LEVEL}.weigher", CHANGING_DOCUMENT["truth"], "changing"),
        (f"{LEVEL}.weigher.background.anchors.kind", first(1), "changing"),
    ],
)
def test_the_faulty_field_is_named(path, change, method):
    with pytest.raises(HawkesError, match=rf"damaged: \S*\b{path.split('.')[-1]} "):
        open_project(edited(path, change, method))


def test_a_weigher_without_a_background_is_refused():
    with pytest.raises(HawkesError, match="weigher has a background of zero"):
        open_project(edited(f"{LEVEL}.weigher.background.uniform", first(0), "changing"))


def test_an_array_of_objects_is_never_unpickled():
    with pytest.raises(HawkesError, match="an array cannot be read"):
        open_project(edited("events.t", lambda t: t.astype(object)))


def paths(node, route=()):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node[:1]) if isinstance(node, list) else ():
        yield ".".join(map(str, (*route, key)))
        yield from paths(value, (*route, key))


@pytest.mark.parametrize("method", ["sd", "multiscale", "changing"])
def test_any_odd_value_gives_a_clear_error_or_finite_scores(method):
    rng, refused = np.random.default_rng(0), 0
    odd = [None, -1, 0, 1e308, 10**400, float("nan"), "text", [], [[]], {}, True, DOCUMENT["events"]["x"]]
    for path in (every := [path for path in paths(with_one_fit(method)) if not path.startswith("axis_orders.")]):
        try:
            project = open_project(edited(path, odd[rng.integers(len(odd))], method))
        except HawkesError:
            refused += 1
        else:
            assert all(np.isfinite(rescored(fit)).all() for fit in project.fits), path
    assert refused > 0.7 * len(every)


def test_flipped_bits_and_lost_ends_never_change_what_opens():
    rng, whole = np.random.default_rng(0), open_project(DATA)
    for position in (*rng.integers(len(DATA), size=15), *rng.integers(len(DATA) - 4000, len(DATA), size=15)):
        with pytest.raises(HawkesError):
            open_project(DATA[:position])
        data = bytearray(DATA)
        data[position] ^= 1 << rng.integers(8)
        try:
            project = open_project(bytes(data))
        except HawkesError:
            continue
        assert_same(whole, project)


@pytest.mark.parametrize(
    ("path", "value"),
    [("version", VERSION + 1), ("fit.method", "later"), ("settings.later", 1), ("data_options.later", 1)],
)
def test_a_newer_file_asks_for_an_update(path, value):
    with pytest.raises(HawkesError, match="Update Hawkes Lab"):
        open_project(edited(path, value))


def test_other_files_are_told_apart_from_damage(tmp_path):
    for data in (b"", b"t,x,y\n1,2,3\n", packed({"a.csv": "t"}), packed({"project.json": "{}"})):
        with pytest.raises(HawkesError, match="not a Hawkes Lab project"):
            open_project(data)
    for data in (DATA[:-100], packed({"project.json": json.dumps(DOCUMENT)}), packed({"project.json": "[" * 10**5})):
        with pytest.raises(HawkesError, match="damaged"):
            open_project(data)
    with pytest.raises(HawkesError, match="no file"):
        open_project(tmp_path)


@pytest.mark.parametrize(
    ("module", "limit", "value"),
    [
        (limits, "MAX_UNPACKED_BYTES", len(DATA) + 1),
        (limits, "MAX_UNPACKED_BYTES", 100),
        (limits, "MAX_ROWS", 100),
        (project_archive, "MAX_DOCUMENT_BYTES", 100),
    ],
)
def test_an_oversized_project_is_refused(monkeypatch, module, limit, value):
    monkeypatch.setattr(module, limit, value)
    with pytest.raises(HawkesError, match=r"limit of|at most"):
        open_project(VERSION_1)


@pytest.mark.parametrize("all_data", [False, True])
def test_a_missing_setting_is_not_damage(all_data):
    fit = next(fit for fit in DOCUMENT["fits"] if fit["settings"]["all_data"] == all_data)
    document = DOCUMENT | {"settings": {}, "fits": [fit | {"settings": {}}]}
    project = open_project(packed({"project.json": json.dumps(document)} | MEMBERS))
    assert (project.settings.features, project.fits[0].settings.features) == (60, 60)
    assert project.fits[0].settings.all_data == all_data
