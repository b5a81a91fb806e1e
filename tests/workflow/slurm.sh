#!/usr/bin/env bash
# Runs a command beside a one-node Slurm that only it can reach: unshare -nm slurm.sh FOLDER COMMAND...
set -euo pipefail
state=$1
shift
if [ "$(ip -o link | grep -c 'state UP')" != 0 ]; then
  echo "slurm.sh must run in a network namespace of its own" >&2
  exit 2
fi
mkdir -p "$state"/{etc,controller,node}
host=$(hostname -s)
cat >"$state/etc/slurm.conf" <<CONF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/controller.pid
SlurmdPidFile=$state/node.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
AccountingStorageType=accounting_storage/none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MinJobAge=300
NodeName=$host NodeAddr=127.0.0.1 CPUs=8 RealMemory=32000
PartitionName=main Nodes=$host Default=YES State=UP
CONF
ip link set lo up
ip address add 127.0.0.2/8 dev lo # name lookups refuse IPv4 while 127.0.0.1 is the only address
mount --bind "$state/etc" /etc/slurm
head -c 256 /dev/urandom >"$state/munge.key"
chmod 400 "$state/munge.key"

daemons=()
trap 'kill "${daemons[@]}" 2>/dev/null; wait' EXIT
start() {
  "$@" >"$state/$1.log" 2>&1 &
  daemons+=($!)
}
start munged -F --force --key-file="$state/munge.key" --socket="$state/munge.socket" \
  --pid-file="$state/munge.pid" --seed-file="$state/munge.seed"
for _ in {1..100}; do [ -S "$state/munge.socket" ] || sleep 0.1; done
start slurmctld -D
start slurmd -D
for _ in {1..60}; do
  [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ] && break
  sleep 0.5
done
"$@"
squeue --states=all --noheader --format=%T >"$state/jobs"
