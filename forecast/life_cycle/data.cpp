#include "forecast/life_cycle/data.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "datasets/selection.hpp"
#include "forecast/ages/reading.hpp"
#include "forecast/goals/yield_profile.hpp"
#include "forecast/life_cycle/observations.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

double at(const std::vector<double>& values, int y) {
  return y >= 0 && y < static_cast<int>(values.size()) ? values[y] : kMissing;
}

/// Either kind of table, seen by calendar year.
class Returns {
 public:
  explicit Returns(const AgeTable& table) : table_(table), shares_(table.ages.size()) {
    if (table.ages.empty()) {
      throw InputError(table.source,
                       "the life-cycle model needs ages, and found no columns such as age_1.3 or "
                       "age5. " +
                           join(table.notes, " "));
    }
    if (table.by_brood_year && table.has_shares) make_brood_table(table);  // throws, with the cause
    if (table.years_between_runs() > 1) {
      throw InputError(table.source,
                       "this stock returns only in every other year, and the life-cycle model "
                       "needs a run in each. Use least squares");
    }
    shares_ = mean_by_age(table);
    for (size_t a = 0; a < table.escapement_shares.size(); ++a) {
      shares_[a] = 0;
      for (int y = 0; y < table.years(); ++y)
        shares_[a] += or_zero(table.escapement_shares[a][y] + table.harvest_shares[a][y]);
    }
    const double all = std::accumulate(shares_.begin(), shares_.end(), 0.0);
    if (!(all > 0)) throw InputError(table.source, "every age is blank or zero");
    std::map<int, double> by_total;
    for (size_t a = 0; a < shares_.size(); ++a)
      by_total[table.ages[a].total()] += shares_[a] /= all;
    pooled_ = PooledAges(by_total, table.source);
  }

  const PooledAges& pooled() const { return pooled_; }

  /// Whether a brood table has fish of an age that is not rare in this row and column.
  bool has_fish(int row, size_t a) const {
    return shares_[a] >= kRareShare && table_.fish[a][row] > 0;
  }

  /// The fish of each pooled age, or their shares; empty if the year's ages are incomplete.
  std::vector<double> by_age(int year, double escapement, double harvest) const {
    const int y = year - table_.first_year;
    const double caught = or_zero(harvest / (harvest + escapement));
    std::vector<double> fish(pooled_.ages.size());
    for (size_t a = 0; a < shares_.size(); ++a) {
      const int age = table_.ages[a].total();
      const double value = table_.harvest_shares.empty()
                               ? at(table_.fish[a], table_.by_brood_year ? y - age : y)
                               : caught * at(table_.harvest_shares[a], y) +
                                     (1 - caught) * at(table_.escapement_shares[a], y);
      if (!present(value) && shares_[a] >= kRareShare) return {};
      fish[pooled_.nearest(age)] += or_zero(value);
    }
    return *std::max_element(fish.begin(), fish.end()) > 0 ? fish : std::vector<double>{};
  }

 private:
  const AgeTable& table_;
  std::vector<double> shares_;  ///< of each of the table's ages, over all years
  PooledAges pooled_;
};

