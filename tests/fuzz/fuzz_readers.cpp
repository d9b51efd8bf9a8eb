// A libFuzzer target for the reader that RUNRECON_READER names. scripts/checks/fuzz.sh runs it.

#include <cstdint>
#include <cstdlib>

#include "tests/readers.hpp"

namespace {

const runrecon::readers::Reader& chosen_reader() {
  const char* name = std::getenv("RUNRECON_READER");
  return runrecon::readers::all().at(name != nullptr ? name : "csv");
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming): libFuzzer fixes these names.
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  if (const char* corpus = std::getenv("RUNRECON_CORPUS")) {
    runrecon::write_file(std::string(corpus) + "/sample", chosen_reader().sample);
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, size_t size) {
  static const auto& reader = chosen_reader();
  runrecon::readers::accepts(reader, {reinterpret_cast<const char*>(bytes), size});
  return 0;
}
// NOLINTEND(readability-identifier-naming)
