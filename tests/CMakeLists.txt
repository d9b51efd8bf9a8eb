find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

file(GLOB sources CONFIGURE_DEPENDS */*_test.cpp)
if(RUNRECON_SANITIZE)
  list(FILTER sources EXCLUDE REGEX allocation_test)  # the sanitizers own operator new
endif()
add_executable(unit_tests ${sources})
target_link_libraries(unit_tests PRIVATE runrecon::driver GTest::gmock_main Eigen3::Eigen rapidcheck)
target_compile_definitions(unit_tests PRIVATE TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
target_compile_options(unit_tests PRIVATE -O1)  # quick to compile; the library is still optimised
if(RUNRECON_PRECOMPILE)
  target_precompile_headers(unit_tests PRIVATE ${usual_headers} <gtest/gtest.h>)
endif()
runrecon_unite(unit_tests)
gtest_discover_tests(unit_tests DISCOVERY_TIMEOUT 60 PROPERTIES
  ENVIRONMENT LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/leaks.supp)

add_executable(last_run ${PROJECT_SOURCE_DIR}/examples/library/last_run.cpp)
target_link_libraries(last_run PRIVATE runrecon::runrecon)

# Compiled here to be linted; test_install.py builds it on the installed package.
add_library(release_user OBJECT EXCLUDE_FROM_ALL installed/release_user.cpp)
target_link_libraries(release_user PRIVATE runrecon::runrecon)

# The program as users meet it. The system's Python is the one that has the system's h5py.
find_program(SYSTEM_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB scripts CONFIGURE_DEPENDS cli/test_*.py)
if(RUNRECON_SANITIZE)
  list(FILTER scripts EXCLUDE REGEX "test_install|test_r_package")  # they test packaging
endif()
foreach(script IN LISTS scripts)
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME cli.${name} COMMAND ${SYSTEM_PYTHON} -B -m pytest -q -p no:cacheprovider ${script})
  set_tests_properties(cli.${name} PROPERTIES ENVIRONMENT
    "RUNRECON=$<TARGET_FILE:runrecon>;$<$<BOOL:${RUNRECON_SANITIZE}>:RUNRECON_SANITIZED=1>")
endforeach()
