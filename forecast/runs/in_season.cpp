#include "forecast/runs/in_season.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "forecast/ages/reading.hpp"
#include "forecast/goals/yield_profile.hpp"
#include "forecast/runs/answer.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"

namespace runrecon::inline runs {
namespace {

/// The years that an era needs, and the changes that the prior needs.
constexpr int kFewestYears = 3;

/// A normal distribution of ln N.
struct LogRun {
  double mean = kMissing;
  double variance = kMissing;

  double at_z(double z) const { return std::exp(mean + z * std::sqrt(variance)); }
  double chance_above(double run) const {
    return normal_cdf((mean - std::log(run)) / std::sqrt(variance));
  }
};

LogRun prior_of(const std::vector<double>& runs, size_t lag) {
  Moments squares;
  for (size_t y = lag; y < runs.size(); ++y) {
    if (runs[y] > 0 && runs[y - lag] > 0) squares.add(square(std::log(runs[y] / runs[y - lag])));
  }
  if (squares.count() < kFewestYears || !(squares.mean() > 0 && runs[runs.size() - lag] > 0))
    return {};
  return {std::log(runs[runs.size() - lag]), squares.mean()};
}

LogRun combine(const LogRun& prior, const LogRun& index) {
  if (!present(index.mean)) return prior;
  const double weight = prior.variance / (prior.variance + index.variance);
  return {prior.mean + weight * (index.mean - prior.mean), weight * index.variance};
}

/// The least-squares line of ln N on the index, in the years of one gear.
class GearEra {
 public:
  void add(double index, double log_run) {
    const double change = index - mean_index_;
    const double run_change = log_run - mean_run_;
    ++years_;
    largest_index_ = std::max(largest_index_, index);
    mean_index_ += change / years_;
    mean_run_ += run_change / years_;
    xx_ += change * (index - mean_index_);
    xy_ += change * (log_run - mean_run_);
    yy_ += run_change * (log_run - mean_run_);
  }
  int years() const { return years_; }
  double largest_index() const { return largest_index_; }
  bool has_slope() const { return xx_ > 0; }
  double slope() const { return has_slope() ? xy_ / xx_ : 0; }
  double residual_squares() const { return std::max(yy_ - slope() * xy_, 0.0); }
  int degrees_of_freedom() const { return years_ - (has_slope() ? 2 : 1); }
  LogRun predict(double index, double residual_variance) const {
    return {mean_run_ + slope() * (index - mean_index_),
            residual_variance * (1 + 1.0 / years_ + square(index - mean_index_) / xx_)};
  }

 private:
  int years_ = 0;
  double largest_index_ = 0;
  double mean_index_ = 0;
  double mean_run_ = 0;
  double xx_ = 0;  ///< sums of squares and products about the means
  double xy_ = 0;
  double yy_ = 0;
};

/// What is known of one year's run on the date.
struct SeasonUpdate {
  LogRun prior;
  LogRun from_index;  ///< missing if the era cannot give one
  GearEra era;

  LogRun both() const { return combine(prior, from_index); }
};

class Updater {
 public:
  Updater(const AgeTable& table, const ForecastOptions& options, const DailyTable& daily,
          const InSeasonOptions& season)
      : table_(table),
        options_(options),
        daily_(daily),
        season_(season),
        date_(daily.find_date(season.date)) {
    choose_year();
    index_ = daily.totals(date_, year_, season.index_is, document_.notes);
  }

  Document run() {
    const SeasonUpdate now = update(year_);
    if (!present(now.prior.mean)) {
      throw InputError(table_.source,
                       fmt::format("an update needs the last run before {}, and three earlier "
                                   "yearly changes, in a column `run`",
                                   year_));
    }
    add_forecasts(now);
    add_chances(now);
    add_hindcasts(
        std::max({table_.first_year + 1, index_.begin()->first + kFewestYears,
                  year_ - season_.hindcast_years}),
        year_, [&](int year) { return index_.contains(year) ? run_of(year) : kMissing; },
        [&](int year) {
          const SeasonUpdate then = update(year);
          return YearsForecasts{{"update", then.both().at_z(0)},
                                {"forecast alone", then.prior.at_z(0)}};
        },
        document_);
    if (present(now.from_index.mean)) judge(now);
    add_record();
    add_reader_notes(table_, document_);
    keep_digits_of_few_fish(document_);
    return std::move(document_);
  }

