// Runs each diagnostic on the real record for both models, and says how they differ.

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "datasets/selection.hpp"
#include "estimators/chosen_estimates.hpp"
#include "estimators/method.hpp"
#include "simulation/review/checks.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace runrecon::inline review {
namespace {

using Pair = std::array<std::optional<Document>, 2>;

/// One diagnostic of each model that can do it. `words` follow `runrecon diagnose`.
Pair diagnose_both(Review& review, const std::string& check, std::vector<std::string> words,
                   const std::function<Document(const Model&)>& diagnose) {
  Pair pair;
  words.insert(words.begin(), "diagnose");
  for (const Side side : kSides) {
    const std::string name = fmt::format("{} for the {} model", check, kSideNames[side]);
    if (!review.has_fit(side)) {
      review.skip(name, "it has no fit to the record");
      continue;
    }
    try {
      pair[side] = diagnose(review.models[side]);
      review.add_command(words[1], words, side);
    } catch (const InputError& error) {
      review.skip(name, error.what());
    }
  }
  return pair;
}

void keep(Review& review, const Pair& pair, const std::string& table, const std::string& name,
          const std::string& data = "") {
  for (const Side side : kSides) {
    const auto& document = pair[side];
    if (!document) continue;
    Table rows = document->table(table);
    rows.name = name;
    std::vector<std::pair<std::string, std::string>> keys{{"model", kSideNames[side]}};
    if (!data.empty()) keys.emplace_back("data", data);
    review.add_rows(std::move(rows), keys);
  }
}

/// "X in the old model and Y in the new model", for those that have a result.
std::string in_each(const Pair& pair, const std::function<std::string(const Document&)>& describe) {
  std::vector<std::string> phrases;
  for (const Side side : kSides) {
    if (const auto& document = pair[side])
      phrases.push_back(fmt::format("{} in the {} model", describe(*document), kSideNames[side]));
  }
  return join(phrases, " and ");
}

/// The row of this column's largest absolute value.
size_t largest(const Table& table, const char* column,
               const std::function<bool(size_t)>& among = {}) {
  size_t found = 0;
  double most = -1;
  for (size_t row = 0; row < table.rows(); ++row) {
    const double size = std::abs(table.number(column, row));
    if (!(size > most) || (among && !among(row))) continue;
    most = size;
    found = row;
  }
  return found;
}

void judge_starts(Review& review, const Pair& pair, const std::string& when, double weight) {
  std::array<bool, 2> is_unstable{};
  int plain = 0;  // the models with one solution, which every start finds
  std::vector<std::string> phrases;
  for (const Side side : kSides) {
    const auto& document = pair[side];
    if (!document) continue;
    const Table& solutions = document->table("solutions");
    const auto& reached = document->table("starts").column("solution").numbers;
    const auto failed =
        std::ssize(reached) - std::count_if(reached.begin(), reached.end(), present);
    is_unstable[side] = solutions.rows() > 1;
    plain += solutions.rows() == 1 && failed == 0 ? 1 : 0;
    std::string phrase =
        fmt::format("the {} model {}", kSideNames[side],
                    solutions.rows() == 0 ? "finds no solution" : "has one solution");
    if (is_unstable[side]) {
      const size_t row = largest(solutions, "largest_difference");
      phrase = fmt::format("the {} model has {} solutions, up to {} apart", kSideNames[side],
                           solutions.rows(),
                           percent(std::abs(solutions.number("largest_difference", row))));
    }
    if (failed > 0)
      phrase +=
          fmt::format(" but fails from {} of the starts",
                      percent(static_cast<double>(failed) / static_cast<double>(reached.size())));
    phrases.push_back(phrase);
  }
  if (phrases.empty()) return;
  if (plain == 2) phrases = {"each model has one solution"};
  Remark::Kind kind = is_unstable[kOld] || is_unstable[kNew] ? Remark::doubt : Remark::fact;
  // A model that takes no starts may be as unstable as any, so it earns no gain.
  if (is_unstable[kNew] && !is_unstable[kOld]) kind = Remark::cost;
  if (is_unstable[kOld] && !is_unstable[kNew] && pair[kNew]) kind = Remark::gain;
  review.say(kind, "starts",
             fmt::format("From different starts {}, {}.", when, join(phrases, ", and ")),
             kind == Remark::fact ? 1 : weight);
}

/// Both models' log errors in predicting one kind of observation.
struct SharedErrors {
  std::array<Moments, 2> squares;
  std::map<double, Moments> gap_by_year;  ///< a year's errors are not independent
};

std::map<std::string, SharedErrors> shared_errors(const Table& before, const Table& after) {
  std::map<std::pair<std::string, double>, double> old_errors;
  for (size_t row = 0; row < before.rows(); ++row)
    old_errors[{before.text("series", row), before.number("year", row)}] =
        before.number("log_error", row);
  std::map<std::string, SharedErrors> kinds;
  for (size_t row = 0; row < after.rows(); ++row) {
    const auto old_error = old_errors.find({after.text("series", row), after.number("year", row)});
    const double new_error = after.number("log_error", row);
    if (old_error == old_errors.end() || !present(old_error->second + new_error)) continue;
    SharedErrors& kind = kinds[after.text("kind", row)];
    kind.squares[kOld].add(square(old_error->second));
    kind.squares[kNew].add(square(new_error));
    kind.gap_by_year[after.number("year", row)].add(square(new_error) - square(old_error->second));
  }
  return kinds;
}

double sonar_error_in(const Dataset& data, const Table& predictions) {
  constexpr int kFewestYears = 3;
  Moments squares;
  for (size_t row = 0; row < predictions.rows(); ++row) {
    const Series* series = data.find(predictions.text("series", row));
    if (series != nullptr && series->role == Role::sonar)
      squares.add(square(predictions.number("log_error", row)));
  }
  return squares.count() < kFewestYears ? kMissing : std::sqrt(squares.mean());
}

}  // namespace

