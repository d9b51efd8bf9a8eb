#!/usr/bin/env bash
# Writes everything that a user can install to build/packages/.
#   scripts/package.sh [--from BUILD] [--to FOLDER] [linux] [debian] [windows]
#   linux     an R package that holds the program
#   debian    a Debian package of the program and the library
#   windows   an R package that holds the program, and a zip file that also has the manual
# The default is all three. The R package without a program always goes to the folder source/ there.
# It builds the programs first, unless --from names a folder that has runrecon and windows/runrecon.exe already.
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")

build='' packages=$root/build/packages systems=()
while (($# > 0)); do
  case $1 in
    --from) build=$(realpath "${2:?--from needs a folder}") && shift ;;
    --to) packages=$(realpath -m "${2:?--to needs a folder}") && shift ;;
    linux | debian | windows) systems+=("$1") ;;
    *) echo "package.sh: unknown argument '$1'. Valid choices: --from, --to, linux, debian, windows." >&2; exit 2 ;;
  esac
  shift
done
((${#systems[@]} > 0)) || systems=(linux debian windows)
cd "$root"
scripts/setup.sh package

if [[ -z $build ]]; then
  build=$root/build
  [[ -f build/CMakeCache.txt ]] || cmake --preset release --log-level=WARNING
  cmake --build build --target runrecon
  [[ ${systems[*]} != *windows* ]] || scripts/windows/build.sh
fi
version=$(sed -n 's/^Version: //p' r/DESCRIPTION)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
rm -f "$packages"/source/runrecon_*.tar.gz
mkdir -p "$packages/source"

# add_licences FOLDER [DEBIAN_PACKAGE]...: ours, those of the libraries that are only headers, and those named.
add_licences() {
  local folder=$1 package
  shift
  mkdir -p "$folder"
  for package in libboost-dev libcli11-dev libeigen3-dev librandom123-dev libtomlplusplus-dev nlohmann-json3-dev \
    "$@"; do
    cp "/usr/share/doc/$package/copyright" "$folder/$package.txt"
  done
  cp LICENSE NOTICE /usr/share/common-licenses/{Apache-2.0,GPL-3,LGPL-2.1,MPL-2.0} "$folder"
}

# write_r_package SYSTEM REQUIREMENTS: adds what is in $work/SYSTEM to the R package. The result is a source
# package with nothing to compile, which any version of R installs without tools.
write_r_package() {
  local folder=$work/$1-package
  mkdir "$folder"
  tar -xzf "$packages/source/runrecon_$version.tar.gz" -C "$folder"
  cp -r "$work/$1/." "$folder/runrecon/inst"
  sed -i "s/^SystemRequirements:.*/SystemRequirements: $2/" "$folder/runrecon/DESCRIPTION"
  rm -f "$packages"/runrecon_*_"$1".tar.gz
  tar -czf "$packages/runrecon_${version}_$1.tar.gz" --format=ustar --owner=0 --group=0 -C "$folder" runrecon
}

needed_by() { objdump -p "$@" | awk '$1 == "NEEDED" { print $2 }' | sort -u; }

pack_linux() {
  local program=$work/linux/program/runrecon name path owners=() needs glibc
  mkdir -p "$work/linux/program/lib"
  strip -o "$program" "$build/runrecon"
  # The libraries that R itself does not need go in the package. Those that get security updates stay the system's.
  while read -r name _ path _; do
    [[ $name =~ ^lib(aec|csv|fmt|hdf5|nlopt|sz|tbb|tomlplusplus) ]] || continue
    cp -L "$path" "$work/linux/program/lib/$name"
    owners+=("$(dpkg-query -S "*/$name" | sed -n '1s/:.*//p')")
  done < <(ldd "$program")
  # An RPATH, unlike a RUNPATH, comes before the LD_LIBRARY_PATH that R sets.
  # shellcheck disable=SC2016  # the loader fills in $ORIGIN
  patchelf --force-rpath --set-rpath '$ORIGIN/lib' "$program"
  add_licences "$work/linux/licences" "${owners[@]}"
  local binaries=("$program" "$work/linux/program/lib"/*)
  needs=$(needed_by "${binaries[@]}" | grep -v '^ld-' | grep -vxFf <(ls "$work/linux/program/lib") | paste -sd ' ')
  glibc=$(objdump -p "${binaries[@]}" | grep -oP 'GLIBC_\K[0-9.]+' | sort -V | tail -n 1)
  write_r_package linux "Linux on $(uname -m) with glibc $glibc or later, and ${needs// /, }"
}

pack_debian() {
  cpack --config "$build/CPackConfig.cmake" -B "$work/debian" >"$work/log" 2>&1 || { cat "$work/log" >&2; exit 1; }
  rm -f "$packages"/runrecon_*.deb
  cp "$work"/debian/runrecon_*.deb "$packages"
}

pack_windows() {
  local name=runrecon-$version-windows licences=$work/windows/licences
  mkdir -p "$work/windows/program" "$work/$name/scripts"
  cp "$build/windows/runrecon.exe" "$work/windows/program"
  add_licences "$licences" mingw-w64-common gcc-mingw-w64-base
  cp "$build"/windows/licences/*.txt "$licences"
  # libcsv and NLopt are under the LGPL, so whoever has the program must be able to link it anew.
  tar -czf "$licences/runrecon-source.tar.gz" --exclude=./.git --exclude='./build*' --exclude=./out .
  write_r_package windows "64-bit Windows 10 or later"

  cp -r "$build/windows/runrecon.exe" "$licences" "$packages/runrecon_${version}_windows.tar.gz" \
    README.md LICENSE CITATION.cff docs examples "$work/$name"
  cp scripts/read_results.py "$work/$name/scripts"
  cp r/R/read_file.R "$work/$name/scripts/read_results.R"
  rm -f "$packages"/runrecon-*-windows.zip
  (cd "$work" && zip -qr "$packages/$name.zip" "$name")
}

# The vignette shows results if the Linux program is there to make them.
(cd "$packages/source" && RUNRECON=$build/runrecon R CMD build "$root/r" >/dev/null)
for system in "${systems[@]}"; do "pack_$system"; done
echo "$packages has:"
ls -1sh "$packages"
