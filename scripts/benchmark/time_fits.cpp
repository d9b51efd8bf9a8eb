// time_fits MODEL DATA.csv... prints the time, the objective and the runs of each fit, as CSV.
// `seconds` is with a Fitter, as in a study, and `plain_seconds` is that of `fit` alone.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <chrono>

#include "datasets/io.hpp"
#include "estimators/fitter.hpp"
#include "support/platform/system.hpp"

int main(int argc, char** argv) try {
  using namespace runrecon;
  using Clock = std::chrono::steady_clock;
  constexpr int kPasses = 10;
  if (argc < 3) throw std::invalid_argument("usage: time_fits MODEL DATA.csv...");
  platform::prepare_program();
  const Model model = load_model(argv[1]);
  std::vector<Dataset> datasets;
  for (int i = 2; i < argc; ++i) datasets.push_back(load_dataset(argv[i]));
  // Whole passes, so that no fit finds its own data set warm in the cache.
  std::vector<Fit> fits(datasets.size());
  std::vector<double> seconds(datasets.size());
  std::vector<double> plain_seconds(datasets.size());
  for (int pass = 0; pass < 2 * kPasses; ++pass) {
    const bool plain = pass % 2 == 0;
    Fitter fitter(model);
    for (size_t i = 0; i < datasets.size(); ++i) {
      const auto start = Clock::now();
      fits[i] = plain ? fit(datasets[i], model) : fitter.fit(datasets[i]);
      (plain ? plain_seconds : seconds)[i] +=
          std::chrono::duration<double>(Clock::now() - start).count() / kPasses;
    }
  }
  fmt::print("file,seconds,plain_seconds,nll,status,evaluations,fallback,runs,log_run_se\n");
  for (size_t i = 0; i < fits.size(); ++i) {
    fmt::print("{},{},{},{},{},{},{:d},{},{}\n", datasets[i].name, seconds[i], plain_seconds[i],
               fits[i].nll, status_name(fits[i].status), fits[i].evaluations, fits[i].used_fallback,
               fmt::join(fits[i].run, " "), fmt::join(fits[i].log_run_se, " "));
  }
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
