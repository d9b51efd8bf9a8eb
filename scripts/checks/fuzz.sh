#!/usr/bin/env bash
# Fuzzes the readers of users' files under the address and undefined-behaviour sanitizers.
#   scripts/checks/fuzz.sh [SECONDS_EACH] [READER]...
set -euo pipefail
cd "$(dirname "$0")/../.."

seconds=${1:-600}
readers=("${@:2}")
if ((${#readers[@]} == 0)); then
  readers=(csv long admb admb-newer study model river ages long-ages brood age-shares life-cycle daily answer)
fi
scripts/setup.sh sanitize
cmake --preset fuzz --log-level=WARNING
cmake --build --preset fuzz
for reader in "${readers[@]}"; do
  corpus=build-fuzz/corpus/$reader
  mkdir -p "$corpus"
  case $reader in
    study) cp scenarios/bundled/*.toml "$corpus" ;;
    model) cp estimators/bundled/*.toml examples/*-model.toml "$corpus" ;;
  esac
  RUNRECON_READER=$reader RUNRECON_CORPUS=$corpus build-fuzz/tests/fuzz/fuzz_readers "$corpus" \
    -max_total_time="$seconds" -max_len=8000 -timeout=60 -artifact_prefix="build-fuzz/$reader-"
done
