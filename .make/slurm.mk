# Runs docs/sda.sbatch on a real Slurm of one node. It needs root and Debian's
# packages, so it is no part of `make test`.

.PHONY: test-slurm

test-slurm: build
	.make/slurm.sh bin/sda
