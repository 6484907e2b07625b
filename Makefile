PYTHON ?= python3
BIN := .venv/bin
# A file's tests share their data, so they go to one worker. tests/conftest.py sets the order.
# Every worker and server imports the whole project, so they share bytecode.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 \
	--dist=loadfile --no-loadscope-reorder

.PHONY: run test test-slow lint bench

run: .venv/installed-run
	$(BIN)/python manage.py serve $(ARGS)

test: .venv/installed-dev
	$(PYTEST) -m "not slow" $(ARGS)

test-slow: .venv/installed-dev
	$(PYTEST) -m slow $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-dev .venv/installed-bench
	$(BIN)/python -m tests.benchmarks $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Denkidai needs Python 3.11 or later. Try: make run PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed-run: requirements.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --requirement $< --editable .
	touch $@

.venv/installed-%: requirements-%.txt .venv/installed-run
	$(BIN)/pip install --quiet --requirement $<
	touch $@
