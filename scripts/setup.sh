#!/usr/bin/env bash
# Installs the Debian or Ubuntu packages that are missing.
#   scripts/setup.sh [test] [lint] [benchmark] [sanitize] [coverage] [windows] [package]
# With no argument it installs only what the program needs to build.
set -euo pipefail

packages=(g++ cmake ninja-build pkg-config libboost-dev libcli11-dev libcsv-dev libeigen3-dev libfmt-dev
  libhdf5-dev libnlopt-dev librandom123-dev libtbb-dev libtomlplusplus-dev nlohmann-json3-dev)
r_packages=(r-base-core r-cran-{codetools,ggplot2,hdf5r,jsonlite,knitr,processx,rmarkdown,testthat,withr} pandoc)
for group in "$@"; do
  case $group in
    test)
      packages+=(libbenchmark-dev libgmock-dev libgtest-dev librapidcheck-dev
        python3-h5py python3-pandas python3-pytest "${r_packages[@]}" dpkg-dev file locales patchelf
        r-cran-{posterior,rjags})
      # Ubuntu has Chromium only as a snap. The browser tests are skipped without one.
      if grep -qx 'ID=debian' /etc/os-release 2>/dev/null; then packages+=(chromium fonts-liberation); fi
      ;;
    lint) packages+=(clang-format clang-tidy flake8 git mypy r-cran-lintr r-cran-roxygen2 shellcheck) ;;
    benchmark) packages+=(git libbenchmark-dev r-base-dev r-cran-{jsonlite,posterior,tmb} time util-linux python3) ;;
    sanitize) packages+=(clang libclang-rt-dev) ;;
    coverage) packages+=(gcovr) ;;
    package) packages+=(dpkg-dev file patchelf zip "${r_packages[@]}") ;;
    windows) packages+=(g++-mingw-w64-x86-64-posix wine wine64 dpkg-dev zip "${r_packages[@]}") ;;
    *) echo "setup.sh: unknown group '$group'. Valid choices: test, lint, benchmark, sanitize, coverage, windows, package." >&2; exit 2 ;;
  esac
done

if ! command -v apt-get >/dev/null; then
  echo "This is not Debian or Ubuntu. Install the equivalents of: ${packages[*]}" >&2
  exit 0
fi
missing=()
for package in "${packages[@]}"; do
  if [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
    missing+=("$package")
  fi
done
if ((${#missing[@]} > 0)); then
  echo "Installing ${missing[*]}" >&2
  as_root=()
  if ((EUID != 0)); then as_root=(sudo); fi
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}"
fi
