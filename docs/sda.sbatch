#!/bin/bash
#SBATCH --job-name=sda
#SBATCH --array=0-7
#SBATCH --output=sda-%A-%a.log
#SBATCH --time=01:00:00
#
# Runs one sda command as a job array, in which each task is a shard:
#
#     sbatch --array=0-15 --cpus-per-task=8 sda.sbatch simulate kolmogorov --trajectories 1024 --out flow.npy
#     sda merge --out flow.npy
#
# To run some shards again, say how many the whole job has:
#
#     SHARDS=16 sbatch --array=3,11 sda.sbatch simulate kolmogorov --trajectories 1024 --out flow.npy
#
# SDA names the program, if it is not on the PATH.
set -euo pipefail

if [[ -n "${SLURM_CPUS_PER_TASK:-}" ]]; then
	export GOMAXPROCS="$SLURM_CPUS_PER_TASK"
fi
if [[ -n "${SHARDS:-}" ]]; then
	set -- "$@" --shard "$SLURM_ARRAY_TASK_ID/$SHARDS"
fi
exec "${SDA:-sda}" "$@"
