# Needs only make and Python 3.11 to 3.13. Choose another with `make PYTHON=python3.12 ...`.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
PARALLEL := --numprocesses auto --maxprocesses 4 --dist loadfile

.PHONY: demo install test test-all lint format pins record

# Runs the made-up publisher. Pass options like this: make demo ARGS="--port 8080"
demo: install
	@exec $(BIN)/python manage.py demo $(ARGS)

install: .venv/.installed-requirements

# Each worker has a core, so NumPy's threads would only get in each other's way.
test test-all: export OPENBLAS_NUM_THREADS = 1

# The quick tests that need no browser and no service.
test: .venv/.installed-requirements-test
	$(BIN)/python -m pytest $(PARALLEL) $(ARGS)

# Also needs Chromium, PostgreSQL and Redis.
test-all: .venv/.installed-requirements-test
	$(BIN)/python -m pytest $(PARALLEL) -m "" $(ARGS)

lint: .venv/.installed-requirements-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	DJANGO_SETTINGS_MODULE=tests.settings $(BIN)/python manage.py makemigrations --check --dry-run

format: .venv/.installed-requirements-lint
	$(BIN)/ruff format .

# At a release: stores a site and the public names, which later releases are tested against.
record: .venv/.installed-requirements-test
	$(BIN)/python -m pytest --record tests/adlot/test_public_interface.py \
		tests/adlot/test_python_names.py tests/adlot/backups/test_stored_sites.py

# After a change to the dependencies in pyproject.toml. With ARGS=--upgrade, takes new releases.
COMPILE := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 \
	--no-annotate --custom-compile-command "make pins" $(ARGS)
pins: $(BIN)/pip
	$(PIP) uv
	$(COMPILE) -o requirements.txt
	$(COMPILE) -o requirements-test.txt --extra test -c requirements.txt
	$(COMPILE) -o requirements-lint.txt --extra test --extra lint -c requirements-test.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info[:2] <= (3, 13) or sys.exit( \
	"Adlot needs Python 3.11 to 3.13. Name one like this: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.installed-%: %.txt | $(BIN)/pip
	@echo "Installing $< into .venv; the first time takes a minute or two."
	@$(PIP) -r $<
	@touch $@
