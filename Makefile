PYTHON ?= python3
BIN := .venv/bin
# Node, for the checks of the scripts only, comes with the Python development tools.
NPM := PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/npm --silent
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
BENCH := $(BIN)/python -m benchmarks
ON_DATA := $(if $(DATA),--data "$(DATA)")

.PHONY: run test lint format bench browser

run: .venv/run-ready
	$(BIN)/fnjm-dashboard $(ARGS)

# With ARGS, only those of pytest's tests, and in one process unless they say otherwise.
test: browser node_modules/.ready
	$(if $(ARGS),,$(NPM) test)
	$(BIN)/pytest $(or $(ARGS),--numprocesses 2 --dist loadfile)

lint: node_modules/.ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(NPM) run lint

format: node_modules/.ready
	$(BIN)/ruff format .
	$(NPM) run format

bench: browser
	$(BENCH).solver $(ON_DATA)
	$(BENCH).search $(ON_DATA)
	$(BENCH).scaling $(ON_DATA)
	$(BENCH).loading
	$(BENCH).year
	$(BENCH).page $(ON_DATA)
	$(BENCH).waiting month
	$(BENCH).waiting grid $(ON_DATA)
	$(BENCH).waiting simulation
	$(BENCH).map
	$(BENCH).summaries
	$(BENCH).calibrated $(ON_DATA)

# The system's Chromium where there is or can be one; otherwise Playwright's own.
browser: .venv/dev-ready
	@command -v chromium >/dev/null \
		|| { [ "$$(id -u)" = 0 ] && [ -f /etc/debian_version ] && apt-get update -qq && apt-get install -y -qq chromium; } \
		|| $(BIN)/playwright install chromium

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "FNJM needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/run-ready: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/dev-ready: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[dev]"
	touch $@ .venv/run-ready

node_modules/.ready: package-lock.json .venv/dev-ready
	$(NPM) ci --ignore-scripts --loglevel error
	touch $@
