#!/bin/sh
# `npm run test:slurm`: runs docs/schedulers/slurm.sh on two nodes of Debian's Slurm, and kills one share on the way.
# It needs root, and the packages slurmctld, slurmd, slurm-client and munge. The cluster has namespaces of its own,
# with only a loopback, so it reaches no network and ends with this script.
set -eu
if [ $$ != 1 ]; then exec unshare --net --uts --mount --pid --fork --kill-child --mount-proc sh "$0"; fi

project=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
chmod 755 "$work"
cd "$work"
mkdir bin state
ln -s "$project/bin/ripbed.js" bin/ripbed
export PATH="$work/bin:$PATH:/usr/sbin" SLURM_CONF="$work/slurm.conf"
hostname localhost
ip link set dev lo up
# Slurm resolves no name on a machine whose only address is 127.0.0.1.
ip address add 192.0.2.1/32 dev lo

cat >slurm.conf <<END
ClusterName=ripbed
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket,cred_expire=5
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool-%n
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd-%n.pid
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd-%n.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1
NodeName=one NodeHostname=localhost NodeAddr=127.0.0.1 Port=17001 CPUs=1
NodeName=two NodeHostname=localhost NodeAddr=127.0.0.1 Port=17002 CPUs=1
PartitionName=all Nodes=one,two Default=YES
END

await() {
  what=$1
  shift
  for _ in $(seq 3000); do
    if "$@"; then return; fi
    sleep 0.1
  done
  echo "FAIL: gave up waiting for $what" >&2
  tail -n 20 ./*.log results/*.log >&2
  exit 1
}
nodes_are_idle() { [ "$(sinfo --noheader --states=idle --format=%D)" = 2 ]; }
has_rows() { [ "$(cat results/share-2-of-4.jsonl 2>/dev/null | wc -l)" -ge 7 ]; }
queue_is_empty() { [ -z "$(squeue --noheader)" ]; }

mungekey --create --keyfile=munge.key
munged --force --key-file="$work/munge.key" --socket="$work/munge.socket" --pid-file="$work/munge.pid" \
  --log-file="$work/munge.log" --seed-file="$work/munge.seed"
slurmctld
slurmd -N one
slurmd -N two
await 'the nodes' nodes_are_idle

ripbed generate random 40 --seed 1 >network.yml
ripbed sweep network.yml --seeds 4 --csv whole.csv >/dev/null
sh "$project/docs/schedulers/slurm.sh" 4 results network.yml --seeds 4

await 'the first rows of share 2' has_rows
for pid in $(pgrep -f 'ripbed sweep'); do
  if grep -qzx SLURM_ARRAY_TASK_ID=2 "/proc/$pid/environ"; then kill -KILL "$pid"; fi
done
await 'the report' queue_is_empty

sinfo --version
echo "The shares ran on: $(scontrol show jobs | sed -n 's/^ *NodeList=//p' | sort -u | xargs)"
grep 'of them already' results/share-2.log
tail -n 2 results/report.log
[ -s results/report.html ]
[ "$(cat results/share-*.jsonl | wc -l)" = 240 ]
[ "$(sort whole.csv)" = "$(sort results/runs.csv)" ]
echo 'PASS: the killed share went on, and the merged rows are those of one whole sweep'
