# Needs only make and Python 3.11 or later. ARGS goes to the command: `make demo ARGS="--port 8001"`.
PYTHON ?= $(shell command -v python3.11 || command -v python3)
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --disable-pip-version-check --constraint constraints.txt --editable
# Compiling every installed file takes minutes, so Python compiles and keeps only those that it imports.
unexport PYTHONDONTWRITEBYTECODE
# Whole files go to a worker, because the tests of a file share its server.
PARALLEL := --numprocesses auto --maxprocesses 8 --dist loadfile --no-loadscope-reorder

.PHONY: demo test test-quick test-postgresql faults lint format install-checks bench constraints openapi freeze
.PRECIOUS: $(VENV)/has-%

demo: $(VENV)/has-bondtrack
	$(BIN)/bondtrack demo $(ARGS)

test: $(VENV)/has-test
	$(BIN)/python -m pytest $(PARALLEL) $(ARGS)

# For the edit loop. tests/fixtures/selection.py marks as slow the tests that need a server or a browser, or that draw
# random examples. Give `@pytest.mark.slow` to any other that --durations shows to take about a second or more.
# The ignored folders and plugin serve only slow tests, and take seconds to import.
QUICK := -m "not slow" --ignore tests/browser --ignore tests/faults -p no:schemathesis --durations 5
test-quick: $(VENV)/has-test
	$(BIN)/python -m pytest $(PARALLEL) $(QUICK) $(ARGS)

test-postgresql: $(VENV)/has-test
	$(BIN)/python -m tests.on_postgresql $(PARALLEL) $(ARGS)

# The long form of tests/faults. `make test` includes the short one.
faults: $(VENV)/has-test
	$(BIN)/python -m pytest tests/faults --long --capture=no $(ARGS)

# As a module, mypy finds our `tests` before the one that toleranceinterval installs.
lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djlint --check templates
	$(BIN)/python -m tests.stylesheets --check
	$(BIN)/lint-imports
	$(BIN)/python -m mypy

# Lays out Python, templates and stylesheets as `lint` wants them.
format: $(VENV)/has-lint
	$(BIN)/ruff format .
	$(BIN)/djlint --reformat --quiet --warn templates
	$(BIN)/python -m tests.stylesheets

# What `test` and `lint` need, in one install instead of three.
install-checks: $(VENV)/pyvenv.cfg
	$(INSTALL) ".[test,lint]"
	@touch $(VENV)/has-bondtrack $(VENV)/has-test $(VENV)/has-lint

bench: $(VENV)/has-test $(VENV)/has-bench
	$(BIN)/python -m tests.benchmarks $(ARGS)

openapi: $(VENV)/has-test
	@mkdir -p build
	$(BIN)/python -m django spectacular --settings tests.settings --format openapi-json --fail-on-warn --file build/openapi.json
	$(BIN)/python -m json.tool --indent 1 --no-ensure-ascii build/openapi.json docs/openapi.json

# Keeps what this version promises to later ones, in tests/releases. Never run it for a version that is released.
freeze: openapi
	$(BIN)/python -m tests.releases.freeze

# Pins the newest versions that pyproject.toml allows.
constraints:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/python -m pip install --quiet --editable ".[test,lint,bench]"
	build/pins/bin/python -m pip freeze --exclude-editable > constraints.txt

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "BondTrack needs Python 3.11 or later.")'
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(VENV)/has-bondtrack: pyproject.toml constraints.txt $(VENV)/pyvenv.cfg
	@echo "Installing into $(VENV). The first time, this takes a minute or two."
	$(INSTALL) .
	@touch $@

$(VENV)/has-%: $(VENV)/has-bondtrack
	$(INSTALL) ".[$*]"
	@touch $@
