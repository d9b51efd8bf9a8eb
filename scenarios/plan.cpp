#include "scenarios/plan.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "scenarios/measure_table.hpp"
#include "scenarios/read/level_readers.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

constexpr size_t kMostCandidates = 200;
constexpr double kMostMoney = 1e12;

/// Calls `visit(candidate)` for each candidate that a pattern picks, of which there must be one.
template <class Visit>
void for_each_match(const std::string& pattern, const std::string& place, const Dataset& offered,
                    Plan& plan, Visit visit) {
  check_pattern(pattern, offered, place);
  bool any = false;
  for (Candidate& candidate : plan.candidates) {
    if (!selects(pattern, *offered.find(candidate.name))) continue;
    visit(candidate);
    any = true;
  }
  if (!any)
    throw InputError(place,
                     quote(pattern) + " picks no candidate; give it a cost under plan.costs");
}

/// The new projects under `add`, and a sonar, which needs no description.
std::vector<Design::Addition> read_new_projects(SettingsReader& reader, const Dataset& known) {
  std::vector<Design::Addition> additions;
  reader.section("add", [&](SettingsReader& table) {
    for (const auto& name : table.table_names()) {
      table.section(name, [&](SettingsReader& keys) {
        if (keys.has("years") || keys.has("every"))
          keys.fail(keys.has("years") ? "years" : "every",
                    "the plan chooses the years; see plan.every");
        additions.push_back(read_addition(keys, {.name = name, .place = table.place(name)}));
      });
    }
  });
  if (const Setting* given = reader.take("add")) reader.record("add", *given);
  const Setting* costs = reader.take("costs");
  const bool described = std::any_of(additions.begin(), additions.end(),
                                     [](const auto& one) { return one.name == "sonar"; });
  if (costs != nullptr && costs->find("sonar") != nullptr && known.find("sonar") == nullptr &&
      !described)
    additions.push_back({.name = "sonar", .place = reader.place("costs")});
  return additions;
}

void read_costs(SettingsReader& reader, const Dataset& offered, Plan& plan) {
  std::vector<double> costs(offered.series.size(), kMissing);
  reader.section("costs", [&](SettingsReader& table) {
    for (const auto& pattern : table.keys()) {
      double cost = 0;
      table.number(pattern, cost, 0, kMostMoney);
      try {
        check_pattern(pattern, offered, table.place(pattern));
      } catch (const InputError& error) {
        throw InputError(std::string(error.what()) +
                         R"( Describe a new project under plan.add, as in add."w.new" = {}.)");
      }
      for (size_t j = 0; j < costs.size(); ++j)
        costs[j] = selects(pattern, offered.series[j]) ? cost : costs[j];
    }
  });
  for (size_t j = 0; j < costs.size(); ++j) {
    if (present(costs[j]))
      plan.candidates.push_back({offered.series[j].name, offered.series[j].label, costs[j]});
  }
  if (plan.candidates.empty() || plan.candidates.size() > kMostCandidates) {
    reader.fail("costs",
                R"(give the yearly cost of 1 to 200 candidates, as in { "type=weir" = 120000 })");
  }
}

std::vector<int> read_intervals(SettingsReader& reader, const std::string& key) {
  std::vector<double> given;
  reader.numbers(key, given, 1, kMaxYears);
  std::vector<int> intervals(given.begin(), given.end());
  if (given.empty() || !std::equal(given.begin(), given.end(), intervals.begin()))
    reader.fail(key, "must be whole numbers of years, such as [1, 2, 3]");
  std::sort(intervals.begin(), intervals.end());
  return intervals;
}

void read_choices(SettingsReader& reader, const Dataset& offered, Plan& plan) {
  if (const Setting* every = reader.take("every"); every != nullptr && !every->is_table()) {
    const auto intervals = read_intervals(reader, "every");
    for (Candidate& candidate : plan.candidates) candidate.intervals = intervals;
  } else {
    reader.section("every", [&](SettingsReader& table) {
      for (const auto& pattern : table.keys()) {
        const auto intervals = read_intervals(table, pattern);
        for_each_match(pattern, table.place(pattern), offered, plan,
                       [&](Candidate& candidate) { candidate.intervals = intervals; });
      }
    });
  }
  std::vector<std::string> kept;
  reader.texts("keep", kept);
  for (const auto& pattern : kept)
    for_each_match(pattern, reader.place("keep"), offered, plan,
                   [](Candidate& candidate) { candidate.required = true; });
  const Setting* added = reader.take("add");
  for (const Setting& table : added != nullptr ? added->children : std::vector<Setting>{}) {
    for_each_match(table.key, table.place, offered, plan,
                   [&](Candidate& candidate) { candidate.addition = table; });
  }
}

void read_quotas(SettingsReader& reader, const Dataset& offered, Plan& plan) {
  if (reader.take("at_least") == nullptr) return;
  reader.each("at_least", [&](SettingsReader& table) {
    Plan::Quota& quota = plan.at_least.emplace_back();
    std::vector<std::string> patterns;
    table.texts("of", patterns);
    if (patterns.empty())
      table.fail("of", R"(name the projects, as in { count = 1, of = ["w.tak", "w.geo"] })");
    for (const auto& pattern : patterns) {
      for_each_match(pattern, table.place("of"), offered, plan, [&](const Candidate& candidate) {
        const size_t c = &candidate - plan.candidates.data();
        if (std::ranges::count(quota.among, c) == 0) quota.among.push_back(c);
      });
    }
    table.integer("count", quota.count, 1, static_cast<int>(quota.among.size()));
  });
}

