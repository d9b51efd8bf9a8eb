#!/usr/bin/env bash
# Installs what is missing, builds build/runrecon, and runs the panel's study.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/setup.sh
cmake --preset release --log-level=WARNING
cmake --build --preset release
# With --resume, a second run prints the same table, and never replaces other results.
build/runrecon run panel --resume
