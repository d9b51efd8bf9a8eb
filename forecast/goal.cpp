#include "forecast/goal.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>

#include "forecast/age_reading.hpp"
#include "forecast/bootstrap.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"
#include "support/stop.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

constexpr std::array<int, 3> kYieldPercents{90, 80, 70};
constexpr double kGoodChance = 0.8;

Broods broods_of(const AgeTable& brood, const YearSet& wanted) {
  Broods broods{brood.escapement, total_returns(brood)};
  for (int y = 0; y < brood.years(); ++y) {
    if (!wanted.contains(brood.first_year + y)) broods.recruits[y] = kMissing;
  }
  return broods;
}

/// Missing where the draws leave it unbounded.
double limit(std::vector<double> values, double probability) {
  std::erase_if(values, [](double value) { return !present(value); });
  const double value = quantile(values, probability);
  return std::isfinite(value) ? value : kMissing;
}

/// About 200 round escapements, from zero to beyond the curve's equilibrium and all of the data.
std::vector<double> escapement_grid(double highest) {
  const double rough = 1.1 * highest / 200;
  const double power = std::pow(10.0, std::floor(std::log10(rough)));
  const double step = power * (rough >= 5 * power ? 5 : rough >= 2 * power ? 2 : 1);
  std::vector<double> grid(static_cast<size_t>(1.1 * highest / step) + 1);
  for (size_t i = 0; i < grid.size(); ++i) grid[i] = step * static_cast<double>(i);
  return grid;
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

  /// `scope` says what the intervals include.
  Document describe(const std::string& scope) const {
    const Table estimates = estimates_table();
    const Table profile = profile_table();
    const auto bound = [&](const char* column) {
      const double value = estimates.number(column, 0);
      return present(value) ? with_thousands(value) : "no upper limit";
    };
    Document document{
        .lead = {fmt::format("The escapement that gives the greatest sustained yield, S_MSY, is {} "
                             "(95% interval {} to {}).",
                             with_thousands(curve_.s_msy), bound("lower95"), bound("upper95")),
                 fmt::format("It comes from a Ricker curve fitted to {} broods ({}) of {}.",
                             curve_.broods, describe_years(years_), brood_.table.source),
                 scope},
        .facts = {{"source", brood_.table.source},
                  {"brood_count", curve_.broods},
                  {"log_alpha", curve_.log_alpha},
                  {"beta", curve_.beta},
                  {"sigma", curve_.sigma},
                  {"s_msy", curve_.s_msy},
                  {"s_max", curve_.s_max},
                  {"s_eq", curve_.s_eq},
                  {"draws", options_.draws},
                  {"draws_without_goal", draws_without_goal()},
                  {"seed", options_.seed}},
        .tables = {estimates, ranges_table(profile), profile, broods_table()}};
    add_cautions(document.lead);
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

  Table estimates_table() const {
    Table table{"estimates",
                "Estimates, with 95% bootstrap intervals.",
                {{"quantity", Style::text},
                 {"estimate", Style::general},
                 {"lower95", Style::general},
                 {"upper95", Style::general}}};
    const auto add = [&](const char* name, double RickerFit::*field) {
      std::vector<double> values;
      values.reserve(draws_.size());
      // Leaving out the draws without a goal would make a vague curve look precise. One that cannot
      // replace itself lies below every other, and one that never bends lies above them.
      for (const auto& draw : draws_)
        values.push_back(present(draw.*field)                   ? draw.*field
                         : draw.beta > 0 && draw.log_alpha <= 0 ? 0
                                                                : kInfinity);
      table.add_row({name, curve_.*field, limit(values, 0.025), limit(values, 0.975)});
    };
    add("s_msy", &RickerFit::s_msy);
    add("s_max", &RickerFit::s_max);
    add("s_eq", &RickerFit::s_eq);
    add("log_alpha", &RickerFit::log_alpha);
    add("beta", &RickerFit::beta);
    add("sigma", &RickerFit::sigma);
    return table;
  }

  Table profile_table() const {
    Table table{"profile",
                "At each escapement: the chance of at least 90%, 80% and 70% of the greatest "
                "sustained yield, and the mean return with its 95% interval.",
                {{"escapement", Style::fish}}};
    for (const int percent : kYieldPercents)
      table.columns.push_back({fmt::format("chance_{}", percent), Style::percent});
    for (const char* name : {"yield", "return", "lower95", "upper95"})
      table.columns.push_back({name, Style::fish});
    std::vector<double> greatest(draws_.size());
    std::vector<double> returns(draws_.size());
    for (size_t d = 0; d < draws_.size(); ++d) greatest[d] = draws_[d].yield(draws_[d].s_msy);
    for (const double spawners : escapement_grid(std::max(most_, curve_.s_eq))) {
      throw_if_stopped();
      for (size_t d = 0; d < draws_.size(); ++d) returns[d] = draws_[d].mean_recruits(spawners);
      std::vector<Cell> row{spawners};
      for (const int percent : kYieldPercents) {
        double enough = 0;
        for (size_t d = 0; d < draws_.size(); ++d)
          enough += returns[d] - spawners >= greatest[d] * percent / 100 ? 1 : 0;
        row.emplace_back(enough / options_.draws);
      }
      row.insert(row.end(), {curve_.yield(spawners), curve_.mean_recruits(spawners),
                             limit(returns, 0.025), limit(returns, 0.975)});
      table.add_row(row);
    }
    return table;
  }

  static Table ranges_table(const Table& profile) {
    Table table{
        "ranges",
        "The escapements with at least an 80% chance of each share of the greatest sustained "
        "yield; blank if there are none.",
        {{"share_of_msy", Style::percent},
         {"lower", Style::fish},
         {"upper", Style::fish},
         {"best_chance", Style::percent}}};
    const auto& spawners = profile.column("escapement").numbers;
    for (const int percent : kYieldPercents) {
      const auto& chances = profile.column(fmt::format("chance_{}", percent)).numbers;
      double lower = kMissing;
      double upper = kMissing;
      for (size_t i = 0; i < chances.size(); ++i) {
        if (chances[i] < kGoodChance) continue;
        lower = std::fmin(lower, spawners[i]);
        upper = spawners[i];
      }
      table.add_row(
          {percent / 100.0, lower, upper, *std::max_element(chances.begin(), chances.end())});
    }
    return table;
  }

  Table broods_table() const {
    Table table{"broods",
                "The broods that were fitted. `residual` is ln(return / median return).",
                {{"brood_year", Style::year},
                 {"escapement", Style::fish},
                 {"return", Style::fish},
                 {"residual", Style::decimal}}};
    for (const int year : years_) {
      const int y = year - brood_.table.first_year;
      table.add_row({year, broods_.spawners[y], broods_.recruits[y], residuals_[y]});
    }
    return table;
  }

  /// What should make a reader doubt the headline, and so stands beside it.
  void add_cautions(std::vector<std::string>& lead) const {
    constexpr int kFewBroods = 15;
    constexpr double kLowContrast = 4;
    const auto caution = [&](const std::string& text) { lead.push_back("Caution: " + text); };
    if (curve_.broods < kFewBroods)
      caution(
          fmt::format("with only {} broods, bootstrap intervals are too narrow.", curve_.broods));
    if (curve_.s_msy < fewest_ || curve_.s_msy > most_) {
      caution(fmt::format("S_MSY lies outside the escapements that were seen, {} to {}.",
                          with_thousands(fewest_), with_thousands(most_)));
    }
    if (most_ < kLowContrast * fewest_) {
      caution(
          fmt::format("the largest escapement is only {:.1f} times the smallest, which says "
                      "little about the curve's shape.",
                      most_ / fewest_));
    }
    if (const int failed = draws_without_goal(); failed > options_.draws / 100) {
      caution(fmt::format("{} of the {} draws have no goal; they count as missing every yield.",
                          with_thousands(failed), with_thousands(options_.draws)));
    }
    const std::span<const double> residuals = residuals_;
    const double lag_one = correlation(residuals.subspan(1), residuals);
    if (lag_one > kZ95 / std::sqrt(curve_.broods)) {
      caution(
          fmt::format("good and poor broods come in spells (lag-1 correlation {:.2f}). The "
                      "bootstrap takes them as independent, so its intervals are too narrow.",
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
  return GoalAnalysis(table, options)
      .describe("The intervals take the table's escapements and returns as exact.");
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
  return GoalAnalysis(rescaled(fitted.run, fitted.escapement), options, redraw)
      .describe(drawn == runs ? "The intervals include the uncertainty of the fitted runs."
                              : fmt::format("Caution: {} of the {} fitted runs have no standard "
                                            "error, and the intervals take them as exact.",
                                            runs - drawn, runs));
}

}  // namespace runrecon
