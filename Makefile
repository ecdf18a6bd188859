# Each target sets up what it needs in .venv, at the versions in requirements.lock.
PYTHON ?= python3
VENV ?= .venv
R_ENV ?= .r-env
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint requirements.lock

SPECS := $(wildcard reports/*.yaml)
SOURCE := $(shell find reprokit -type f -not -name '*.pyc')

# One report that fails, or a PDF that lacks Pango, does not hold up the others.
MAKEFLAGS += --keep-going

.PHONY: reports audit verify test r-env test-r lint bench docs lock clean

reports: $(foreach kind,html pdf json,$(SPECS:reports/%.yaml=build/%.$(kind)))

build/%.html build/%.pdf build/%.json: reports/%.yaml $(SOURCE) requirements.lock | $(VENV)/.runtime
	$(BIN)/reprokit build --depfile -o build $<

audit: $(VENV)/.runtime
	$(BIN)/reprokit audit $(SPECS)

verify: $(VENV)/.runtime
	$(BIN)/reprokit verify $(SPECS)

test: $(VENV)/.test
	$(BIN)/python -m pytest --numprocesses auto

# A current R, the packages that reprokit is held against, and a Python with rpy2. It needs micromamba.
r-env: $(R_ENV)/.made

# The tests in that environment, where a live R must give the stored answers and no tool may be missing.
test-r: r-env
	PATH="$(abspath $(R_ENV))/bin:$$PATH" REPROKIT_REQUIRE_TOOLS=1 $(MAKE) test VENV=$(R_ENV)

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# docs/performance.md lists what the peers need. PUBLISHED=FOLDER adds NIST's data sets.
bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks $(PUBLISHED)

# Brings the generated tables in docs/spec.md and docs/methods/ up to date.
docs: $(VENV)/.runtime
	$(BIN)/python -m reprokit._report.reference docs

lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --no-annotate \
		--custom-compile-command 'make lock' --quiet --output-file requirements.lock

clean:
	rm -rf build

$(R_ENV)/.made: environment.yml
	micromamba $(if $(wildcard $(R_ENV)/conda-meta),install,create) --yes --quiet --prefix "$(abspath $(R_ENV))" --file $<
	touch $@

$(VENV)/.runtime: pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(INSTALL) --editable .
	$(BIN)/python -m compileall -q reprokit
	touch $@

$(VENV)/.test: $(VENV)/.runtime
	$(INSTALL) --editable '.[test,lint]'
	touch $@

$(VENV)/.bench: $(VENV)/.test
	$(INSTALL) --editable '.[bench]'
	touch $@

-include $(SPECS:reports/%.yaml=build/%.d)
