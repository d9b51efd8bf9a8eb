#include "scenarios/read/overrides.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "support/text.hpp"

namespace runrecon::inline read {
namespace {

struct Override {
  const char* loser;
  const char* winner;
  bool holds;
  std::string scope;
};

std::vector<Override> overrides_in(const Scenario& scenario, int first_year) {
  const Scenario::Management& rule = scenario.management;
  const Scenario::Harvest& harvest = scenario.harvest;
  const bool managed = rule.from > 0;
  const auto from = [](int year) { return fmt::format("from {} on", year); };
  const int last_rate = first_year + static_cast<int>(harvest.rates.size()) - 1;
  const std::string sized = ", though the rates still size the stocks";
  const std::string of_template = "for the template's own projects";
  return {{"harvest.fish", "management.from", managed && !harvest.fish.empty(), from(rule.from)},
          {"harvest.max_rate", "management.max_rate", managed, from(rule.from)},
          {"harvest.rates", "management.from", managed && last_rate >= rule.from,
           from(rule.from) + sized},
          {"harvest.rates", "harvest.fish", !harvest.fish.empty() && last_rate >= harvest.from,
           from(std::max(harvest.from, first_year)) + sized},
          {"counts.weir_sd", "counts.real_errors", scenario.counts.real_errors, of_template},
          {"counts.aerial_sd", "counts.real_errors", scenario.counts.real_errors, of_template},
          {"shift.projects", "shift.all_stocks", scenario.shift.all_stocks, "altogether"},
          {"management.target_escapement", "management.goal_every", rule.goal_every > 0,
           "as soon as a goal can be estimated"},
          {"management.forecast", "management.inseason_sd = 0", rule.inseason_sd == 0,
           "since the run is then known"}};
}

}  // namespace

std::vector<std::string> overridden_settings(const Study& study, const Setting* shared,
                                             const std::vector<Setting>& own) {
  std::map<std::string, std::vector<std::string>> scenarios;  // by what is said of them
  for (size_t s = 0; s < own.size(); ++s) {
    if (own[s].find("truth_from") != nullptr) {
      if (shared != nullptr)
        scenarios["truth_from overrides operating_model"].push_back(own[s].key);
      continue;
    }
    for (const auto& one : overrides_in(study.scenarios[s], study.outline.years.front())) {
      const auto is_in = [&](const Setting* table) {
        return table != nullptr && table->find_path(split(one.loser, '.')) != nullptr;
      };
      if (one.holds && (is_in(&own[s]) || is_in(shared)))
        scenarios[fmt::format("{} overrides {} {}", one.winner, one.loser, one.scope)].push_back(
            own[s].key);
    }
  }
  std::vector<std::string> notes;
  notes.reserve(scenarios.size());
  for (const auto& [said, names] : scenarios)
    notes.push_back(fmt::format("Scenario {}: {}.", join(names), said));
  return notes;
}

}  // namespace runrecon::inline read