void read_budgets(SettingsReader& reader, Plan& plan) {
  reader.numbers("budgets", plan.budgets, 0, kMostMoney);
  if (plan.budgets.empty()) reader.fail("budgets", "give one or more yearly budgets");
  std::sort(plan.budgets.begin(), plan.budgets.end());
  plan.budgets.erase(std::unique(plan.budgets.begin(), plan.budgets.end()), plan.budgets.end());
  Schedule least;
  for (const Candidate& candidate : plan.candidates)
    least.push_back(candidate.required ? candidate.intervals.back() : 0);
  if (plan.cost_of(least) > plan.budgets[0]) {
    reader.fail("budgets",
                fmt::format("the budget of {} is below the {} that the required projects cost ({})",
                            with_thousands(plan.budgets[0]), with_thousands(plan.cost_of(least)),
                            plan.describe(least)));
  }
}

}  // namespace

double Plan::cost_of(size_t candidate, int interval) const {
  const int years = last_year - from + 1;
  const int runs = interval == 0 ? 0 : (years + interval - 1) / interval;
  return candidates[candidate].cost * runs / years;
}

double Plan::cost_of(const Schedule& schedule) const {
  double total = 0;
  for (size_t c = 0; c < schedule.size(); ++c) total += cost_of(c, schedule[c]);
  return total;
}

int Plan::shortfall(const Schedule& schedule) const {
  int missing = 0;
  for (const auto& [count, among] : at_least) {
    const auto running =
        std::count_if(among.begin(), among.end(), [&](size_t c) { return schedule[c] > 0; });
    missing += std::max(count - static_cast<int>(running), 0);
  }
  return missing;
}

Setting Plan::table_for(const Schedule& schedule) const {
  const Setting* own_drops = design_table.find("drop");
  const Setting* own_additions = design_table.find("add");
  Setting drops =
      Setting::of_list(own_drops != nullptr ? own_drops->as_list() : std::vector<Setting>{});
  Setting additions = own_additions != nullptr ? *own_additions : Setting{};
  const std::string years = std::to_string(from) + "-";
  for (size_t c = 0; c < candidates.size(); ++c) {
    const Candidate& candidate = candidates[c];
    if (candidate.runs_now)
      drops.children.push_back(Setting::of_text(candidate.name + ":" + years));
    if (schedule[c] == 0) continue;
    Setting addition = candidate.addition;
    addition.put("years", Setting::of_text(years));
    addition.put("every", Setting::of_integer(schedule[c]));
    additions.put(candidate.name, std::move(addition));
  }
  Setting table = design_table;
  table.put("drop", std::move(drops));
  table.put("add", std::move(additions));
  return table;
}

std::string Plan::describe(const Schedule& schedule) const {
  std::vector<std::string> names;
  for (size_t c = 0; c < schedule.size(); ++c) {
    if (schedule[c] > 0)
      names.push_back(candidates[c].name +
                      (schedule[c] > 1 ? "/" + std::to_string(schedule[c]) : ""));
  }
  return join(names, " ");
}

void read_plan(SettingsReader& reader, const Record& record, const Design& design, Plan& plan) {
  if (!reader.has("from")) reader.fail("from", "give the first planned year");
  reader.integer("from", plan.from, record.data.years.front(), 9999);
  if (plan.from > plan.last_year)
    reader.fail("from", fmt::format("the study ends in {}; see `last_year`", plan.last_year));
  reader.text("measure", plan.measure);
  reader.section("limits", [&](SettingsReader& table) {
    for (const auto& measure : table.keys()) {
      const Setting& given = *table.take(measure);
      double& limit = plan.limits.emplace_back(measure, kMissing).second;
      if (lower_case(given.text) == "current") {
        table.record(measure, given);
      } else {
        const auto in_fish = [&](const MeasureInfo& one) {
          return one.name == lower_case(measure) && one.style == Style::fish;
        };
        table.number(measure, limit, 0,
                     std::ranges::any_of(kMeasureTable, in_fish) ? kMostMoney : 1);
      }
    }
  });
  reader.number("max_years_lost", plan.max_years_lost, 0, 1);
  if (reader.has("rivers")) reader.integer("rivers", plan.rivers, 2, 2000);

  const Programme current(record, design, plan.last_year);
  Design wider = design;
  for (auto& addition : read_new_projects(reader, current.plan()))
    wider.add.push_back(std::move(addition));
  const Dataset offered = Programme(record, wider, plan.last_year).plan();
  read_costs(reader, offered, plan);
  read_choices(reader, offered, plan);
  read_quotas(reader, offered, plan);
  read_budgets(reader, plan);
  for (Candidate& candidate : plan.candidates) {
    const Series* series = current.plan().find(candidate.name);
    if (series == nullptr) continue;
    if (series->traits().own_errors && candidate.addition.find("cv") == nullptr)
      candidate.addition.put("cv", Setting::of_text("own"));
    candidate.runs_now =
        std::any_of(series->value.begin() + (plan.from - record.data.years.front()),
                    series->value.end(), present);
    for (const auto& addition : design.add) {
      if (selects(addition.name, *series))
        throw InputError(
            addition.place,
            candidate.name +
                " is a candidate of the plan, which chooses its years; move it to plan.add");
    }
  }
}

Design design_of_everything(const Plan& plan) {
  Design design;
  SettingsReader::read_table(plan.table_for(Schedule(plan.candidates.size(), 1)), "plan",
                             [&](SettingsReader& reader) { design = read_design(reader); });
  return design;
}

}  // namespace runrecon
