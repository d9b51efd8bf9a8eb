# The object is compiled in every test build, so that it is kept in step and is linted.
add_library(fuzz_target OBJECT fuzz_readers.cpp)
target_link_libraries(fuzz_target PUBLIC runrecon::scenarios runrecon::forecast)

if(RUNRECON_FUZZERS)
  add_executable(fuzz_readers)
  target_link_libraries(fuzz_readers PRIVATE fuzz_target)
  target_link_options(fuzz_readers PRIVATE -fsanitize=fuzzer)
endif()
