# Users' simulations in docs/results.md: each system's runs go through sda train --data with no flag but
# the axes, and the models are scored beside methods that know the equations. A model that exists is not trained again.

SIMULATIONS_DIR ?= dist/simulations
SIMULATIONS ?= lorenz doublewell vanderpol predators kuramoto
SIMULATION_SEEDS ?= 1 2 3
SIMULATION_CASES ?= 12

SIMULATORS = go run ./cmd/tools/simulators
SIMULATION_AXES = trajectory,step$(if $(filter kuramoto,$(1)),$(COMMA)x)
COMMA := ,

.PHONY: study-simulations $(SIMULATIONS:%=study-simulation-%)

study-simulations: $(SIMULATIONS:%=study-simulation-%)

$(SIMULATIONS:%=study-simulation-%): study-simulation-%: $(SIMULATIONS_DIR)/%.npz build
	for seed in $(SIMULATION_SEEDS); do \
		model=$(SIMULATIONS_DIR)/$*-$$seed.safetensors; \
		test -f $$model || bin/sda train --data $< --axes $(call SIMULATION_AXES,$*) --backend $(BACKEND) --seed $$seed --out $$model || exit; \
	done
	$(SIMULATORS) -cases $(SIMULATION_CASES) -keep $(SIMULATIONS_DIR) score $* $(SIMULATION_SEEDS:%=$(SIMULATIONS_DIR)/$*-%.safetensors)

$(SIMULATIONS_DIR)/%.npz:
	mkdir -p $(@D)
	$(SIMULATORS) runs $* $@
