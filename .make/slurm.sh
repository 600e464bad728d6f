#!/bin/bash
# Starts a Slurm cluster of one node, runs sharded jobs on it through
# docs/sda.sbatch, and checks that the merged files equal the unsplit ones.
#
# The cluster lives in namespaces of its own. Its only network is a private
# loopback, and its daemons end with this script.
set -euo pipefail

if [[ "${1:-}" != --inside ]]; then
	for tool in munged slurmctld slurmd sbatch unshare ip; do
		command -v "$tool" >/dev/null || {
			echo "$tool is missing. As root: apt-get install slurmctld slurmd slurm-client munge iproute2" >&2
			exit 1
		}
	done
	[[ "$(id -u)" == 0 ]] || { echo "Slurm's daemons need root." >&2; exit 1; }
	work="$(mktemp -d)"
	trap 'rm -rf "$work"' EXIT
	timeout 600 unshare --net --uts --pid --fork --kill-child --mount-proc \
		"$0" --inside "$(realpath "$1")" "$(realpath "$(dirname "$0")/../docs/sda.sbatch")" "$work"
	exit
fi

export SDA="$2" SLURM_CONF="$4/slurm.conf"
script="$3"
cd "$4"
trap '[[ $? == 0 ]] || tail -n 15 ./*.log >&2' EXIT

start_cluster() {
	hostname localhost
	ip link set lo up
	# The resolver offers IPv4 only if there is an address besides 127.0.0.1.
	ip address add 127.0.0.2/8 dev lo
	mkdir state spool
	cat >slurm.conf <<-END
		ClusterName=sda
		SlurmctldHost=localhost(127.0.0.1)
		SlurmUser=root
		AuthInfo=socket=$PWD/munge.socket
		StateSaveLocation=$PWD/state
		SlurmdSpoolDir=$PWD/spool
		SlurmctldPidFile=$PWD/slurmctld.pid
		SlurmdPidFile=$PWD/slurmd.pid
		ProctrackType=proctrack/linuxproc
		SelectType=select/cons_tres
		SelectTypeParameters=CR_CPU
		SlurmdParameters=config_overrides
		SchedulerParameters=batch_sched_delay=0
		MailProg=/bin/true
		NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
		PartitionName=all Nodes=localhost Default=YES
	END
	(umask 077 && head -c 128 /dev/urandom >munge.key)
	munged --force --key-file="$PWD/munge.key" --socket="$PWD/munge.socket" --pid-file="$PWD/munged.pid" \
		--log-file="$PWD/munged.log" --seed-file="$PWD/munged.seed" 2>munged-start.log
	slurmctld -D >slurmctld.log 2>&1 &
	slurmd -D >slurmd.log 2>&1 &
	for _ in $(seq 60); do
		[[ "$(sinfo --noheader --format=%T 2>/dev/null)" == idle ]] && return
		sleep 1
	done
	echo "The node did not come up." >&2
	return 1
}

submit() { sbatch --quiet --wait "$@"; }

start_cluster
sinfo --version

simulate=(simulate lorenz63 --trajectories 10 --length 256 --seed 1)
"$SDA" "${simulate[@]}" --out whole.npy
# Shard 2 is cancelled while it is held, before it can write its part.
job="$(sbatch --parsable --hold --array=0-3 "$script" "${simulate[@]}" --out runs.npy)"
scancel "${job}_2"
scontrol release "$job" 2>/dev/null || true
while [[ -n "$(squeue --noheader)" ]]; do sleep 1; done
if "$SDA" merge --out runs.npy 2>merge.log; then
	echo "The merge did not notice the missing shard." >&2
	exit 1
fi
grep 'missing shard 2/4' merge.log
SHARDS=4 submit --array=2 "$script" "${simulate[@]}" --out runs.npy
"$SDA" merge --out runs.npy
cmp whole.npy runs.npy

assimilate=(assimilate --model lorenz63 --scenario low-frequency --members 7 --seed 1)
"$SDA" "${assimilate[@]}" --out whole.csv
submit --array=1-3 "$script" "${assimilate[@]}" --out ensemble.csv
"$SDA" merge --out ensemble.csv
cmp whole.csv ensemble.csv

echo "On Slurm, the merged simulation and ensemble equal the unsplit ones, byte for byte."
