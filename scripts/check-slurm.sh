#!/usr/bin/env bash
# Runs a manifest through a real Slurm, and checks that it gives the layouts of a local run.
#
#   scripts/check-slurm.sh [WDP]     WDP defaults to target/release/wdp
#
# It needs root, and installs Debian's Slurm if that is missing. The one-node cluster lives in private network and
# process namespaces, with its own key and configuration, so nothing can reach it and nothing outlives the script.
set -euo pipefail
project=$(realpath "$(dirname "$0")/..")
wdp=$(realpath "${1:-$project/target/release/wdp}")

if [ -z "${WDP_SLURM_FOLDER:-}" ]; then
    [ "$(id -u)" = 0 ] || { echo "error: this check needs root" >&2; exit 2; }
    for program in slurmctld slurmd sbatch munged ip; do
        command -v "$program" >/dev/null && continue
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
            slurmctld slurmd slurm-client munge iproute2 >/dev/null
    done
    WDP_SLURM_FOLDER=$(mktemp -d)
    export WDP_SLURM_FOLDER
    trap 'rm -rf "$WDP_SLURM_FOLDER"' EXIT
    unshare --net --pid --fork --kill-child --mount-proc bash "$0" "$wdp"
    exit
fi

cd "$WDP_SLURM_FOLDER"
chmod 755 .
trap 'tail -n 20 ./*.log cluster/logs/slurm-*.out >&2' ERR

# Slurm's name look-ups fail on a host whose only address is lo's.
ip link set lo up
ip link add near type veth peer name far
ip address add 127.0.0.9/32 dev near
ip link set near up

node=$(hostname -s)
mkdir state spool
export SLURM_CONF=$PWD/slurm.conf
cat >slurm.conf <<CONF
ClusterName=wdp
SlurmctldHost=$node(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$PWD/munge.socket
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmdPidFile=$PWD/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=$node NodeAddr=127.0.0.1 CPUs=2
PartitionName=night Nodes=ALL Default=YES
CONF

wait_until() {
    for _ in $(seq 300); do
        "$@" && return
        sleep 0.2
    done
    echo "error: gave up waiting for: $*" >&2
    return 1
}
node_is_idle() { [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ]; }

(umask 077 && head -c 128 /dev/urandom >munge.key)
munged --foreground --key-file=munge.key --socket="$PWD/munge.socket" --pid-file="$PWD/munged.pid" \
    --seed-file="$PWD/munged.seed" 2>munged.log &
wait_until test -S munge.socket
slurmctld -D 2>slurmctld.log &
slurmd -D -N "$node" 2>slurmd.log &
wait_until node_is_idle

cp -r "$project/samples/small-cabin" cabin
for clearance in 30 40 50 60 70; do
    printf '[[job]]\nname = "gap-%s"\nclearance = %s\n' "$clearance" "$clearance"
    printf 'geometry = ["cabin/cabin.stl"]\ndiagram = "cabin/diagram.xml"\n'
done >ship.toml
"$wdp" batch ship.toml -o local --quiet
timeout 600 "$wdp" batch ship.toml -o cluster --slurm --shards 3 --wait

grep -q '"routed": 5' cluster/summary.json
for job in local/gap-*; do
    diff -r "$job" "cluster/${job#local/}"
done
scontrol shutdown
echo "Slurm gave the same bytes as the local run, for 5 jobs in 3 shards"