/// The harvest that the table gives, or else the run less the escapement.
double harvest_of(const LifeCycleTable& file, const Returns& returns, int y) {
  const AgeTable& table = file.table;
  const auto fail = [&](const std::string& cause) {
    return InputError(fmt::format("{}, year {}", table.source, table.first_year + y), cause);
  };
  const double escapement = table.escapement[y];
  const double harvest = at(file.harvest, y);
  const auto fish = returns.by_age(table.first_year + y, escapement, harvest);
  const bool are_fish = !fish.empty() && !table.has_shares && table.harvest_shares.empty();
  const double aged = are_fish ? std::accumulate(fish.begin(), fish.end(), 0.0) : kMissing;
  const double run = present(table.run[y]) ? table.run[y] : escapement + harvest;
  if (std::abs(escapement + harvest - run) > kSumSlack * run) {
    throw fail(fmt::format("the escapement and harvest sum to {}, and not to the run of {}",
                           fish_text(escapement + harvest), fish_text(run)));
  }
  if (std::abs(aged - run) > kSumSlack * run) {
    throw fail(fmt::format("the ages that returned in this year sum to {}, but the run is {}",
                           fish_text(aged), fish_text(run)));
  }
  if (!present(run) && aged < (1 - kSumSlack) * escapement) {
    throw fail(
        fmt::format("the ages that returned in this year sum to {}, which is less than the "
                    "escapement of {}",
                    fish_text(aged), fish_text(escapement)));
  }
  if (present(harvest)) return harvest;
  const double rest = (present(run) ? run : aged) - escapement;
  return rest < 0 ? 0 : rest;
}

void note_years(LifeCycleData& data, const char* text, auto holds) {
  std::vector<int> years;
  for (int y = 0; y < data.years(); ++y) {
    if (holds(y)) years.push_back(data.first_year + y);
  }
  if (!years.empty()) data.notes.push_back(fmt::format(fmt::runtime(text), describe_years(years)));
}

/// Gives data that have their escapements and harvests the rest.
void add_ages_and_errors(const LifeCycleTable& file, const Returns& returns,
                         const ObservationErrors& errors, LifeCycleData& data) {
  data.source = file.table.source;
  if (!file.table.reading.empty()) data.notes.push_back(file.table.reading);
  data.notes.append(file.table.notes);
  data.notes.append(returns.pooled().notes);
  note_years(data, "The escapement of zero in {} has no logarithm, and is taken as unknown.",
             [&](int y) { return data.escapement[y] == 0; });
  raise_zero_harvests(data.escapement, data.first_year, data.harvest, data.notes);
  ErrorChoice choice{errors};
  data.ages = returns.pooled().ages;
  data.escapement_cv.resize(data.years(), kMissing);
  data.harvest_cv.assign(data.years(), kMissing);
  data.age_sample.assign(data.years(), 0);
  data.age_shares.assign(data.years() * data.ages.size(), kMissing);
  for (int y = 0; y < data.years(); ++y) {
    const int row = data.first_year + y - file.table.first_year;
    if (data.escapement[y] == 0) data.escapement[y] = kMissing;
    if (present(data.escapement[y])) {
      const double of_fit = data.escapement_cv[y];
      data.escapement_cv[y] =
          choice.escapement_cv(present(of_fit) ? of_fit : at(file.escapement_cv, row));
    }
    if (present(data.harvest[y])) data.harvest_cv[y] = choice.harvest_cv(at(file.harvest_cv, row));
    const auto fish = returns.by_age(data.first_year + y, data.escapement[y], data.harvest[y]);
    if (fish.empty()) continue;
    data.age_sample[y] = choice.age_sample(at(file.age_sample, row), at(file.fish_aged, row));
    const double all = std::accumulate(fish.begin(), fish.end(), 0.0);
    for (size_t a = 0; a < fish.size(); ++a) data.age_shares[y * fish.size() + a] = fish[a] / all;
  }
  data.assumed = choice.assumed;
  note_years(data, "There is no escapement for {}.",
             [&](int y) { return !present(data.escapement[y]); });
  note_years(data, "There is no harvest for {}.", [&](int y) { return !present(data.harvest[y]); });
  const auto none_aged = [&](int y) {
    return at(file.age_sample, data.first_year + y - file.table.first_year) == 0;
  };
  note_years(data, "The ages of {} are not used, since their sample size is 0.", none_aged);
  note_years(data, "There is no age sample for {}, where the ages are missing or incomplete.",
             [&](int y) { return data.age_sample[y] == 0 && !none_aged(y); });
}

