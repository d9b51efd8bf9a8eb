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
  case ${1%%=*} in
    --force | --resume | --out | --shard | --check) fail "$1 cannot be given; this script says where and how shards run" ;;
  esac
  run_options+=("$1")
  shift
done
shift $(($# > 0))
# The array is the shards' alone; the merge takes the other options too.
array=1-$shards
sbatch_options=()
while (($# > 0)); do
  case $1 in
    --array | -a) array=${2:-} && shift $(($# > 1)) ;;
    --array=*) array=${1#--array=} ;;
    -a?*) array=${1#-a} ;;
    *) sbatch_options+=("$1") ;;
  esac
  shift
done
[[ ${array%\%*} == "1-$shards" ]] || fail "the array must be 1-$shards, or 1-$shards%N to run N at a time"

program=$(command -v "${RUNRECON:-runrecon}" || command -v "$(dirname "$0")/../build/runrecon") ||
  fail "cannot find runrecon; set RUNRECON to its path"
for file in "$out" "${out%.h5}.html"; do
  [[ ! -e $file ]] || fail "$file exists; remove it, or choose another name"
done
folder=${out%.h5}.shards
# A slip in the study should show now, and not after a wait in the queue.
"$program" run "$study" "${run_options[@]}" --shard "1/$shards" --check
for ((shard = 1; shard <= shards; shard++)); do
  saved=$folder/$shard-of-$shards.h5
  [[ -e $saved || -e $saved.parts ]] || continue
  "$program" run "$study" "${run_options[@]}" --shard "$shard/$shards" --out "$saved" --resume --check >/dev/null ||
    fail "the shards in $folder cannot be resumed; remove them, or choose another name"
done
mkdir -p "$folder"
logs=${folder//%/%%}

# Words are quoted for the job's own shell, which fills in the shard's number.
shard_job=$(sbatch --parsable --job-name=runrecon --array="$array" --output="$logs/shard-%a.log" \
  "${sbatch_options[@]}" <<JOB
#!/usr/bin/env bash
exec $(printf '%q ' "$program" run "$study" "${run_options[@]}") --resume \\
  --shard "\$SLURM_ARRAY_TASK_ID/$shards" --out $(printf '%q' "$folder")/"\$SLURM_ARRAY_TASK_ID-of-$shards.h5"
JOB
)
merge_job=$(sbatch --parsable --job-name=runrecon-merge --output="$logs/merge.log" \
  "${sbatch_options[@]}" --dependency="afterok:${shard_job%%;*}" --kill-on-invalid-dep=yes <<JOB
#!/usr/bin/env bash
exec $(printf '%q ' "$program" merge --out "$out") $(printf '%q' "$folder")/{1..$shards}-of-$shards.h5
JOB
)
echo "Shards: job $shard_job. Merge: job $merge_job. Logs: $folder"