 private:
  double run_of(int year) const {
    const int y = year - table_.first_year;
    return y >= 0 && y < table_.years() && table_.run[y] > 0 ? table_.run[y] : kMissing;
  }

  void choose_year() {
    int last = table_.first_year + table_.years() - 1;
    while (last >= table_.first_year && !present(run_of(last))) --last;
    if (last < table_.first_year)
      throw InputError(table_.source, "found no runs." + ask_for_column(table_, "run"));
    const int next = last + table_.years_between_runs();
    // A year of two digits is the latest that the index could have.
    const int written = date_.year == 0 || date_.year >= 100
                            ? date_.year
                            : daily_.last_year() - (daily_.last_year() - date_.year) % 100;
    year_ = options_.year.value_or(written > 0 ? written : std::min(next, daily_.last_year()));
    if (written > 0 && written != year_)
      throw InputError(fmt::format("--date is in {}, but --year is {}", written, year_));
    if (!daily_.has_year(year_))
      throw InputError(daily_.source(), fmt::format("there is no column for {}", year_), "--year");
    if (year_ <= table_.first_year || year_ > next) {
      throw InputError(table_.source,
                       fmt::format("the year to update must be from {} to {}, not {}",
                                   table_.first_year + 1, next, year_));
    }
    if (options_.year || written > 0) return;
    if (year_ < next) {
      document_.notes.warn(
          fmt::format("The index has no column for {}, so this is the update of {}.", next, year_),
          "It uses only what was known then.", "--year");
    } else if (year_ < daily_.last_year()) {
      document_.notes.warn(fmt::format("The runs end in {}, so this is the update of {}, not {}.",
                                       last, year_, daily_.last_year()));
    }
  }

  /// The first year of the gear that fished in a year.
  int gear_of(int year) const {
    int gear = daily_.first_year();
    for (const int first : season_.new_gear) gear = first <= year ? std::max(gear, first) : gear;
    return gear;
  }

  SeasonUpdate update(int year) const {
    const auto runs = known_runs(table_, options_, year);
    std::map<int, GearEra> eras;
    for (int earlier = table_.first_year; earlier < year; ++earlier) {
      const double run = runs[earlier - table_.first_year];
      if (run > 0 && index_.contains(earlier))
        eras[gear_of(earlier)].add(index_.at(earlier), std::log(run));
    }
    SeasonUpdate result{.prior = prior_of(runs, has_two_year_lines(table_) ? 2 : 1),
                        .era = eras[gear_of(year)]};
    if (result.era.years() < kFewestYears || !result.era.has_slope()) return result;
    double squares = 0;
    int freedom = 0;
    for (const auto& [gear, era] : eras) {
      if (era.years() < kFewestYears) continue;
      squares += era.residual_squares();
      freedom += era.degrees_of_freedom();
    }
    result.from_index = result.era.predict(index_.at(year), squares / freedom);
    return result;
  }

  void add_forecasts(const SeasonUpdate& now) {
    const LogRun both = now.both();
    const bool is_updated = present(now.from_index.mean);
    Table table =
        forecasts_table(fmt::format("From {} and the index {}.", table_.source, daily_.source()));
    const auto add = [&](const char* method, const LogRun& run) {
      table.add_row({method, year_, run.at_z(0), run.at_z(-kZ95), run.at_z(kZ95),
                     fmt::format("95% interval, log SD {:.3f}", std::sqrt(run.variance))});
    };
    if (is_updated) add("update", both);
    add("forecast alone", now.prior);
    if (is_updated) add("index alone", now.from_index);
    document_.tables.push_back(std::move(table));
    auto& facts = document_.facts;
    facts.emplace_back("source", table_.source);
    facts.emplace_back("quantity", options_.quantity);
    facts.emplace_back("year", year_);
    facts.emplace_back("date", date_.name());
    facts.emplace_back("index", index_.at(year_));
    facts.emplace_back("median", both.at_z(0));
    facts.emplace_back("log_sd", std::sqrt(both.variance));
    document_.lead.push_back(fmt::format(
        "On {}, the {} {} is put at {} (95% interval {} to {}){}.", date_.name(), year_,
        options_.quantity, fish_text(both.at_z(0)), fish_text(both.at_z(-kZ95)),
        fish_text(both.at_z(kZ95)),
        is_updated ? ", against " + fish_text(now.prior.at_z(0)) + " before the season" : ""));
    if (is_updated) return;
    document_.notes.warn(
        "There is no update, so this is the forecast alone.",
        now.era.years() < kFewestYears
            ? fmt::format("The gear needs three earlier years with a run and an index, and has {}.",
                          now.era.years())
            : "The index was the same on this date in every earlier year of this gear.");
  }

