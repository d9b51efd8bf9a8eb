#!/usr/bin/env bash
# Runs the formatters and linters on all code, tests too.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/setup.sh test lint
cmake --preset test --log-level=WARNING >/dev/null
tracked() { git ls-files -z -- "$@"; }
tracked '*.cpp' '*.hpp' | xargs -0 clang-format --dry-run --Werror
tracked '*.sh' .ci/run | xargs -0 shellcheck
tracked '*.py' | xargs -0 /usr/bin/python3 -m flake8
tracked 'scripts/*.py' | xargs -0 /usr/bin/python3 -m mypy --cache-dir=build/mypy
tracked '*.cpp' | xargs -0 -n 1 -P "$(nproc)" clang-tidy -p build --quiet --extra-arg=-Wno-unknown-warning-option \
  2> >(grep -v -F ' generated.' >&2)
echo "Lint passed."
