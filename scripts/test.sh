#!/usr/bin/env bash
# Installs what is missing, builds with warnings as errors, and runs every test.
#   scripts/test.sh [sanitize]
set -euo pipefail
cd "$(dirname "$0")/.."

preset=${1:-test}
scripts/setup.sh test "$preset"
cmake --preset "$preset" --log-level=WARNING
cmake --build --preset "$preset"
ctest --preset "$preset" --parallel "$(nproc)"
