// Sets the two models' fits to the real record side by side.

#include <fmt/format.h>

#include <algorithm>

#include "estimators/details.hpp"
#include "simulation/review/checks.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace runrecon::inline review {
namespace {

const char* goal_status(const Dataset& data, double escapement) {
  if (!data.goal || !present(escapement)) return "";
  if (escapement < data.goal->lower) return "below";
  return escapement > data.goal->upper ? "above" : "within";
}

std::string fish(double number) { return with_thousands(100 * std::round(number / 100)); }

Table whole_runs(const Dataset& data, const Fit& result) {
  Table table{"runs",
              "The whole river's runs, with their 95% limits.",
              {{"year", Style::year},
               {"run", Style::fish},
               {"lower95", Style::fish},
               {"upper95", Style::fish},
               {"escapement", Style::fish},
               {"goal", Style::text}}};
  for (size_t y = 0; y < data.years.size(); ++y) {
    const RunUncertainty run = result.whole_uncertainty(y);
    const double escapement = result.whole_escapement()[y];
    table.add_row({data.years[y], run.run, run.limit(-kZ95), run.limit(kZ95), escapement,
                   goal_status(data, escapement)});
  }
  return table;
}

void compare_runs(Review& review) {
  const auto& [before, after] = review.fits;
  Moments log_width;
  int lost = 0;
  for (size_t y = 0; y < review.data.years.size(); ++y) {
    lost += (present(before.whole_run()[y]) ? 1 : 0) - (present(after.whole_run()[y]) ? 1 : 0);
    const double ratio =
        after.whole_uncertainty(y).log_run_se / before.whole_uncertainty(y).log_run_se;
    if (ratio > 0 && std::isfinite(ratio)) log_width.add(std::log(ratio));
  }
  if (lost != 0) {
    review.say(lost > 0 ? Remark::cost : Remark::gain, "runs",
               fmt::format("The new model gives a run for {} {} of the record's years.",
                           std::abs(lost), lost > 0 ? "fewer" : "more"),
               lost > 0 ? kFault : 1);
  }
  const auto say = [&](const std::string& text) { review.say(Remark::fact, "runs", text, 10); };
  if (const double last = before.whole_run().back();
      std::abs(after.whole_run().back() / last - 1) >= kLeastChange)
    say(fmt::format("The run of {} goes from {} to {} fish.", review.data.years.back(), fish(last),
                    fish(after.whole_run().back())));
  if (std::abs(log_width.mean()) > 0.1)
    say(fmt::format("The new intervals are {:.0f}% as wide.", 100 * std::exp(log_width.mean())));
  for (const Side side : kSides) {
    if (!review.fits[side].total_run.empty())
      say(fmt::format("The {} runs are totals, with {}.", kSideNames[side],
                      unmonitored_names(review.models[side])));
  }
}

void compare_goal_status(Review& review) {
  const Dataset& data = review.data;
  if (!data.goal) return review.skip("The goal's status", "the river has no escapement goal");
  Table table{"goal_changes",
              "The years in which the models put the escapement on different sides of the goal.",
              {{"year", Style::year},
               {"old_escapement", Style::fish},
               {"new_escapement", Style::fish},
               {"old", Style::text},
               {"new", Style::text}}};
  std::vector<std::string> moves;
  for (size_t y = 0; y < data.years.size(); ++y) {
    const double before = review.fits[kOld].whole_escapement()[y];
    const double after = review.fits[kNew].whole_escapement()[y];
    const std::string from = goal_status(data, before);
    const std::string to = goal_status(data, after);
    if (from == to || !present(before + after)) continue;
    table.add_row({data.years[y], before, after, from, to});
    moves.push_back(fmt::format("{} ({} to {})", data.years[y], from, to));
  }
  review.say(Remark::fact, "runs",
             fmt::format("Against the goal of {} to {} fish, {}.", with_thousands(data.goal->lower),
                         with_thousands(data.goal->upper),
                         moves.empty() ? "no year changes its status"
                                       : "the status changes in " + join(moves)),
             9);
  review.add_rows(table);
  const auto& status = review.document.table("runs").column("goal").texts;
  if (std::count(status.begin(), status.end(), "within") == 0)
    review.say(Remark::doubt, "runs",
               "No year's escapement is within the goal. If that goal is another river's, "
               "so are the findings about it: give this river's in a river file.",
               8);
}

void compare_aic(Review& review, Document before, const Document& after) {
  add_comparison(before, {after});
  const Table& table = before.table("comparison");
  const double difference = table.number("aic_difference", 1);
  if (!present(difference)) {
    const bool have_aic = present(table.number("aic", 0) + table.number("aic", 1));
    return review.skip("AIC", have_aic
                                  ? "the two models fit different data"
                                  : fmt::format("the {} model has none",
                                                present(table.number("aic", 0)) ? "new" : "old"));
  }
  review.add_rows(table);
  review.add_command("fit", {"fit", "--compare", review.request.models[kNew]}, kOld);
  const std::string& verdict = table.text("verdict", 1);
  review.say(verdict == "better"  ? Remark::gain
             : verdict == "worse" ? Remark::cost
                                  : Remark::fact,
             "fit",
             fmt::format("The new model fits the record {}: its AIC is {:.1f} against {:.1f}.",
                         verdict, table.number("aic", 1), table.number("aic", 0)),
             std::min(std::abs(difference) / 10, 2.0));
}

/// A value that one model fixes, outside the limits within which the other estimates it.
void check_fixed_values(Review& review, Side side, const std::array<Document, 2>& described) {
  if (!described[kOld].has_table("parameters") || !described[kNew].has_table("parameters")) return;
  const Table& own = described[side].table("parameters");
  const Table& other = described[1 - side].table("parameters");
  const auto& names = other.column("parameter").texts;
  for (size_t row = 0; row < own.rows(); ++row) {
    const std::string& name = own.text("parameter", row);
    const auto at =
        static_cast<size_t>(std::find(names.begin(), names.end(), name) - names.begin());
    if (own.text("state", row) != "fixed" || at == names.size()) continue;
    const double value = own.number("estimate", row);
    if (!(value < other.number("lower95", at) || value > other.number("upper95", at))) continue;
    review.say(side == kNew ? Remark::cost : Remark::gain, "fit",
               fmt::format("The {} model fixes {} at {:.2f}, which the record contradicts: the {} "
                           "model estimates it at {:.2f}, with 95% limits of {:.2f} to {:.2f}.",
                           kSideNames[side], name, value, kSideNames[1 - side],
                           other.number("estimate", at), other.number("lower95", at),
                           other.number("upper95", at)),
               kFault + 1);
  }
}

/// Whether a fit's runs cannot be trusted.
bool is_unsound(const Fit& result) {
  return result.status != Status::converged && result.status != Status::stopped_short;
}

}  // namespace

