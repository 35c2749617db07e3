from tests.sources import ROOT, imported_by

PACKAGE = ROOT / "hawkes_core"
LAYERS = [
    "cli",
    "ui",
    "precompile",
    "report",
    "plots",
    "io",
    "analysis",
    "estimators",
    "simulation",
    "model",
    "events",
    "kernels",
    "runtime",
    "declarations",
]


def imports():
    for layer in LAYERS:
        for path in (PACKAGE / layer).rglob("*.py"):
            yield from ((layer, path.name, name) for name in imported_by(path))


def test_imports_point_down():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)
    upward = [
        (layer, file, name)
        for layer, file, name in imports()
        if name[0] == "hawkes_core" and name[1] in LAYERS[: LAYERS.index(layer)]
    ]
    assert upward == []


def test_only_the_ui_imports_streamlit():
    assert {layer for layer, _, name in imports() if name[0] == "streamlit"} == {"ui"}


def test_the_shared_text_stands_below_every_layer():
    assert "hawkes_core" not in (PACKAGE / "text.py").read_text(encoding="utf-8")
