# The Python package. See docs/python.md.

PYTHON ?= python3
PYTHON_BIN := $(CURDIR)/.tools/python/bin

.PHONY: python-tools test-python

python-tools: .tools/python/installed

# The tests run in an empty folder, so they can only import what pip installed.
test-python: python-tools
	$(PYTHON_BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --force-reinstall ./cmd/python
	$(PYTHON_BIN)/python -m pip check
	$(PYTHON_BIN)/ruff check --no-cache cmd/python
	cd cmd/python && $(PYTHON_BIN)/mypy --cache-dir $(CURDIR)/.tools/python/mypy .
	folder=$$(mktemp -d) && trap 'rm -rf "$$folder"' EXIT && cp cmd/python/tests/*.py "$$folder" && cd "$$folder" && $(PYTHON_BIN)/pytest --quiet

.tools/python/installed: cmd/python/tests/requirements.txt
	$(PYTHON) -m venv .tools/python
	$(PYTHON_BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --requirement $<
	touch $@
