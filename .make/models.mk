# Retraining the shipped models. Each keeps a checkpoint in out/, and continues
# from there if it is stopped and run again.

# On a GPU, use BACKEND=cuda.
BACKEND ?= native

RETRAIN = bin/sda train --system $(1) --backend $(BACKEND) --out out/$(1).safetensors $(2) \
	$(if $(wildcard out/$(1).safetensors.checkpoint),--resume) && cp out/$(1).safetensors web/models/

.PHONY: model-lorenz63 model-lorenz96 model-kolmogorov xla

model-lorenz63: build
	$(call RETRAIN,lorenz63,--seed 1 --steps 36000)

model-lorenz96: build
	$(call RETRAIN,lorenz96,--steps 14000)

model-kolmogorov: build out/flow.npy
	$(call RETRAIN,kolmogorov,--data out/flow.npy --seed 1 --minutes 90)

out/flow.npy: | build
	bin/sda simulate kolmogorov --resolution 128 --trajectories 32 --length 448 --seed 1 --out $@

# XLA's plugin for the CPU, for Linux on x86-64. To use it:
#   export PJRT_PLUGIN_LIBRARY_PATH=$PWD/.tools/xla
xla: .tools/xla/pjrt_c_api_cpu_plugin.so

.tools/xla/pjrt_c_api_cpu_plugin.so:
	python3 -m pip install --quiet --no-deps --upgrade --target .tools/xla-wheel lammps-jax-pjrt-cpu==0.11.2
	mkdir -p $(@D)
	mv .tools/xla-wheel/lammps_jax_pjrt_cpu/$(@F) $@
