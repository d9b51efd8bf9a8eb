# How the build is kept short.
#
# Code that a study runs for every replicate is `hot`. Code that only reads or prints is `cold`, and is
# optimised less, which is quicker to compile. The usual headers are precompiled once for each of the two.
set(cold_options $<$<CONFIG:Release>:$<IF:$<BOOL:${RUNRECON_UNITY}>,-Og,-O1>>)
set(usual_headers <algorithm> <array> <cmath> <functional> <map> <memory> <numeric> <optional> <set>
                  <span> <string> <variant> <vector> <fmt/format.h>)
if(CMAKE_BUILD_TYPE STREQUAL "Debug")
  # After a precompiled header, GCC 12 at -O0 picks intrinsics that compile only when optimised.
  set(RUNRECON_PRECOMPILE OFF)
endif()
if(RUNRECON_PRECOMPILE)
  file(CONFIGURE OUTPUT empty.cpp CONTENT "")
  foreach(heat hot cold)
    add_library(precompiled_${heat} OBJECT ${PROJECT_BINARY_DIR}/empty.cpp)
    target_link_libraries(precompiled_${heat} PRIVATE fmt::fmt)
    target_compile_options(precompiled_${heat} PRIVATE ${${heat}_options})
    target_precompile_headers(precompiled_${heat} PRIVATE ${usual_headers})
  endforeach()
endif()

# Compiles a target's files as one, so that the templates that they share are compiled once. Two kinds of
# file stay apart: those with kernels (support/simd.hpp says why), and those with the macros of windows.h.
function(runrecon_unite target)
  if(NOT RUNRECON_UNITY)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0
                        UNITY_BUILD_CODE_BEFORE_INCLUDE "#define RUNRECON_UNITED")
  # GCC takes the files for headers, where a member's type should not be internal.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  get_target_property(files ${target} SOURCES)
  foreach(file IN LISTS files)
    cmake_path(ABSOLUTE_PATH file)
    if(EXISTS ${file})
      file(STRINGS ${file} apart REGEX "^#include \".*/(simd|log_exp|row_sums|win32)\\.hpp\"")
      if(apart)
        set_source_files_properties(${file} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
      endif()
    endif()
  endforeach()
endfunction()

# runrecon_compile(TARGET hot|cold)
function(runrecon_compile target heat)
  target_compile_options(${target} PRIVATE ${${heat}_options})
  if(RUNRECON_PRECOMPILE)
    target_precompile_headers(${target} REUSE_FROM precompiled_${heat})
  endif()
  runrecon_unite(${target})
endfunction()
