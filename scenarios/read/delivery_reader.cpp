#include <fmt/format.h>

#include <algorithm>

#include "operating_model/delivery.hpp"
#include "scenarios/read/level_readers.hpp"
#include "support/text.hpp"

namespace runrecon::inline read {
namespace {

/// A chance, or a missing value for "record".
double read_chance(SettingsReader& reader, const std::string& key) {
  const Setting& given = *reader.take(key);
  if (given.is_number() && given.real >= 0 && given.real <= 1) return given.real;
  if (lower_case(given.text) == "record") return kMissing;
  reader.fail(
      key,
      R"(must be a chance from 0 to 1, "record", or a table such as { "type=weir" = 0.8 }, not )" +
          to_toml_value(given));
}

/// Whether some design plans a count of this series that the record does not already have.
bool has_new_counts(const ScenarioContext& context, const std::string& name) {
  const Series* real = context.record.data.find(name);
  for (const Programme* programme : context.programmes) {
    const Series* planned = programme->plan().find(name);
    for (size_t y = 0; planned != nullptr && y < planned->value.size(); ++y) {
      if (present(planned->value[y]) &&
          !(real != nullptr && y < real->value.size() && present(real->value[y])))
        return true;
    }
  }
  return false;
}

/// A year without a run has no count to deliver.
Dataset counts_in_years_with_runs(const Record& record) {
  Dataset counts{.series = record.data.series};
  for (Series& series : counts.series) {
    std::vector<double> kept;
    for (size_t y = 0; y < series.value.size(); y += record.years_between_runs)
      kept.push_back(series.value[y]);
    series.value = std::move(kept);
  }
  return counts;
}

}  // namespace

void read_delivery(SettingsReader& counts, const ScenarioContext& context, bool record_by_default,
                   Scenario& scenario) {
  const Setting* given = counts.take("delivery");
  double usual = record_by_default ? kMissing : 1;
  std::vector<std::pair<std::string, double>> rules;
  if (given != nullptr && given->is_table()) {
    counts.section("delivery", [&](SettingsReader& table) {
      for (const auto& pattern : table.keys()) {
        check_pattern(pattern, context.monitored, table.place(pattern));
        rules.emplace_back(pattern, read_chance(table, pattern));
      }
    });
    counts.record("delivery", *given);
  } else {
    if (given != nullptr) usual = read_chance(counts, "delivery");
    counts.record("delivery",
                  present(usual) ? Setting::of_real(usual) : Setting::of_text("record"));
  }

  const Dataset record = counts_in_years_with_runs(context.record);
  std::vector<std::string> shown;
  for (const Series& series : context.monitored.series) {
    double chance = series.is_project() ? usual : 1;
    for (const auto& [pattern, value] : rules) chance = selects(pattern, series) ? value : chance;
    if (chance == 1 || !has_new_counts(context, series.name)) continue;
    if (!present(chance)) chance = series.is_project() ? recorded_delivery(record, series) : 1;
    scenario.delivery.emplace_back(series.name, chance);
    shown.push_back(fmt::format("{} {:.0f}%", series.name, 100 * chance));
  }
  if (shown.empty() && given != nullptr && (!rules.empty() || usual < 1)) {
    context.note("counts.delivery changes nothing.",
                 "It acts only on counts that the real data do not already have. To lose some of "
                 "the existing counts at random, set random.lose_counts in a design.");
  } else if (std::any_of(scenario.delivery.begin(), scenario.delivery.end(),
                         [](const auto& one) { return one.second < 1; }) &&
             (!present(usual) || !rules.empty())) {
    context.note("a scheduled count arrives only as often as it did in the record.",
                 "The chances are: " + join(shown) +
                     ". The record cannot tell a flooded year from an unfunded one; "
                     "counts.delivery sets others.");
  }
}

}  // namespace runrecon::inline read
