# Script mode: fails if one of FILES includes a header of this project from outside ALLOWED.
#   cmake -DALLOWED="support;datasets" -DFILES="datasets/reader.cpp" -P CheckLayers.cmake
list(JOIN ALLOWED "|" folders)
set(layers "support|datasets|operating_model|estimators|forecast|scenarios|simulation|results|src")
foreach(path IN LISTS FILES)
  file(STRINGS ${path} includes REGEX "^ *# *include *(\"|<(${layers})/)")
  list(FILTER includes EXCLUDE REGEX "\"(${folders})/[a-z0-9_/]+\\.hpp\"")
  if(includes)
    list(JOIN ALLOWED ", " names)
    message(FATAL_ERROR "${path}: ${includes} goes against the layers. It may include from: ${names}.")
  endif()
endforeach()
