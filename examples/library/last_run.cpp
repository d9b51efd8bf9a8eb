// Fits the revised model to a data set, and prints the last year's run.

#include <cstdio>
#include <exception>
#include <runrecon/runrecon.hpp>

int main(int argc, char** argv) try {
  const runrecon::Dataset data = runrecon::load_dataset(argc > 1 ? argv[1] : "kuskokwim-2017");
  const runrecon::Fit result = runrecon::fit(data, runrecon::load_model("lognormal-2018"));
  if (result.status != runrecon::Status::converged) {
    std::fprintf(stderr, "the fit failed: %s\n", result.reason.c_str());
    return 1;
  }
  const size_t last = data.years.size() - 1;
  std::printf("%d: %.0f fish (%.0f to %.0f)\n", data.years[last], result.run[last],
              result.lower95(last), result.upper95(last));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
