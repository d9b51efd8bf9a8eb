#include "results/medians.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>

#include "estimators/fit.hpp"
#include "support/stop.hpp"

namespace runrecon {

CellMedians find_medians(const ResultReader& file, int cell, size_t most_values) {
  const Outline& outline = file.outline();
  const size_t years = outline.years.size();
  const int count = file.replicates();
  const std::string fits = fit_path(outline, cell);
  const std::string truth = truth_path(outline, outline.cell(cell)[kScenario]);

  std::vector<double> values;
  file.read_rows(fits + "/status", 0, count, 1, values);
  std::vector<char> scored(count);
  for (int r = 0; r < count; ++r) scored[r] = is_scored(static_cast<Status>(values[r])) ? 1 : 0;
  file.read_rows(fits + "/nrmse", 0, count, 1, values);
  for (int r = 0; r < count; ++r) values[r] = scored[r] != 0 ? values[r] : kMissing;
  std::erase_if(values, [](double value) { return !present(value); });
  CellMedians medians{median_with_se(values),
                      {quantile(values, 0.025), quantile(values, 0.25), quantile(values, 0.75),
                       quantile(values, 0.975)},
                      std::vector<Estimate>(years),
                      std::vector<Estimate>(years)};

  const size_t years_at_once = std::max<size_t>(1, most_values / count);
  const int rows = slice_size(outline);
  std::vector<double> true_runs;
  for (size_t first = 0; first < years; first += years_at_once) {
    std::vector<std::vector<double>> errors(std::min(years_at_once, years - first));
    for (auto& of_year : errors) of_year.reserve(count);
    for (int offset = 0; offset < count; offset += rows) {
      throw_if_stopped();
      const int taken = std::min(rows, count - offset);
      file.read_rows(fits + "/run", offset, taken, years, values);
      file.read_rows(truth + "/run", offset, taken, years, true_runs);
      for (size_t y = 0; y < errors.size(); ++y) {
        for (int r = 0; r < taken; ++r) {
          const size_t at = r * years + first + y;
          if (scored[offset + r] != 0 && present(values[at]))
            errors[y].push_back(values[at] / true_runs[at] - 1);
        }
      }
    }
    tbb::parallel_for(size_t{0}, errors.size(), [&](size_t y) {
      medians.error[first + y] = median_with_se(errors[y]);
      for (double& error : errors[y]) error = std::abs(error);
      medians.absolute_error[first + y] = median_with_se(errors[y]);
    });
  }
  return medians;
}

}  // namespace runrecon
