runrecon_library(driver USES results LINKS TBB::tbb)

file(GLOB commands CONFIGURE_DEPENDS cli/*.cpp)
add_executable(runrecon ${commands})
target_link_libraries(runrecon PRIVATE runrecon::driver fmt::fmt CLI11::CLI11)
runrecon_precompile(runrecon)
set_target_properties(runrecon PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS runrecon)