StartsOptions starts_around(const std::vector<double>& runs, int count) {
  const double mean = moments_of(runs).mean();
  const double unit = std::pow(10, std::floor(std::log10(mean)) - 1);
  const double middle = unit * std::round(mean / unit);
  return {.count = count, .from = middle / 2, .to = 2 * middle};
}

std::vector<int> recent_years(const Review& review) {
  Dataset used = review.data;
  std::erase_if(used.series, [&](const Series& series) {
    return passes_over(review.models[kOld], series) && passes_over(review.models[kNew], series);
  });
  const std::vector<int> recent = recent_estimate_years(used);
  const bool has_earlier = !recent.empty() && recent[0] > used.years[0] &&
                           !recent_estimate_years(used.up_to(recent[0] - 1)).empty();
  return has_earlier ? recent : std::vector<int>{};
}

std::vector<std::string> recent_drops(const Review& review) {
  const std::vector<int> years = recent_years(review);
  std::vector<std::string> drops;
  for (const auto& series : review.data.series) {
    const auto uses = [&](const Model& model) { return !passes_over(model, series); };
    if (!years.empty() && series.is_estimate() &&
        std::any_of(review.models.begin(), review.models.end(), uses))
      drops.push_back(series.name + ":" + describe_years(years));
  }
  return drops;
}

void compare_starts(Review& review) {
  const StartsOptions options =
      starts_around(review.fits[review.has_fit(kOld) ? kOld : kNew].run, StartsOptions().count);
  std::vector<std::string> words{"starts", "--from", fmt::format("{}", options.from), "--to",
                                 fmt::format("{}", options.to)};
  Dataset data = review.data;
  const auto check = [&](const std::string& name, const std::string& when, double weight) {
    const Pair pair = diagnose_both(review, "Starting values", words, [&](const Model& model) {
      return diagnose_starts(data, model, options);
    });
    keep(review, pair, "solutions", "solutions", name);
    keep(review, pair, "runs", "solution_runs", name);
    judge_starts(review, pair, when, weight);
  };
  check("all", "on the real record", kFault);
  const auto drops = recent_drops(review);
  if (drops.empty()) return;
  for (const auto& text : drops) {
    drop(data, parse_selection(text, "review"));
    words.insert(words.end(), {"--drop", text});
  }
  const std::string years = describe_years(recent_years(review));
  check("no estimates of " + years, "without the run estimates of " + years, 3);
}

void compare_retros(Review& review) {
  const Pair pair =
      diagnose_both(review, "The retrospective pattern", {"retro"},
                    [&](const Model& model) { return diagnose_retro(review.data, model); });
  if (!pair[kOld] && !pair[kNew]) return;
  keep(review, pair, "peels", "peels");
  const std::string sizes = in_each(pair, [](const Document& retro) -> std::string {
    const Table& peels = retro.table("peels");
    const Moments rho = moments_of(peels.column("relative_difference").numbers);
    if (rho.count() == 0) return "unknown";
    return fmt::format(
        "{:+.1f}% (at most {:+.1f}%{})", 100 * rho.mean(),
        100 * peels.number("relative_difference", largest(peels, "relative_difference")),
        rho.count() < static_cast<int>(peels.rows()) ? "; some refits failed" : "");
  });
  review.say(Remark::fact, "retro",
             "Over the last five revisions, a year's first estimate differed from today's by an "
             "average of " +
                 sizes + ".",
             2);
}