/// The model sees a brood only through whole calendar years, so it loses the fish of a brood table
/// that returned in a year whose run the table does not give.
void warn_of_unused_returns(const AgeTable& table, const Returns& returns, LifeCycleData& data) {
  std::vector<int> broods;
  for (int row = 0; row < table.years() && table.by_brood_year; ++row) {
    for (size_t a = 0; a < table.ages.size(); ++a) {
      const int y = table.first_year + row + table.ages[a].total() - data.first_year;
      if (!returns.has_fish(row, a) || present(at(data.harvest, y))) continue;
      broods.push_back(table.first_year + row);
      break;
    }
  }
  if (broods.empty()) return;
  data.notes.warn(
      fmt::format("Some returns of the broods of {} are not used.", describe_years(broods)),
      "They came in years for which the table gives no whole run and escapement.");
}

/// Least squares cannot take every table that this model can.
RickerFit least_squares_of(AgeTable table, const auto& prepare) {
  try {
    prepare(table);
    const AgeTable brood = make_brood_table(table).table;
    return fit_ricker(brood.escapement, total_returns(brood));
  } catch (const InputError&) {
    return {};
  }
}

void check_shapes(const LifeCycleData& data) {
  const size_t years = data.escapement.size();
  const size_t ages = data.ages.size();
  const size_t pairs = data.escapement_correlation.size();
  if (data.escapement_cv.size() != years || data.harvest.size() != years ||
      data.harvest_cv.size() != years || data.age_sample.size() != years ||
      data.age_shares.size() != years * ages || (pairs != 0 && pairs != years * years))
    throw InputError(data.source, "the series are not all of one length");
  if (ages == 0 || data.ages[0] < 1 ||
      std::adjacent_find(data.ages.begin(), data.ages.end(), std::greater_equal()) !=
          data.ages.end())
    throw InputError(data.source, "the ages must rise, from 1 or more");
}

void check_year(const LifeCycleData& data, int y) {
  const std::string place = fmt::format("{}, year {}", data.source, data.first_year + y);
  check_observation(place, "escapement", data.escapement[y], data.escapement_cv[y]);
  check_observation(place, "harvest", data.harvest[y], data.harvest_cv[y]);
  if (!(data.age_sample[y] >= 0)) throw InputError(place, "the age sample must be 0 or more");
  const auto shares = std::span(data.age_shares).subspan(y * data.ages.size(), data.ages.size());
  const double sum = std::accumulate(shares.begin(), shares.end(), 0.0);
  if (data.age_sample[y] > 0 &&
      !(std::abs(sum - 1) < 1e-6 && *std::min_element(shares.begin(), shares.end()) >= 0))
    throw InputError(place, fmt::format("the shares of the ages sum to {:g}, not to 1", sum));
}

}  // namespace

LifeCycleData life_cycle_data(const LifeCycleTable& file, const ObservationErrors& errors) {
  const AgeTable& table = file.table;
  const Returns returns(table);
  const auto& counted = table.escapement;
  const auto first = std::find_if(counted.begin(), counted.end(), present) - counted.begin();
  if (first == table.years())
    throw InputError(table.source, "no column gives the escapement. " + join(table.notes, " "));
  LifeCycleData data{.first_year = table.first_year + static_cast<int>(first)};
  for (auto y = static_cast<int>(first); y < table.years(); ++y) {
    data.escapement.push_back(counted[y]);
    data.harvest.push_back(harvest_of(file, returns, y));
  }
  while (!present(data.escapement.back()) && !present(data.harvest.back())) {
    data.escapement.pop_back();
    data.harvest.pop_back();
  }
  add_ages_and_errors(file, returns, errors, data);
  warn_of_unused_returns(table, returns, data);
  data.least_squares = least_squares_of(table, [](const AgeTable&) {});
  note_years(data, "The run of {} is not used, since it has no escapement.",
             [&](int y) { return present(table.run[first + y]) && !present(data.escapement[y]); });
  return data;
}

