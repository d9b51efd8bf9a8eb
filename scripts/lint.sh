#!/usr/bin/env bash
# Runs the formatters and linters on all code, tests too.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/setup.sh test lint
# clang-tidy cannot read GCC's precompiled headers, so it gets compile commands without them.
cmake --preset test -B build/lint -DRUNRECON_PRECOMPILE=OFF --log-level=WARNING >/dev/null
tracked() { git ls-files -z -- "$@"; }
tracked '*.cpp' '*.hpp' | xargs -0 clang-format --dry-run --Werror
tracked '*.cpp' '*.hpp' ':!support/platform/windows' | xargs -0 scripts/checks/type_names.py
tracked '*.sh' .ci/run | xargs -0 shellcheck
tracked '*.py' | xargs -0 /usr/bin/python3 -m flake8
# That file is a link, through which the checks import the reader.
tracked 'scripts/*.py' ':!scripts/checks/read_results.py' | xargs -0 /usr/bin/python3 -m mypy --cache-dir=build/mypy
tracked '*.R' '*.Rmd' | xargs -0 Rscript scripts/lint.R
tracked '*.cpp' ':!support/platform/windows' | xargs -0 scripts/checks/tidy.py build/lint
echo "Lint passed."
