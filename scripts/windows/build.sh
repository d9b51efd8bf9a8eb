#!/usr/bin/env bash
# Cross-compiles build/windows/runrecon.exe on Debian, and zips it with the R package, the manual
# and the licences.
#   scripts/windows/build.sh [test]      `test` then runs the program's tests under Wine
set -euo pipefail
cd "$(dirname "$0")/../.."

scripts/setup.sh windows
libraries=$(scripts/windows/libraries.sh)
export WINEPREFIX=${libraries%/*}/wine WINEDEBUG=-all
cmake -S . -B build/windows -G Ninja --log-level=WARNING --toolchain "$PWD/cmake/windows/Toolchain.cmake" \
  -DCMAKE_FIND_ROOT_PATH="$libraries" -DCMAKE_CXX_FLAGS_RELEASE='-O2 -DNDEBUG' -DRUNRECON_PRECOMPILE=ON
cmake --build build/windows --target runrecon --parallel "$(nproc)"

name=runrecon-$(sed -n 's/^CMAKE_PROJECT_VERSION:STATIC=//p' build/windows/CMakeCache.txt)-windows
folder=build/windows/$name
rm -rf "$folder" "$folder.zip"
mkdir -p "$folder"/{licences,scripts}
cp -r build/windows/runrecon.exe README.md LICENSE CITATION.cff docs examples "$folder"
cp scripts/read_results.py "$folder/scripts"
cp r/R/read_file.R "$folder/scripts/read_results.R"
cp "$libraries"/licences/*.txt "$folder/licences"
for package in libboost-dev libcli11-dev libeigen3-dev librandom123-dev libtomlplusplus-dev nlohmann-json3-dev \
  mingw-w64-common gcc-mingw-w64-base; do
  cp "/usr/share/doc/$package/copyright" "$folder/licences/$package.txt"
done
cp /usr/share/common-licenses/{Apache-2.0,GPL-3,LGPL-2.1,MPL-2.0} "$folder/licences"
# libcsv and NLopt are under the LGPL, so whoever has the program must be able to link it anew.
tar -czf "$folder/licences/runrecon-source.tar.gz" --exclude=./.git --exclude='./build*' --exclude=./out .
# The vignette shows results if the Linux program is there to make them.
(root=$PWD && cd "$folder" && RUNRECON=$root/build/runrecon R CMD build "$root/r" >/dev/null)
(cd build/windows && zip -qr "$name.zip" "$name")
echo "Wrote build/windows/runrecon.exe and $folder.zip"

if [[ ${1:-} == test ]]; then
  scripts/setup.sh test
  RUNRECON_ZIP=$PWD/$folder.zip /usr/bin/python3 -B -m pytest -q -p no:cacheprovider tests/cli/windows
fi