void compare_leave_outs(Review& review) {
  const Pair pair =
      diagnose_both(review, "Leaving out data", {"leave-out"},
                    [&](const Model& model) { return diagnose_leave_out(review.data, model); });
  if (!pair[kOld] && !pair[kNew]) return;
  keep(review, pair, "cases", "leave_out");
  keep(review, pair, "runs", "leave_out_runs");
  const std::string projects = in_each(pair, [](const Document& left_out) -> std::string {
    const Table& cases = left_out.table("cases");
    const size_t row = largest(cases, "mean_abs_change",
                               [&](size_t r) { return cases.text("kind", r) == "project"; });
    if (row == 0) return "an unknown amount";
    return fmt::format("{} ({})", percent(cases.number("mean_abs_change", row)),
                       cases.text("case", row));
  });
  review.say(Remark::fact, "leave-out",
             "Leaving out one project moves the runs by an average of at most " + projects + ".",
             2);
  if (recent_years(review).empty()) {
    return review.skip("Doing without the recent run estimates", "the record has no earlier ones");
  }
  const std::string recent = in_each(pair, [](const Document& left_out) -> std::string {
    const Table& runs = left_out.table("runs");
    const auto is_without = [&](size_t r) { return runs.text("case", r) == "none"; };
    Moments size;
    for (size_t r = 0; r < runs.rows(); ++r)
      size.add(is_without(r) ? std::abs(runs.number("change", r)) : kMissing);
    if (size.count() == 0) return "an unknown amount";
    const size_t row = largest(runs, "change", is_without);
    return fmt::format("{} (at most {:+.1f}%, in {:.0f})", percent(size.mean()),
                       100 * runs.number("change", row), runs.number("year", row));
  });
  review.say(Remark::fact, "leave-out",
             "Without the recent run estimates, the runs move by an average of " + recent + ".", 5);
}

void compare_predictions(Review& review) {
  const Pair pair = diagnose_both(
      review, "Cross-validation", {"cross-validate"},
      [&](const Model& model) { return diagnose_cross_validate(review.data, model); });
  const auto& [before, after] = pair;
  for (const Side side : kSides) {
    if (pair[side] && review.models[side].sonar_use != SonarUse::none)
      review.sonar_error = sonar_error_in(review.data, pair[side]->table("predictions"));
  }
  if (!before || !after) return;
  Table table{"cross_validation",
              "Root mean square log errors, on the left-out values that both models predict.",
              {{"kind", Style::text},
               {"values", Style::count},
               {"old", Style::percent},
               {"new", Style::percent},
               {"verdict", Style::text}}};
  const auto kinds = shared_errors(before->table("predictions"), after->table("predictions"));
  std::vector<std::string> unclear;
  for (const auto& [kind, errors] : kinds) {
    const double old_error = std::sqrt(errors.squares[kOld].mean());
    const double new_error = std::sqrt(errors.squares[kNew].mean());
    Moments gap;
    for (const auto& [year, in_year] : errors.gap_by_year) gap.add(in_year.mean());
    const bool is_small = std::abs(new_error - old_error) < 0.01;
    const bool is_clear = !is_small && gap.count() > 2 &&
                          gap.mean() * (new_error - old_error) > 0 &&
                          std::abs(gap.mean()) > student_t95(gap.count() - 1) * gap.se();
    const char* verdict = new_error < old_error ? "better" : "worse";
    table.add_row({kind, errors.squares[kOld].count(), old_error, new_error,
                   is_clear   ? verdict
                   : is_small ? "about the same"
                              : "not distinguishable"});
    const std::string sizes = fmt::format("from {} to {}", percent(old_error), percent(new_error));
    if (is_clear) {
      review.say(
          new_error < old_error ? Remark::gain : Remark::cost, "cross-validate",
          fmt::format("On the real record, the error in predicting left-out values ({}) {} {}.",
                      kind, new_error < old_error ? "falls" : "rises", sizes));
    } else if (!is_small) {
      unclear.push_back(fmt::format("{} ({})", sizes, kind));
    }
  }
  review.add_rows(table);
  if (!unclear.empty()) {
    review.say(Remark::doubt, "cross-validate",
               "The error in predicting left-out values goes " + join(unclear, ", and ") +
                   ", but the record is too short to tell that from chance.");
  }
  if (std::ranges::none_of(kRoles, [&](const RoleTraits& role) {
        return role.sets_scale && kinds.contains(role.plural);
      })) {
    review.say(Remark::doubt, "cross-validate",
               "The models share no run estimate that can be left out, so the real record does not "
               "say which of them has the size of the runs right.",
               5);
  }
}

}  // namespace runrecon::inline review
