# Header-only libraries, needed to build but not to link.
find_package(nlohmann_json REQUIRED)
find_package(CLI11 REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
find_path(BOOST_MATH_INCLUDE_DIR boost/math/distributions/normal.hpp REQUIRED)
find_library(CSV_LIBRARY csv REQUIRED)

add_compile_options(
  -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers
  -fopenmp-simd     # `omp simd` loops only; TBB does the threads
  -fno-math-errno   # these two let loops with log, exp, sqrt and tests vectorise;
  -fno-trapping-math)  # neither changes a result
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC bug 105329: a false alarm inside "text" + std::string. Precompiled headers bring the others.
  add_compile_options(-Wno-restrict -Wno-stringop-overflow -Wno-array-bounds)
endif()
if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  add_compile_options(-Wno-pass-failed)  # only GCC gets the vector log and exp; see support/simd.hpp
endif()
if(WIN32)
  include_directories(SYSTEM ${BOOST_MATH_INCLUDE_DIR})
  link_directories(${CMAKE_FIND_ROOT_PATH}/lib)
  # GCC bug 54412: it keeps AVX vectors on a stack that Windows aligns to only 16 bytes.
  add_compile_options(-Wa,-muse-unaligned-vector-move)
  add_compile_options(-fvect-cost-model=dynamic)  # the kernels' loops vectorise at -O2 too
  add_compile_options(-Wa,-mbig-obj)  # a library compiled as one file may have over 32,767 sections
  add_compile_definitions(NOMINMAX _WIN32_WINNT=0x0A00)
  add_link_options(-s -Wl,--stack,8388608)  # no symbols, and the stack that Linux gives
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

include(${CMAKE_CURRENT_LIST_DIR}/Compile.cmake)

# runrecon_library(NAME [COLD] [FOLDERS folder...] [SOURCES file...] [COLD_FILES glob...]
#                  [USES layer...] [LINKS library...])
# Defines runrecon::NAME from the files of the current folder and of FOLDERS. They may include only
# from their own layer, from the layers in USES, and from those that these use.
# COLD says that the whole library is cold (see Compile.cmake), and COLD_FILES that some of it is.
function(runrecon_library name)
  cmake_parse_arguments(ARG "COLD" "" "FOLDERS;SOURCES;COLD_FILES;USES;LINKS" ${ARGN})
  set(patterns *.?pp)
  foreach(folder IN LISTS ARG_FOLDERS)
    list(APPEND patterns ${folder}/*.?pp)
  endforeach()
  file(GLOB files CONFIGURE_DEPENDS ${patterns})

  file(RELATIVE_PATH allowed ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  foreach(layer IN LISTS ARG_USES)
    get_target_property(below runrecon_${layer} RUNRECON_FOLDERS)
    list(APPEND allowed ${below})
  endforeach()
  list(REMOVE_DUPLICATES allowed)
  set(checked ${files})
  list(FILTER checked EXCLUDE REGEX "results/report/report.hpp$")  # see that header
  add_custom_command(
    OUTPUT layers.checked
    COMMAND ${CMAKE_COMMAND} "-DALLOWED=${allowed}" "-DFILES=${checked}"
            -P ${PROJECT_SOURCE_DIR}/cmake/CheckLayers.cmake
    COMMAND ${CMAKE_COMMAND} -E touch layers.checked
    DEPENDS ${checked}
    COMMENT "Checking what ${name} includes"
    VERBATIM)
  # As a step of the library itself, the check would make its files wait until those below it are linked.
  add_custom_target(${name}_layers DEPENDS layers.checked)

  set(target runrecon_${name})
  set(cold_files "")
  if(RUNRECON_UNITY AND ARG_COLD_FILES)
    list(TRANSFORM ARG_COLD_FILES APPEND .cpp)
    file(GLOB cold_files ${ARG_COLD_FILES})
    list(REMOVE_ITEM files ${cold_files})
  endif()
  add_library(${target} STATIC ${files} ${ARG_SOURCES})
  add_dependencies(${target} ${name}_layers)
  add_library(runrecon::${name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} RUNRECON_FOLDERS "${allowed}")
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/runrecon>)
  target_include_directories(${target} SYSTEM PRIVATE
    $<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>)
  list(TRANSFORM ARG_USES PREPEND runrecon::)
  target_link_libraries(${target} PUBLIC ${ARG_USES} PRIVATE fmt::fmt ${ARG_LINKS})
  if(ARG_COLD)
    runrecon_compile(${target} cold)
  else()
    runrecon_compile(${target} hot)
  endif()
  if(cold_files)
    # They need a target of their own, since a precompiled header suits one level of optimisation.
    add_library(${target}_cold OBJECT ${cold_files})
    target_include_directories(${target}_cold PRIVATE ${PROJECT_SOURCE_DIR})
    target_link_libraries(${target}_cold PRIVATE fmt::fmt Eigen3::Eigen ${ARG_LINKS})
    runrecon_compile(${target}_cold cold)
    target_sources(${target} PRIVATE $<TARGET_OBJECTS:${target}_cold>)
  endif()
  install(TARGETS ${target} EXPORT runrecon)
endfunction()
