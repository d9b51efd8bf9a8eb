#!/usr/bin/env bash
# Cross-compiles build/windows/runrecon.exe on Debian.
#   scripts/windows/build.sh [test]      `test` then packs it, and tests the packed program under Wine
set -euo pipefail
cd "$(dirname "$0")/../.."

scripts/setup.sh windows
libraries=$(scripts/windows/libraries.sh)
export WINEPREFIX=${libraries%/*}/wine WINEDEBUG=-all
cmake -S . -B build/windows -G Ninja --log-level=WARNING --toolchain "$PWD/cmake/windows/Toolchain.cmake" \
  -DCMAKE_FIND_ROOT_PATH="$libraries" -DCMAKE_CXX_FLAGS_RELEASE='-O2 -DNDEBUG' \
  -DRUNRECON_PRECOMPILE=ON -DRUNRECON_UNITY=ON
cmake --build build/windows --target runrecon --parallel "$(nproc)"

mkdir -p build/windows/licences
cp "$libraries"/licences/*.txt build/windows/licences
echo "Wrote build/windows/runrecon.exe"

if [[ ${1:-} == test ]]; then
  scripts/setup.sh test
  scripts/package.sh --from build windows
  /usr/bin/python3 -B -m pytest -q -p no:cacheprovider tests/cli/windows
fi
