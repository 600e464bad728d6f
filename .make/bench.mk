# The benchmarks, each beside its peer.

# Point TORCH_PYTHON at a Python that has PyTorch and NumPy to skip their installation.
TORCH_PYTHON ?= .tools/torch/bin/python
# Flags and parts of cmd/tools/bench, such as BENCH="-systems lorenz63 train".
BENCH ?=

.PHONY: bench bench-native

# One after the other even under -j, since they would disturb each other's timings.
bench:
	$(MAKE) bench-native
	$(MAKE) bench-web
	$(MAKE) bench-page

bench-native: build $(if $(filter .tools/torch/%,$(TORCH_PYTHON)),.tools/torch/installed)
	go run ./cmd/tools/bench -python $(TORCH_PYTHON) $(BENCH)

.tools/torch/installed: cmd/tools/peers/torch/requirements.txt
	python3 -m venv .tools/torch
	.tools/torch/bin/python -m pip install --quiet --requirement $<
	touch $@

# The kernels of other processors: NEON under qemu-user, and WebAssembly under Node.
.PHONY: test-kernels
KERNEL_TESTS := -run 'EveryCase|BeyondOneBlock|NaN|WholeShifts|EveryWidth|ExpIs|SIMD' ./engine/cpu ./engine/internal/kernel ./internal/vector

# WebAssembly has little room for the environment, so Node gets an empty one.
test-kernels:
	GOOS=linux GOARCH=arm64 go test -exec qemu-aarch64 $(KERNEL_TESTS)
	GOOS=js GOARCH=wasm go test -exec "env -i $$(command -v node) --require $(CURDIR)/engine/internal/kernel/testdata/node.js $$(go env GOROOT)/lib/wasm/wasm_exec_node.js" $(KERNEL_TESTS)
