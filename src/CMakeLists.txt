runrecon_library(driver
  SOURCES assemble.cpp driver.cpp realism.cpp replicates.cpp threads.cpp workspace.cpp
  USES runrecon::results
  LINKS TBB::tbb)

add_executable(runrecon
  cli/arguments.cpp cli/catalogue_commands.cpp cli/data_commands.cpp cli/main.cpp cli/output.cpp
  cli/study_commands.cpp)
target_link_libraries(runrecon PRIVATE runrecon::driver fmt::fmt CLI11::CLI11)
set_target_properties(runrecon PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS runrecon)
