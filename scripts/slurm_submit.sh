#!/usr/bin/env bash
# Submits a study as a Slurm job array, with a merge that waits for every shard.
#
#   slurm_submit.sh STUDY SHARDS OUT.h5 [RUN OPTION]... [-- SBATCH OPTION...]
#   slurm_submit.sh panel 20 out/panel.h5 --replicates 1000000 -- --cpus-per-task=8 --time=30
#
# Give the same command again after a job is killed: each shard resumes from its checkpoints.
# RUNRECON names the program, if it is not on the PATH. OUT.h5 must be on a disk that all nodes see.
set -euo pipefail

fail() {
  echo "slurm_submit.sh: $1" >&2
  exit 2
}

[[ $# -ge 3 && $2 =~ ^[1-9][0-9]*$ ]] ||
  fail "usage: slurm_submit.sh STUDY SHARDS OUT.h5 [RUN OPTION]... [-- SBATCH OPTION...]"
study=$1 shards=$2 out=$3
shift 3
run_options=()
while (($# > 0)) && [[ $1 != -- ]]; do
  run_options+=("$1")
  shift
done
sbatch_options=("${@:2}")

program=$(command -v "${RUNRECON:-runrecon}" || command -v "$(dirname "$0")/../build/runrecon") ||
  fail "cannot find runrecon; set RUNRECON to its path"
[[ ! -e $out ]] || fail "$out exists; remove it, or choose another name"
folder=${out%.h5}.shards
# A slip in the study should show now, and not after a wait in the queue.
"$program" run "$study" "${run_options[@]}" --shard "1/$shards" --check
mkdir -p "$folder"
logs=${folder//%/%%}

# Words are quoted for the job's own shell, which fills in the shard's number.
shard_job=$(sbatch --parsable --job-name=runrecon --array="1-$shards" --output="$logs/shard-%a.log" \
  "${sbatch_options[@]}" <<JOB
#!/usr/bin/env bash
exec $(printf '%q ' "$program" run "$study" "${run_options[@]}") --resume \\
  --shard "\$SLURM_ARRAY_TASK_ID/$shards" --out $(printf '%q' "$folder")/"\$SLURM_ARRAY_TASK_ID-of-$shards.h5"
JOB
)
merge_job=$(sbatch --parsable --job-name=runrecon-merge --output="$logs/merge.log" \
  --dependency="afterok:${shard_job%%;*}" --kill-on-invalid-dep=yes "${sbatch_options[@]}" <<JOB
#!/usr/bin/env bash
exec $(printf '%q ' "$program" merge --out "$out") $(printf '%q' "$folder")/*-of-$shards.h5
JOB
)
echo "Shards: job $shard_job. Merge: job $merge_job. Logs: $folder"
