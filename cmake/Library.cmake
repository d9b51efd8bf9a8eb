# Header-only libraries, needed to build but not to link.
find_package(nlohmann_json REQUIRED)
find_package(CLI11 REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
find_path(BOOST_MATH_INCLUDE_DIR boost/math/distributions/normal.hpp REQUIRED)
find_library(CSV_LIBRARY csv REQUIRED)

add_compile_options(
  -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers
  -fopenmp-simd     # `omp simd` loops only; TBB does the threads
  -fno-math-errno   # these two let loops with log, exp, sqrt and tests vectorise;
  -fno-trapping-math)  # neither changes a result
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict)  # GCC bug 105329: a false alarm inside "text" + std::string
endif()
if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  add_compile_options(-Wno-pass-failed)  # only GCC gets the vector log and exp; see support/simd.hpp
endif()
if(RUNRECON_WERROR)
  add_compile_options(-Werror)
endif()
if(RUNRECON_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()
if(RUNRECON_FUZZERS)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# runrecon_library(NAME SOURCES file... USES target... [LINKS library...])
# Defines runrecon::NAME from the current folder, and installs it with its headers.
function(runrecon_library name)
  cmake_parse_arguments(ARG "" "" "SOURCES;USES;LINKS" ${ARGN})
  set(target runrecon_${name})
  add_library(${target} STATIC ${ARG_SOURCES})
  add_library(runrecon::${name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name})
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/runrecon>)
  target_link_libraries(${target} PUBLIC ${ARG_USES} PRIVATE fmt::fmt ${ARG_LINKS})
  install(TARGETS ${target} EXPORT runrecon)
  install(DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/runrecon
          FILES_MATCHING PATTERN "*.hpp" REGEX "/(bundled|rivers|cli)$" EXCLUDE)
endfunction()
