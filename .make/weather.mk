# The shipped weather model, and its score. See docs/weather.md.

# Daily sea-level pressure from NCEP/NCAR Reanalysis 1, as the variable slp.
PRESSURE ?= data/ncep_slp_natl_2001-2010.nc

.PHONY: model-weather bench-weather

model-weather: build
	bin/sda train --data '$(PRESSURE)' --period 2001/2008 --backend $(BACKEND) --seed 1 --steps 3000 --out out/weather.safetensors
	go run ./cmd/tools/ship out/weather.safetensors web/models/weather.safetensors

# This needs the file under its usual name, in any folder.
bench-weather: build
	go run ./cmd/tools/recordbench -data "$$(dirname '$(PRESSURE)')" weather
