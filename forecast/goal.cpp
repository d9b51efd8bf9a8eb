#include "forecast/goal.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "forecast/ages/reading.hpp"
#include "forecast/goals/bootstrap.hpp"
#include "forecast/goals/yield_profile.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"
#include "support/stop.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

Broods broods_of(const AgeTable& brood, const YearSet& wanted) {
  Broods broods{brood.escapement, total_returns(brood)};
  for (int y = 0; y < brood.years(); ++y) {
    if (!wanted.contains(brood.first_year + y)) broods.recruits[y] = kMissing;
  }
  return broods;
}

class GoalAnalysis {
 public:
  /// `redraw` gives the broods of one draw; if not set, they are taken as exact.
  GoalAnalysis(const AgeTable& table, const GoalOptions& options,
               const std::function<Broods(const Random&)>& redraw = {})
      : brood_(make_brood_table(table)),
        options_(options),
        broods_(broods_of(brood_.table, options.broods)),
        curve_(fit_ricker(broods_.spawners, broods_.recruits)),
        residuals_(ricker_residuals(curve_, broods_)) {
    if (options.draws < 1) throw InputError("a goal needs at least one bootstrap draw");
    if (!curve_.no_goal.empty()) refuse();
    for (int y = 0; y < brood_.table.years(); ++y) {
      if (!present(residuals_[y])) continue;
      years_.push_back(brood_.table.first_year + y);
      fewest_ = std::min(fewest_, broods_.spawners[y]);
      most_ = std::max(most_, broods_.spawners[y]);
    }
    for (int draw = 0; draw < options.draws; ++draw) {
      throw_if_stopped();
      const Random random(options.seed, draw);
      draws_.push_back(resample_ricker(redraw ? redraw(random) : broods_, random));
    }
    if (redraw) centre_on(curve_, draws_);
  }

  Document describe() const {
    const RickerFit goal = goal_curve(curve_, options_.bias_correction);
    std::vector<RickerFit> goals = draws_;
    for (RickerFit& draw : goals) draw = goal_curve(draw, options_.bias_correction);
    const Table estimates = estimates_table(goal, goals);
    const Table profile = yield_profile(goal, goals, most_);
    Document document{.facts = {{"source", brood_.table.source},
                                {"method", "least-squares"},
                                {"brood_count", curve_.broods},
                                {"log_alpha", curve_.log_alpha},
                                {"beta", curve_.beta},
                                {"sigma", curve_.sigma},
                                {"s_msy", goal.s_msy},
                                {"s_max", goal.s_max},
                                {"s_eq", goal.s_eq},
                                {"draws", options_.draws},
                                {"draws_without_goal", draws_without_goal()},
                                {"seed", options_.seed}},
                      .tables = {estimates, yield_ranges(profile), profile, broods_table()}};
    open_goal({goal.s_msy, estimates.number("lower95", 0), estimates.number("upper95", 0),
               fmt::format("least squares on {} broods", curve_.broods), options_.bias_correction,
               goal_curve(curve_, !options_.bias_correction).s_msy, fewest_, most_},
              document);
    add_warnings(document.notes);
    document.notes.add({fmt::format("The broods of {} were fitted.", describe_years(years_)),
                        "They are from " + brood_.table.source + "."});
    note_broods(document.notes);
    add_reader_notes(brood_.table, document);
    return document;
  }

 private:
  [[noreturn]] void refuse() const {
    const auto& spawners = broods_.spawners;
    const std::string why =
        std::none_of(spawners.begin(), spawners.end(), present) ? "no column gives the escapement."
        : present(curve_.beta)
            ? fmt::format("{} (ln alpha {:.3g} and beta {:.3g}, from {} broods).", curve_.no_goal,
                          curve_.log_alpha, curve_.beta, curve_.broods)
            : fmt::format("{} (there are {}).", curve_.no_goal, curve_.broods);
    std::vector<std::string> sentences{"there is no goal, because " + why};
    note_broods(sentences);
    sentences.insert(sentences.end(), brood_.table.notes.begin(), brood_.table.notes.end());
    throw InputError(brood_.table.source, join(sentences, " "));
  }

  int draws_without_goal() const {
    return static_cast<int>(std::count_if(
        draws_.begin(), draws_.end(), [](const RickerFit& draw) { return !draw.no_goal.empty(); }));
  }

  Table estimates_table(const RickerFit& goal, const std::vector<RickerFit>& goals) const {
    Table table{"estimates",
                "Estimates, with 95% bootstrap intervals.",
                {{"quantity", Style::text},
                 {"estimate", Style::general},
                 {"lower95", Style::general},
                 {"upper95", Style::general}}};
    const auto add = [&](const char* name, double RickerFit::*field, const RickerFit& curve,
                         const std::vector<RickerFit>& draws) {
      std::vector<double> values;
      values.reserve(draws.size());
      // Leaving out the draws without a goal would make a vague curve look precise. One that cannot
      // replace itself lies below every other, and one that never bends lies above them.
      for (const auto& draw : draws)
        values.push_back(present(draw.*field)                   ? draw.*field
                         : draw.beta > 0 && draw.log_alpha <= 0 ? 0
                                                                : kInfinity);
      table.add_row(
          {name, curve.*field, bounded_quantile(values, 0.025), bounded_quantile(values, 0.975)});
    };
    add("s_msy", &RickerFit::s_msy, goal, goals);
    add("s_max", &RickerFit::s_max, goal, goals);
    add("s_eq", &RickerFit::s_eq, goal, goals);
    add("log_alpha", &RickerFit::log_alpha, curve_, draws_);
    add("beta", &RickerFit::beta, curve_, draws_);
    add("sigma", &RickerFit::sigma, curve_, draws_);
    return table;
  }

