# Each target sets up what it needs in .venv. ARGS is passed on: make demo ARGS="--headless --duration 10"

PYTHON ?= python3
BIN := .venv/bin
SET_UP := "$(PYTHON)" -m build_support.environment
CONDA ?= $(firstword $(foreach tool,micromamba mamba conda,$(shell command -v $(tool))))
PYTEST := -m pytest --numprocesses 2 --dist loadgroup
OLDEST ?= .venv-oldest
# From a recording to a moving limb, and whatever else leans on a library's details.
MAIN_JOB := test/test_api.py test/test_stored_files.py test/bags test/cli test/console test/robots test/signals \
	test/sources/export test/sources/files test/ros/test_console_node.py test/ros/test_graph.py

.NOTPARALLEL:
.PHONY: install install-neural install-dev gazebo demo test test-slow test-oldest lint bench docs python-version

install: python-version
	@$(SET_UP)

install-neural: python-version
	@$(SET_UP) neural

install-dev: python-version
	@$(SET_UP) dev neural

# Harmonic's own Python bindings cannot be installed beside it. The next release's talk to it, from a prefix of their own.
gazebo: .gazebo/sim/.installed .gazebo/bindings/.installed

.gazebo/sim/.installed: PACKAGES := gz-sim8=8.10
.gazebo/bindings/.installed: PACKAGES := python=3.11 gz-transport14-python=14.1 gz-msgs11-python=11.1
.gazebo/%/.installed:
	@test -n "$(CONDA)" || { echo "Error: Gazebo comes from conda-forge. Install micromamba, mamba or conda." >&2; exit 1; }
	rm -rf $(@D)
	"$(CONDA)" create --yes --quiet --prefix "$(CURDIR)/$(@D)" --override-channels --channel conda-forge $(PACKAGES)
	touch $@

demo: install
	$(BIN)/bci-limb demo $(if $(filter --profile% --driver% --task% --speed%,$(ARGS)),,--task drink) $(ARGS)

test: install-dev
	$(BIN)/python $(PYTEST) -m "not slow" $(ARGS)

test-slow: install-dev
	$(BIN)/python $(PYTEST) -m slow $(ARGS)

test-oldest: python-version
	@$(SET_UP) --oldest $(OLDEST) test
	$(OLDEST)/bin/python $(PYTEST) -m "not slow" $(MAIN_JOB) $(ARGS)

lint: python-version
	@$(SET_UP) dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: install-dev
	$(BIN)/python -m benchmarks $(ARGS)

docs: python-version
	@$(SET_UP) dev
	$(BIN)/python docs/make_reference.py
	$(BIN)/mkdocs build --strict

python-version:
	@"$(PYTHON)" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || { \
		echo "Error: $(PYTHON) is not Python 3.11 or newer. Install one and name it: make PYTHON=python3.12" >&2; \
		exit 1; }
