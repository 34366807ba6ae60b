PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint setup wheel lock pins lowest

demo: $(VENV)/.demo
	$(BIN)/mibelcast demo

# Even two cores get three workers, since the daemon's tests mostly wait.
# They fill the cores, where further threads would only spin, and keep the memory that they free.
test: export OMP_NUM_THREADS := 1
test: export POLARS_MAX_THREADS := 1
test: export MALLOC_MMAP_THRESHOLD_ := 33554432
test: export MALLOC_TRIM_THRESHOLD_ := 268435456
test: setup
	$(BIN)/pytest --numprocesses=3 --dist=loadfile --no-loadscope-reorder

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

setup: $(VENV)/.ready

$(VENV)/.ready: requirements.lock pyproject.toml
	$(install)
	touch $(VENV)/.demo

$(VENV)/.demo: requirements-demo.lock pyproject.toml
	$(install)

define install
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --no-deps $(PIP_FLAGS) --requirement $<
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
endef

# After a stage's code_version was raised, or a model added.
pins: setup
	$(BIN)/python -m tests.pipeline.pins

wheel: setup
	$(BIN)/pip wheel --quiet --no-deps --no-build-isolation --wheel-dir dist .

# Keeps the pinned versions that still fit pyproject.toml.
lock: setup
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock
	$(BIN)/uv pip compile --group demo --constraint requirements.lock --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements-demo.lock

# Tries the lower bounds of pyproject.toml, in an environment and a home of their own.
LOWEST := .venv-lowest
lowest: export MIBELCAST_HOME := $(abspath $(LOWEST))/home
lowest: setup
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct ".[cluster]"
	$(LOWEST)/bin/mibelcast --help >/dev/null
	$(LOWEST)/bin/mibelcast demo
	export MIBELCAST_HOME=$$MIBELCAST_HOME/demo && set -e; \
	$(LOWEST)/bin/mibelcast short-term --from 2025-06-10; \
	$(LOWEST)/bin/mibelcast export --month 2025-06 --out $(LOWEST)/forecast.xlsx; \
	$(LOWEST)/bin/mibelcast sql "FROM month_prices"; \
	$(LOWEST)/bin/mibelcast status