LifeCycleData life_cycle_data(const LifeCycleTable& file, const std::vector<int>& years,
                              const Fit& fitted, const ObservationErrors& errors) {
  const Returns returns(file.table);
  const size_t span = years.back() - years.front() + 1;
  LifeCycleData data{.first_year = years.front()};
  data.escapement = data.escapement_cv = data.harvest = std::vector(span, kMissing);
  data.escapement_correlation.resize(span * span);
  const auto covariance = [&](size_t i, size_t j) {
    return at(fitted.log_run_covariance, static_cast<int>(i * years.size() + j));
  };
  const auto has_error = [&](size_t i) {
    return std::isfinite(covariance(i, i)) && covariance(i, i) > 0 && fitted.escapement[i] > 0;
  };
  for (size_t i = 0; i < years.size(); ++i) {
    const size_t y = years[i] - years.front();
    data.escapement[y] = fitted.escapement[i];
    data.harvest[y] = fitted.run[i] - fitted.escapement[i];
    if (!has_error(i)) continue;
    // With the harvest held, d ln E = (N / E) · d ln N.
    const double variance = covariance(i, i) * square(fitted.run[i] / fitted.escapement[i]);
    data.escapement_cv[y] = std::min(std::sqrt(std::expm1(variance)), 2.0);
    for (size_t j = 0; j < years.size(); ++j) {
      if (!has_error(j)) continue;
      data.escapement_correlation[y * span + years[j] - years.front()] =
          or_zero(covariance(i, j)) / std::sqrt(covariance(i, i) * covariance(j, j));
    }
  }
  note_years(data, "The fit gives no standard error for {}.",
             [&](int y) { return present(data.escapement[y]) && !present(data.escapement_cv[y]); });
  add_ages_and_errors(file, returns, errors, data);
  if (file.table.by_brood_year) return data;
  data.least_squares = least_squares_of(
      file.table, [&](AgeTable& table) { rescale(table, years, fitted.run, fitted.escapement); });
  return data;
}

std::vector<int> complete_broods(const LifeCycleData& data) {
  std::vector<int> broods;
  for (int y = 0; y < data.years(); ++y) {
    const auto is_seen = [&](int age) {
      return present(at(data.escapement, y + age)) || present(at(data.harvest, y + age));
    };
    if (present(data.escapement[y]) && std::all_of(data.ages.begin(), data.ages.end(), is_seen))
      broods.push_back(y);
  }
  return broods;
}

void check_life_cycle_data(const LifeCycleData& data) {
  constexpr size_t kFewestBroods = 10;
  constexpr double kLeastContrast = 1.5;
  check_shapes(data);
  for (int y = 0; y < data.years(); ++y) check_year(data, y);
  const auto refuse = [&](const std::string& cause) {
    return InputError(data.source, "the life-cycle model cannot be fitted, because " + cause);
  };
  if (std::none_of(data.harvest.begin(), data.harvest.end(), present))
    throw refuse("no year has a harvest. Give a column `harvest` or `run`");
  if (*std::max_element(data.age_sample.begin(), data.age_sample.end()) == 0)
    throw refuse(std::ranges::any_of(data.age_shares, present)
                     ? "the sample size of the ages is 0 in every year"
                     : "no year has all of its ages");
  std::vector<double> spawners;
  for (const int y : complete_broods(data)) spawners.push_back(data.escapement[y]);
  if (spawners.size() < kFewestBroods) {
    throw refuse(
        fmt::format("there are too few broods: it needs {} that have an escapement and "
                    "have returned at every age up to {}, and there are {}",
                    kFewestBroods, data.ages.back(), spawners.size()));
  }
  const auto [fewest, most] = std::minmax_element(spawners.begin(), spawners.end());
  if (*most < kLeastContrast * *fewest) {
    throw refuse(
        fmt::format("the escapements have no contrast: from {} to {}, they cannot show how "
                    "returns change with spawners",
                    fish_text(*fewest), fish_text(*most)));
  }
}

}  // namespace runrecon
