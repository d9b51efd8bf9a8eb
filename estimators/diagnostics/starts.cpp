#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <numeric>

#include "estimators/diagnostics/diagnostics.hpp"
#include "estimators/method.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

/// The largest relative difference between two fits' runs, and the index of its year.
std::pair<double, size_t> largest_difference(const Fit& one, const Fit& other) {
  std::pair<double, size_t> largest{0, 0};
  for (size_t y = 0; y < one.run.size(); ++y) {
    const double difference = one.run[y] / other.run[y] - 1;
    if (std::abs(difference) > std::abs(largest.first)) largest = {difference, y};
  }
  return largest;
}

void check_reach(const Fit& best, const StartsOptions& options, Notes& notes) {
  const double usual = moments_of(best.run).mean();
  if (usual >= options.from && usual <= options.to) return;
  notes.warn(
      fmt::format("Every start lies on one side of the mean run of {}.", with_thousands(usual)),
      "Give --from and --to around it for a fairer test.");
}

}  // namespace

Document diagnose_starts(const Dataset& data, const Model& model, const StartsOptions& options) {
  if (!offers_of(model).likelihood)
    throw InputError(model.name, "an external estimator takes no starting values");
  if (!(options.from > 0 && options.from <= options.to) || options.count < 1) {
    throw InputError(
        "there must be at least one starting run, and the lowest must be above 0 and no more than "
        "the highest");
  }
  const auto start_of = [&](int i) {
    return options.from + (options.to - options.from) * i / std::max(options.count - 1, 1);
  };
  std::vector<Fit> fits(options.count);
  tbb::parallel_for(0, options.count, [&](int i) { fits[i] = fit(data, model, {start_of(i)}); });

  // From the lowest objective up, each fit joins the first solution that it is close to.
  std::vector<int> order(options.count);
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](int i) { return !is_scored(fits[i].status); });
  std::stable_sort(order.begin(), order.end(),
                   [&](int a, int b) { return fits[a].nll < fits[b].nll; });
  std::vector<int> leaders;
  std::vector<double> solution_of(options.count, kMissing);
  for (const int i : order) {
    const auto found = std::find_if(leaders.begin(), leaders.end(), [&](int leader) {
      return std::abs(largest_difference(fits[i], fits[leader]).first) <= options.tolerance;
    });
    solution_of[i] = static_cast<double>(found - leaders.begin() + 1);
    if (found == leaders.end()) leaders.push_back(i);
  }

  Table solutions{"solutions",
                  "Distinct solutions, best first, and where each is furthest from the best.",
                  {{"solution", Style::count},
                   {"starts", Style::count},
                   {"nll"},
                   {"status", Style::text},
                   {"largest_difference", Style::percent},
                   {"in_year", Style::year}}};
  Table runs{"runs",
             "The runs of each solution.",
             {{"solution", Style::count}, {"year", Style::year}, {"run", Style::fish}}};
  double furthest = 0;
  for (size_t s = 0; s < leaders.size(); ++s) {
    const Fit& leader = fits[leaders[s]];
    const auto [difference, year] = largest_difference(leader, fits[leaders[0]]);
    furthest = std::max(furthest, std::abs(difference));
    const size_t members = std::count(solution_of.begin(), solution_of.end(), s + 1);
    solutions.add_row({s + 1, members, leader.nll, status_name(leader.status), difference,
                       s == 0 ? kMissing : data.years[year]});
    for (size_t y = 0; y < data.years.size(); ++y)
      runs.add_row({s + 1, data.years[y], leader.run[y]});
  }
  Table starts{"starts",
               "Each start.",
               {{"start_run", Style::fish},
                {"solution", Style::count},
                {"nll"},
                {"max_gradient", Style::general},
                {"status", Style::text}}};
  for (int i = 0; i < options.count; ++i) {
    starts.add_row({start_of(i), solution_of[i], fits[i].nll, fits[i].max_gradient,
                    status_name(fits[i].status)});
  }
  Document document = diagnostic_document("Starting values", data, model);
  const size_t failed = fits.size() - order.size();
  document.lead.push_back(fmt::format("{} starts gave {} distinct solution{}, and {} failed.",
                                      options.count, leaders.size(), leaders.size() == 1 ? "" : "s",
                                      failed == 0 ? "none" : std::to_string(failed)));
  if (leaders.size() > 1) {
    document.lead.push_back(fmt::format(
        "The runs depend on where the search starts: they differ from the best solution's by up to "
        "{:.0f}%.",
        100 * furthest));
  }
  if (!leaders.empty()) check_reach(fits[leaders[0]], options, document.notes);
  document.tables = {solutions, starts, runs};
  return document;
}

}  // namespace runrecon