  void add_chances(const SeasonUpdate& now) {
    Table chances{"exceedance",
                  "The chance of a larger " + options_.quantity + ".",
                  {{"run", Style::fish},
                   {"chance_above", Style::percent},
                   {"before_the_season", Style::percent}}};
    for (const double run : options_.thresholds)
      chances.add_row({run, now.both().chance_above(run), now.prior.chance_above(run)});
    say_chance(chances, document_);
    document_.tables.push_back(std::move(chances));
  }

  /// The absolute errors of the hindcasts from a year on.
  struct Errors {
    Moments updated;
    Moments alone;
    Moments gain;
  };
  Errors errors_since(int first) const {
    const Table& each = document_.table("hindcast_years");
    Errors errors;
    // Each year has the update's row, and then that of the forecast alone.
    for (size_t row = 0; row + 1 < each.rows(); row += 2) {
      if (each.number("year", row) < first) continue;
      const double updated = std::abs(each.number("error", row));
      const double alone = std::abs(each.number("error", row + 1));
      errors.updated.add(updated);
      errors.alone.add(alone);
      errors.gain.add(alone - updated);
    }
    return errors;
  }

  void judge(const SeasonUpdate& now) {
    constexpr int kRecent = 10;
    constexpr int kFewestToJudge = 5;
    constexpr double kFar = 1.5;
    if (const double reach = index_.at(year_) / now.era.largest_index(); reach > kFar) {
      document_.notes.warn(
          fmt::format("The index is {:.1f} times the largest of this gear's earlier years.", reach),
          "The update extrapolates, so check this year's numbers.");
    }
    if (now.era.slope() < 0) {
      document_.notes.warn("With this gear, a larger index on this date has meant a smaller run.",
                           "The update follows that line, which is probably chance.");
    }
    const auto [updated, alone, gain] = errors_since(0);
    if (gain.count() < kFewestToJudge) {
      document_.lead.emplace_back("There are too few hindcasts to tell whether the index helps.");
      return;
    }
    const bool is_clear = gain.mean() > student_t95(gain.count() - 1) * gain.se();
    document_.lead.push_back(fmt::format(
        "On this date the index {}: over {} earlier years, the update missed by {:.1f}% on average "
        "and the forecast alone by {:.1f}%.",
        is_clear          ? "has helped"
        : gain.mean() > 0 ? "has helped, though perhaps by chance"
                          : "has brought no gain",
        gain.count(), 100 * updated.mean(), 100 * alone.mean()));
    const Errors recent = errors_since(year_ - kRecent);
    if (!(gain.mean() > 0 && recent.gain.mean() < 0)) return;
    document_.notes.warn(fmt::format(
        "Since {} the update has done worse than the forecast alone: {:.1f}% against {:.1f}%.",
        year_ - kRecent, 100 * recent.updated.mean(), 100 * recent.alone.mean()));
  }

  void add_record() {
    Table record{"runs",
                 "Each earlier year, with its index summed to " + date_.name() + ".",
                 {{"year", Style::year},
                  {"run", Style::fish},
                  {"index", Style::general},
                  {"gear_since", Style::year}}};
    const auto runs = known_runs(table_, options_, year_);
    for (int year = table_.first_year; year < year_; ++year) {
      const bool is_fished = index_.contains(year);
      const double index = is_fished ? index_.at(year) : kMissing;
      const double gear = is_fished ? gear_of(year) : kMissing;
      record.add_row({year, runs[year - table_.first_year], index, gear});
    }
    document_.tables.push_back(std::move(record));
  }

  const AgeTable& table_;
  const ForecastOptions& options_;
  const DailyTable& daily_;
  const InSeasonOptions& season_;
  SeasonDate date_;
  int year_ = 0;
  std::map<int, double> index_;  ///< by year, summed to the date
  Document document_;
};

}  // namespace

Document update_in_season(const AgeTable& table, const ForecastOptions& options,
                          const DailyTable& daily, const InSeasonOptions& season) {
  return of_runs_or_escapements(table, options, [&](const auto& fish, const auto& asked) {
    return Updater(fish, asked, daily, season).run();
  });
}

}  // namespace runrecon::inline runs
