#!/usr/bin/env bash
# Runs the tests on a build that counts lines, and prints the share of each file that they reach.
#   scripts/checks/coverage.sh [CTEST OPTION]...     build-coverage/coverage.html then shows each line
set -euo pipefail
cd "$(dirname "$0")/../.."

scripts/setup.sh test coverage
cmake --preset test -B build-coverage --log-level=WARNING -DRUNRECON_BENCHMARKS=OFF -DRUNRECON_WERROR=OFF \
  -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_FLAGS='-Og --coverage'
cmake --build build-coverage --target runrecon unit_tests
find build-coverage -name '*.gcda' -delete
# These two test the packaging, and would build the program again.
ctest --test-dir build-coverage --parallel "$(nproc)" --exclude-regex 'test_install|test_r_package' "$@" || true
gcovr --root . --exclude 'tests/|scripts/|build' -j "$(nproc)" --gcov-ignore-parse-errors --sort-uncovered \
  --txt --html-details build-coverage/coverage.html --print-summary build-coverage