  Table broods_table() const {
    Table table{"broods",
                "The broods that were fitted. `residual` is ln(return / median return).",
                {{"brood_year", Style::year},
                 {"escapement", fish_style(most_)},
                 {"return", fish_style(most_)},
                 {"residual", Style::decimal}}};
    for (const int year : years_) {
      const int y = year - brood_.table.first_year;
      table.add_row({year, broods_.spawners[y], broods_.recruits[y], residuals_[y]});
    }
    return table;
  }

  void add_warnings(Notes& notes) const {
    constexpr int kFewBroods = 15;
    if (curve_.broods < kFewBroods)
      notes.warn(fmt::format("With only {} broods, the intervals are too narrow.", curve_.broods));
    if (const int failed = draws_without_goal(); failed > options_.draws / 100) {
      notes.warn(
          fmt::format("{} of the {} draws give no S_MSY; they count as failing every yield target.",
                      with_thousands(failed), with_thousands(options_.draws)));
    }
    const std::span<const double> residuals = residuals_;
    const double lag_one = correlation(residuals.subspan(1), residuals);
    if (lag_one > kZ95 / std::sqrt(curve_.broods)) {
      notes.warn(
          "The intervals are too narrow, because good and poor broods come in spells.",
          fmt::format("Their lag-1 correlation is {:.2f}, which --method life-cycle allows for.",
                      lag_one));
    }
  }

  void note_broods(std::vector<std::string>& notes) const {
    std::vector<int> filled;
    std::vector<int> incomplete;
    std::vector<int> zero;
    for (int y = 0; y < brood_.table.years(); ++y) {
      const int year = brood_.table.first_year + y;
      if (!options_.broods.contains(year)) continue;
      double fish = 0;
      for (size_t a = 0; a < brood_.filled.size(); ++a)
        fish += brood_.filled[a][y].empty() ? 0 : brood_.table.fish[a][y];
      if (!present(broods_.spawners[y] + broods_.recruits[y])) {
        incomplete.push_back(year);
      } else if (broods_.spawners[y] == 0 || broods_.recruits[y] == 0) {
        zero.push_back(year);
      } else if (fish > kMinorShare * broods_.recruits[y]) {
        filled.push_back(year);
      }
    }
    const auto note = [&](const char* text, const std::vector<int>& years) {
      if (!years.empty()) notes.push_back(text + describe_years(years) + ".");
    };
    note("Broods left out for a blank age or escapement: ", incomplete);
    note("Broods left out for a zero, which has no logarithm: ", zero);
    note("Broods in which over 5% of the return was filled in, not sampled: ", filled);
  }

  BroodTable brood_;
  const GoalOptions& options_;
  Broods broods_;
  RickerFit curve_;
  std::vector<double> residuals_;
  std::vector<int> years_;     ///< of the broods that were fitted
  double fewest_ = kInfinity;  ///< of their spawners
  double most_ = 0;
  std::vector<RickerFit> draws_;
};

}  // namespace

Document escapement_goal(const AgeTable& table, const GoalOptions& options) {
  Document document = GoalAnalysis(table, options).describe();
  document.notes.emplace_back("The intervals take the table's escapements and returns as exact.");
  return document;
}

Document escapement_goal(const AgeTable& by_age, const std::vector<int>& years, const Fit& fitted,
                         const GoalOptions& options) {
  const auto rescaled = [&](const std::vector<double>& run, const std::vector<double>& escapement) {
    AgeTable table = by_age;
    rescale(table, years, run, escapement);
    return table;
  };
  const RunSampler sampler(fitted);
  const auto redraw = [&](const Random& random) {
    std::vector<double> run;
    std::vector<double> escapement;
    sampler.draw(random, run, escapement);
    return broods_of(make_brood_table(rescaled(run, escapement)).table, options.broods);
  };
  const auto runs =
      static_cast<size_t>(std::count_if(fitted.run.begin(), fitted.run.end(), present));
  const size_t drawn = sampler.uncertain_years();
  Document document =
      GoalAnalysis(rescaled(fitted.run, fitted.escapement), options, redraw).describe();
  if (drawn == runs) {
    document.notes.emplace_back("The intervals include the uncertainty of the fitted runs.");
  } else {
    document.notes.warn(fmt::format(
        "The intervals take {} of the {} fitted runs as exact, for lack of a standard error.",
        runs - drawn, runs));
  }
  return document;
}

}  // namespace runrecon
