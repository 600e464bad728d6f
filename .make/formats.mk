# sda's readers and writers of NetCDF, Zarr and GeoTIFF beside Python's. See docs/formats.md.

# A folder of .nc files and .zarr stores.
FOLDER ?=
# Point this at a Python that has cmd/tools/peers/formats/requirements.txt to skip their installation.
FORMATS_PYTHON ?= .tools/formats/bin/python
FORMATS_INSTALLED := $(if $(filter .tools/%,$(FORMATS_PYTHON)),.tools/formats/installed)
FUZZ_TIME ?= 1m

.PHONY: check-formats check-geotiff format-samples fuzz-formats

check-formats: $(FORMATS_INSTALLED)
	@test -d '$(FOLDER)' || { echo 'Name a folder of files: make check-formats FOLDER=...' >&2; exit 2; }
	go build -o bin/arrays ./cmd/tools/arrays
	$(FORMATS_PYTHON) cmd/tools/peers/formats/compare.py bin/arrays '$(FOLDER)'

check-geotiff: $(FORMATS_INSTALLED)
	go build -o bin/sda-geotiff ./cmd/sda
	$(FORMATS_PYTHON) cmd/tools/peers/formats/rasters.py check bin/sda-geotiff

# Rewrites the samples that the tests read, and what Python reads in them.
format-samples: $(FORMATS_INSTALLED)
	$(FORMATS_PYTHON) cmd/tools/peers/formats/samples.py internal/format
	$(FORMATS_PYTHON) cmd/tools/peers/formats/rasters.py samples internal/format/geotiff/testdata

fuzz-formats:
	for package in codec geotiff hdf5 netcdf zarr; do \
		go test -run '^$$' -fuzz . -fuzztime $(FUZZ_TIME) -fuzzminimizetime 20x ./internal/format/$$package || exit; \
	done

.tools/formats/installed: cmd/tools/peers/formats/requirements.txt
	python3 -m venv .tools/formats
	.tools/formats/bin/python -m pip install --quiet --requirement $<
	touch $@
