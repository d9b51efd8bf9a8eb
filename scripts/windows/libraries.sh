#!/usr/bin/env bash
# Builds the libraries that runrecon.exe links, from Debian's source packages, and prints the folder
# that holds them. They are kept in the user's cache folder, so this is slow only once.
set -euo pipefail
exec 3>&1 >&2

toolchain=$(realpath "$(dirname "$0")/../../cmake/windows/Toolchain.cmake")
release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/runrecon
# Raise this number when a recipe below changes.
prefix=$cache/windows-$release-2
work=$prefix/work
export WINEPREFIX=$cache/wine WINEDEBUG=-all

# apt with lists of its own: the source packages of the archives that this system already uses.
source_apt() {
  apt-get -qq -o Dir::Etc::SourceList="$work/sources.list" -o Dir::Etc::SourceParts=- \
    -o Dir::State::Lists="$work/lists" -o Dir::Cache="$work" -o APT::Sandbox::User="$(id -un)" "$@"
}

fetch() {
  if [[ ! -d $work/lists ]]; then
    mkdir -p "$work/lists/partial"
    # shellcheck disable=SC2016  # apt fills in the fields
    apt-get indextargets --no-release-info --format 'deb-src $(REPO_URI) $(RELEASE) $(COMPONENT)' |
      grep " $release main$" | sort -u >"$work/sources.list"
    source_apt update
  fi
  source_apt source "$1"
}

with_cmake() {
  cmake -S . -B cross -G Ninja --toolchain "$toolchain" -Wno-dev -DCMAKE_FIND_ROOT_PATH="$prefix" \
    -DCMAKE_INSTALL_PREFIX="$prefix" -DCMAKE_BUILD_TYPE=Release -DCMAKE_{C,CXX}_FLAGS_RELEASE='-O1 -DNDEBUG -w' \
    -DBUILD_SHARED_LIBS=OFF -DBUILD_TESTING=OFF "$@"
  cmake --build cross --target install --parallel "$(nproc)"
}

build_fmtlib() { with_cmake -DFMT_{DOC,TEST}=OFF; }

build_nlopt() { with_cmake -DNLOPT_{CXX,GUILE,MATLAB,OCTAVE,PYTHON,SWIG,TESTS}=OFF; }

build_onetbb() { with_cmake -DTBB_{TEST,STRICT}=OFF -DTBBMALLOC_PROXY_BUILD=OFF -DTBB_DISABLE_HWLOC_AUTOMATIC_SEARCH=ON; }

build_libcsv() {
  x86_64-w64-mingw32-gcc-posix -O2 -c libcsv.c
  x86_64-w64-mingw32-ar rcs "$prefix/lib/libcsv.a" libcsv.o
  cp csv.h "$prefix/include"
}

build_hdf5() {
  # MinGW has no sys/wait.h.
  sed -i 's|^# *include <sys/wait.h>|#ifndef _WIN32\n&\n#endif|' src/H5private.h
  # A probe writes its answer to the current folder, and CMake looks for it in the build folder.
  mkdir cross
  ln -s ../pac_Cconftest.out cross/pac_Cconftest.out
  with_cmake -DHDF5_BUILD_{CPP_LIB,EXAMPLES,FORTRAN,JAVA,TOOLS,UTILS}=OFF -DHDF5_ENABLE_{Z_LIB,SZIP}_SUPPORT=OFF \
    -DHDF5_DISABLE_COMPILER_WARNINGS=ON
  printf 'Name: hdf5\nDescription: HDF5\nVersion: %s\nLibs: -L%s -lhdf5\n' \
    "$(dpkg-parsechangelog -S Version | sed 's/[+-].*//')" "${prefix// /\\ }/lib" >"$prefix/lib/pkgconfig/hdf5.pc"
}

mkdir -p "$prefix"/{include,lib/pkgconfig,licences,share/cmake}
exec 9>"$prefix/lock"
flock 9
rm -rf "$work"
for name in fmtlib libcsv nlopt onetbb hdf5; do
  [[ ! -f $prefix/licences/$name.txt ]] || continue
  echo "Building $name for Windows"
  mkdir -p "$work/$name"
  trap 'tail -n 40 "$work/log"' EXIT
  (
    cd "$work/$name"
    fetch "$name"
    cd "$name"-*/
    "build_$name"
    cp debian/copyright "$prefix/licences/$name.txt"
  ) >"$work/log" 2>&1 9>&- 3>&-
  trap - EXIT
done
rm -rf "$work"

# Libraries that are only headers are the same for every system.
ln -sf /usr/include/{boost,CLI,eigen3,nlohmann,Random123,toml++} "$prefix/include"
cp -r /usr/share/cmake/{CLI11,nlohmann_json} "$prefix/share/cmake"
cp -r /usr/share/eigen3 "$prefix/share"
echo "$prefix" >&3