void compare_fits(Review& review) {
  for (const Side side : kSides) {
    const Fit& result = review.fits[side];
    if (review.has_fit(side)) {
      review.add_rows(whole_runs(review.data, result), {{"model", kSideNames[side]}});
      review.add_command("runs", {"fit"}, side);
    }
    if (!is_unsound(result)) continue;
    const bool is_own = !is_unsound(review.fits[1 - side]) &&
                        lacking_series(review.models[side], review.data).empty();
    review.say(
        !is_own        ? Remark::doubt
        : side == kNew ? Remark::cost
                       : Remark::gain,
        "runs",
        fmt::format("The {} model {} the real record: {}.", kSideNames[side],
                    review.has_fit(side) ? "collapses on" : "cannot be fitted to", result.reason),
        kFault + 2);
  }
  if (!review.has_fit(kOld) || !review.has_fit(kNew))
    return review.skip("Comparing runs, goal status and AIC", "they need a fit of each model");
  compare_runs(review);
  compare_goal_status(review);
  const std::array described{describe_fit(review.data, review.models[kOld], review.fits[kOld]),
                             describe_fit(review.data, review.models[kNew], review.fits[kNew])};
  compare_aic(review, described[kOld], described[kNew]);
  for (const Side side : kSides) check_fixed_values(review, side, described);
}

}  // namespace runrecon::inline review
