#!/usr/bin/env bash
# Installs what is missing, builds, and runs every test.
#   scripts/test.sh [sanitize]
set -euo pipefail
cd "$(dirname "$0")/.."

preset=${1:-test}
scripts/setup.sh test "$preset"
# Only CI treats warnings as errors. So the objects of quickstart.sh are used again, and a newer
# compiler's false alarm stops nobody.
cmake --preset "$preset" --log-level=WARNING -DRUNRECON_WERROR="${CI:-OFF}"
cmake --build --preset "$preset"
ctest --preset "$preset" --parallel "$(nproc)"
