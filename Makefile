# `make run ARGS="--data-dir DIR"` and `make test ARGS="-k project"` pass ARGS on.
PYTHON ?= python3
# Test files run side by side. Each stays in one process, so that its tests share their fits.
WORKERS ?= 2
BIN := .venv/bin
INSTALLED := .venv/installed
SOURCE := $(wildcard hawkes_core app.py pages benchmarks scripts)

.PHONY: run test lint bench setup

run: setup
	$(BIN)/hawkes-lab $(ARGS)

test: setup
	$(BIN)/pytest --numprocesses=$(WORKERS) --dist=loadfile $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy $(SOURCE)

bench: setup
	$(BIN)/python -m benchmarks $(ARGS)

# Compiles the kernels on all cores, unless they are in the cache.
setup: $(INSTALLED)
	@$(BIN)/python -m hawkes_core.cli.compile

$(INSTALLED): pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Hawkes Lab needs Python 3.11 or later. Name yours, as in: make run PYTHON=python3.12" >&2; exit 1; }
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --disable-pip-version-check --no-compile --editable '.[dev]'
	@# pip would byte-compile on one core, and over a quarter of it would be the libraries' own tests. As in pip, a
	@# file that does not compile is no error, since some are templates.
	@$(BIN)/python -m compileall -qq -j 0 -x '/tests/' .venv/lib hawkes_core || true
	touch $@
