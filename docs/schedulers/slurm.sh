#!/bin/sh
# Runs a sweep as a Slurm array, and merges its shares into FOLDER/report.html and FOLDER/runs.csv.
# Usage: slurm.sh SHARES FOLDER FILE [flags of ripbed sweep]
# The nodes must see this folder and have ripbed on the PATH. Run it again to go on after a cancel or a time limit.
#SBATCH --job-name=ripbed
#SBATCH --cpus-per-task=1
#SBATCH --requeue
#SBATCH --open-mode=append
set -eu

if [ "${1:-}" = --share ]; then
  folder=$2
  shift 2
  status=0
  ripbed sweep "$@" --shard auto --results "$folder" --jobs "${SLURM_CPUS_PER_TASK:-1}" || status=$?
  # A share that was killed gets three more attempts. Exit 1 is a failed run, which the report shows.
  if [ "$status" -gt 128 ] && [ "${SLURM_RESTART_COUNT:-0}" -lt 3 ]; then scontrol requeue "$SLURM_JOB_ID"; fi
  exit "$status"
fi

if [ "${1:-}" = --merge ]; then
  exec ripbed report "$2"/share-*.jsonl --output "$2/report.html" --csv "$2/runs.csv"
fi

if [ $# -lt 3 ]; then
  echo "Usage: $0 SHARES FOLDER FILE [flags of ripbed sweep]" >&2
  exit 2
fi
shares=$1 folder=$2
shift 2
mkdir -p "$folder"
array=$(sbatch --parsable --array="1-$shares" --output="$folder/share-%a.log" "$0" --share "$folder" "$@")
merge=$(sbatch --parsable --dependency="afterany:${array%%;*}" --output="$folder/report.log" "$0" --merge "$folder")
echo "Job ${array%%;*} makes the shares, and job ${merge%%;*} then writes $folder/report.html."
