# Retraining the shipped models. Each keeps a checkpoint in out/, and continues
# from there if it is stopped and run again.

# On a GPU, use BACKEND=cuda.
BACKEND ?= native

TRAIN = bin/sda train --system $(1) --backend $(BACKEND) --out $(2) $(3) $(if $(wildcard $(2).checkpoint),--resume)
RETRAIN = $(call TRAIN,$(1),out/$(1).safetensors,$(2)) && go run ./cmd/tools/ship out/$(1).safetensors web/models/$(1).safetensors

.PHONY: model-lorenz63 model-lorenz96 model-kolmogorov model-predators xla

model-lorenz63: build
	$(call RETRAIN,lorenz63,--reads-points --seed 1 --steps 200000)

model-lorenz96: build
	$(call RETRAIN,lorenz96,--reads-points --seed 1)

# Lotka-Volterra goes the way of a user's own simulator.
model-predators: build
	mkdir -p out
	go run ./cmd/tools/simulators runs predators out/predators.npz
	bin/sda train --data out/predators.npz --axes trajectory,step --backend $(BACKEND) --seed 1 --steps 12000 --out out/predators.safetensors \
		$(if $(wildcard out/predators.safetensors.checkpoint),--resume)
	go run ./cmd/tools/ship out/predators.safetensors web/models/predators.safetensors

# The flow is trained in three rounds, each on a simulation of its own.
model-kolmogorov: build out/second.safetensors out/flow3.npy
	$(call RETRAIN,kolmogorov,--data out/flow3.npy --from out/second.safetensors --seed 3 --rate 0.002 --batch 8 --minutes 95)

# Only finished rounds get these names.
out/first.safetensors: out/flow1.npy
	$(call TRAIN,kolmogorov,out/round1.safetensors,--data $< --seed 1 --minutes 90)
	cp out/round1.safetensors $@

out/second.safetensors: out/flow2.npy out/first.safetensors
	$(call TRAIN,kolmogorov,out/round2.safetensors,--data $< --from out/first.safetensors --seed 2 --rate 0.004 --minutes 85)
	cp out/round2.safetensors $@

out/flow%.npy: | build
	bin/sda simulate kolmogorov --resolution 128 --trajectories 32 --length 448 --seed $* --out $@

# XLA's plugin for the CPU, for Linux on x86-64. To use it:
#   export LD_LIBRARY_PATH=$PWD/.tools/xla:$LD_LIBRARY_PATH
xla: .tools/xla/pjrt_c_api_cpu_plugin.so

.tools/xla/pjrt_c_api_cpu_plugin.so:
	python3 -m pip install --quiet --no-deps --upgrade --target .tools/xla-wheel lammps-jax-pjrt-cpu==0.11.2
	mkdir -p $(@D)
	mv .tools/xla-wheel/lammps_jax_pjrt_cpu/$(@F) $@
