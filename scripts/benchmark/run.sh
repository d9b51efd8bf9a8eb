#!/usr/bin/env bash
# Builds the benchmarks and runs them; docs/reference/performance.md holds the figures. Use an idle machine.
#   scripts/benchmark/run.sh [tmb] [stan] [state_space] [studies] [windows] [models] [candidates]
#     [first_published] [build] [ci] [review] [earlier] [threads] [scaling] [serial] [long] [kernels]
set -euo pipefail
cd "$(dirname "$0")/../.."

scripts/setup.sh benchmark
cmake --preset release -DRUNRECON_BENCHMARKS=ON --log-level=WARNING >/dev/null
cmake --build build --target runrecon time_fits kernels
python3 -B scripts/benchmark/measure.py "$@"
