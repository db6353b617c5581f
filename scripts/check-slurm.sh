#!/usr/bin/env bash
# Runs a sweep as a job array on a private one-node Slurm on loopback, and checks that its tables
# equal those of a local sweep. Needs root and build/haltere; it is not part of scripts/test.sh.
source "$(dirname "$0")/common.sh"

((EUID == 0)) || { echo "slurmd needs root." >&2; exit 2; }
install_debian_packages <(printf '%s\n' munge slurm-client slurmctld slurmd)
haltere=$PWD/build/haltere
work=$(mktemp -d)
daemons=()
trap 'kill "${daemons[@]}"; wait; rm -rf "$work"' EXIT
cd "$work"

export SLURM_CONF=$work/slurm.conf
cat >slurm.conf <<END
ClusterName=haltere
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$work/munge.socket
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SlurmdParameters=config_overrides
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=node Default=YES
END
mkdir state spool
mungekey --create --keyfile munge.key
munged --foreground --force --key-file munge.key --socket "$work/munge.socket" \
  --pid-file munge.pid --seed-file munge.seed 2>munge.log &
daemons+=($!)
sleep 1
slurmctld -D 2>slurmctld.log >&2 &
daemons+=($!)
slurmd -D -N node 2>slurmd.log >&2 &
daemons+=($!)

cat >sweep.yaml <<'END'
sequences:
  "=a 'b' <c>_$d": {simulate: {duration_s: 1.5, stereo: true}}
variants: {window: default, filter: filter}
seeds: [1, 2, 3]
END
out="=on 'Slurm' <\$HOME>"
"$haltere" sweep sweep.yaml --out "$out" --emit slurm | timeout 300 sbatch --wait ||
  { tail ./*.log ./*.out >&2; exit 1; }
"$haltere" sweep sweep.yaml --out "$out" --collect
"$haltere" sweep sweep.yaml --out local >/dev/null 2>&1
cmp "$out/accuracy.md" local/accuracy.md
echo "Slurm gave the same tables as a local sweep."
