#include "estimators/diagnostics/start_ranges.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <functional>

#include "estimators/diagnostics/diagnostics.hpp"
#include "estimators/likelihood/solvers/search.hpp"
#include "estimators/likelihood/solvers/start.hpp"
#include "estimators/method.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"

namespace runrecon::inline diagnostics {
namespace {

/// Where a search ended. A failed one has no runs.
struct Ending {
  std::vector<double> run;
  double nll = kMissing;
};

struct StartRange {
  std::string name;
  double from = kInfinity;
  double to = -kInfinity;
  std::function<Ending(double start)> search;
};

StartRange range_of_runs(const Dataset& data, const Model& model, const Fit& reference) {
  StartRange range{"runs"};
  for (const double run : reference.run) {
    if (!present(run)) continue;
    range.from = std::min(range.from, run / 2);
    range.to = std::max(range.to, run * 2);
  }
  range.search = [&data, &model](double start) {
    Fit result = fit(data, model, {start});
    return is_scored(result.status) ? Ending{std::move(result.run), result.nll} : Ending{};
  };
  return range;
}

/// These parameters all start at one value, and the others where they always do.
StartRange range_of(std::string name, const std::vector<int>& varied, const Dataset& data,
                    const Model& model, const Parameters& parameters, const Fit& reference) {
  constexpr double kReach = 4;  // a factor of 55 on the log scale
  StartRange range{std::move(name)};
  for (const int i : varied) {
    range.from =
        std::min(range.from, std::max(reference.parameters[i] - kReach, parameters.lower[i]));
    range.to = std::max(range.to, std::min(reference.parameters[i] + kReach, parameters.upper[i]));
  }
  range.search = [&data, &model, varied](double start) {
    Problem problem(data, model);
    auto values = starting_values(problem);
    for (const int i : varied) values[i] = start;
    problem.clamp(values);
    bool used_fallback = false;
    const Solution solution = minimise(problem, values, used_fallback);
    return is_settled(solution) ? Ending{problem.years()[kRun].value, solution.nll} : Ending{};
  };
  return range;
}

void add_shared_ranges(const Dataset& data, const Model& model, const Fit& reference,
                       std::vector<StartRange>& ranges) {
  const Problem problem(data, model);
  const Parameters& parameters = problem.parameters();
  const auto keep = [&](int index, std::vector<int>& kept) {
    if (index >= 0 && parameters.is_estimated(index)) kept.push_back(index);
  };
  const auto add = [&](const std::string& name, const std::vector<int>& varied) {
    if (!varied.empty())
      ranges.push_back(range_of(name, varied, data, model, parameters, reference));
  };
  std::vector<int> errors;
  for (const auto& component : problem.components()) {
    std::vector<int> scalers;
    for (const auto& series : component.series) {
      keep(series.scaler, scalers);
      keep(series.dispersion, errors);
    }
    add(component.name + " scalers", scalers);
  }
  add("errors (CVs and variances)", errors);
}

struct Tally {
  int failed = 0;
  int elsewhere = 0;
  int better = 0;  ///< of those that ended elsewhere
  Moments difference;
  double largest = kMissing;

  void add(const Ending& ending, const Fit& reference) {
    if (ending.run.empty()) {
      ++failed;
      return;
    }
    bool differs = false;
    for (size_t y = 0; y < ending.run.size(); ++y) {
      const double fish = std::abs(ending.run[y] - reference.run[y]);
      difference.add(fish);
      largest = std::fmax(largest, fish);
      differs = differs || fish > StartsOptions().tolerance * reference.run[y];
    }
    elsewhere += differs ? 1 : 0;
    better += differs && ending.nll < reference.nll - 1e-6 ? 1 : 0;
  }
};

}  // namespace

Table start_ranges(const Dataset& data, const Model& model, const Fit& reference, Notes& notes) {
  const Offers offers = offers_of(model);
  if (!offers.likelihood)
    throw InputError(model.name, "an external estimator takes no starting values");
  std::vector ranges{range_of_runs(data, model, reference)};
  const bool takes_any = offers.why_no_profiles == nullptr && model.search != Search::agency;
  if (takes_any) add_shared_ranges(data, model, reference, ranges);
  const int count = takes_any ? 100 : 10;  // the other searches are far slower
  Table table{
      "starting_values",
      "Each kind of parameter is started across a range, with scalers and CVs on the log "
      "scale. The differences are from the reported runs, in fish. A start ends `elsewhere` "
      "if a run differs by more than 2%, and is `better` if its objective is also lower.",
      {{"parameters", Style::text},
       {"from", Style::general},
       {"to", Style::general},
       {"starts", Style::count},
       {"mean_difference", Style::fish},
       {"largest_difference", Style::fish},
       {"failed", Style::count},
       {"elsewhere", Style::count},
       {"better", Style::count}}};
  if (!takes_any) table.title += " This model's search takes starting values only for the runs.";
  int elsewhere = 0;
  int better = 0;
  for (const auto& range : ranges) {
    std::vector<Ending> endings(count);
    tbb::parallel_for(0, count, [&](int i) {
      endings[i] = range.search(range.from + (range.to - range.from) * i / (count - 1));
    });
    Tally tally;
    for (const auto& ending : endings) tally.add(ending, reference);
    table.add_row({range.name, range.from, range.to, count, tally.difference.mean(), tally.largest,
                   tally.failed, tally.elsewhere, tally.better});
    elsewhere += tally.elsewhere;
    better += tally.better;
  }
  if (better > 0) {
    notes.warn(
        "Some starting values give other runs with a lower objective than those reported.",
        "The table of starting values counts them. A start with a very small error may "
        "merely have collapsed onto one series, which a lower bound on the errors prevents.");
  } else if (elsewhere > 0) {
    notes.push_back(fmt::format("{} of {} starts ended at other runs, none of which fit better.",
                                elsewhere, count * ranges.size()));
  }
  return table;
}

}  // namespace runrecon::inline diagnostics
