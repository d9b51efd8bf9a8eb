# Script mode: turns the bundled files into one C++ source.
#   cmake -DOUTPUT=bundled_files.cpp -DFILES="kind=path|kind=path" -P Bundle.cmake
string(REPLACE "|" ";" entries "${FILES}")
set(rows "")
foreach(entry IN LISTS entries)
  string(REGEX MATCH "^([a-z]+)=(.*)$" matched "${entry}")
  get_filename_component(name "${CMAKE_MATCH_2}" NAME_WLE)
  file(READ "${CMAKE_MATCH_2}" text)
  string(APPEND rows "    {\"${CMAKE_MATCH_1}\", \"${name}\", R\"bundled(${text})bundled\"},\n")
endforeach()
file(WRITE "${OUTPUT}" "#include \"support/bundled.hpp\"

std::span<const runrecon::BundledFile> runrecon::bundled_files() {
  static constexpr BundledFile kFiles[] = {
${rows}  };
  return kFiles;
}
")
