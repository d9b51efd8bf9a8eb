#include "simulation/judging/judged_study.hpp"

#include <algorithm>

#include "scenarios/identity.hpp"
#include "scenarios/measure_list.hpp"
#include "support/text.hpp"

namespace runrecon::inline judging {
namespace {

CellTotals totals_in(const Outline& outline, const Table& overall, size_t row) {
  const auto number = [&](const std::string& name, bool exists = true) {
    return exists ? overall.number(name, row) : 0;
  };
  CellTotals totals{{},
                    number("fits"),
                    number("converged"),
                    number("used"),
                    number("collapsed"),
                    number("yearly_failed", outline.has_first_runs),
                    number("yearly_collapsed", outline.has_first_runs),
                    number("missed_years", outline.goal.has_value()),
                    number("nrmse_median"),
                    split(overall.text("dominant_replicates", row), ' ')};
  std::erase(totals.wild_replicates, "");
  for (const Measure measure : measures_of(outline)) {
    const std::string name = info_of(measure).name;
    totals.mean.at(measure) = {number(name), number(name + "_mcse")};
  }
  return totals;
}

Finding finding_in(const Table& contrasts, size_t row) {
  const auto number = [&](const char* name) { return contrasts.number(name, row); };
  return {measure_named(contrasts.text("measure", row)),
          number("baseline_mean"),
          number("mean"),
          {number("difference"), number("mcse")},
          number("upper95") - number("difference"),
          {number("trimmed_difference"), number("trimmed_mcse")},
          !contrasts.text("dominant_replicates", row).empty(),
          verdict_named(contrasts.text("verdict", row)),
          verdict_named(contrasts.text("shared_verdict", row)),
          number("years_lost"),
          number("river_q05"),
          number("river_q95"),
          number("rivers_worse")};
}

Scorecard scorecard_of(const JudgedStudy& study, Axis axis) {
  const Outline& outline = study.outline;
  Scorecard card{kAxisNames[axis]};
  for (const Axis other : {kScenario, kDesign, kEstimator}) {
    if (other != axis && outline.count(other) > 1)
      card.setting_kinds.emplace_back(kAxisNames[other]);
  }
  // Harvest never stands without the years below the goal.
  if (info_of(study.measure).is_of_management())
    card.always_shown = {study.measure == kBelowGoal ? kMeanHarvest : kBelowGoal};
  // Where the goal is seldom missed, a small share of all years can be most of the misses.
  if (study.measure == kMissedAsMet) card.always_shown = {kMetIfMissed};
  for (const CellPair& pair : study.pairs) {
    if (pair.axis != axis) continue;
    Case& one = card.cases.emplace_back(
        Case{name_of(outline, axis, pair.cell[axis]),
             name_of(outline, axis, outline.levels[axis][pair.cell[axis]].compare_with),
             setting_of(outline, pair.cell, axis), pair.findings,
             outline.rivers_of(pair.cell[kScenario]) > 0});

    std::stable_partition(one.findings.begin(), one.findings.end(),
                          [&](const Finding& own) { return own.measure == study.measure; });
  }
  return card;
}

/// Within each setting, the design that does the most harm comes first.
void rank_cases(Scorecard& card) {
  const auto harm = [](const Case& one) {
    const Finding& own = one.main();
    const bool loses_years = own.verdict == Verdict::loses_years;
    return std::pair(loses_years ? own.years_lost : 0,
                     or_zero(own.is_dominated() ? own.usual.value : own.harm()));
  };
  std::vector<std::vector<Name>> settings;
  for (const Case& one : card.cases) settings.push_back(one.setting);
  const auto place = [&](const Case& one) {
    return std::find(settings.begin(), settings.end(), one.setting);
  };
  std::stable_sort(card.cases.begin(), card.cases.end(), [&](const Case& a, const Case& b) {
    return a.setting != b.setting ? place(a) < place(b) : harm(a) > harm(b);
  });
}

}  // namespace

const Finding& CellPair::operator[](Measure measure) const {
  return findings.at(std::ranges::find(findings, measure, &Finding::measure) - findings.begin());
}

JudgedStudy judge_study(const Outline& outline, const Document& summary, Measure measure) {
  JudgedStudy study{outline, measure, std::vector<CellTotals>(outline.cells())};
  const Table& overall = summary.table("overall");
  for (size_t row = 0; row < overall.rows(); ++row)
    study.cells.at(outline.index_of(cell_of(outline, overall, row))) =
        totals_in(outline, overall, row);
  const Table& contrasts = summary.table("contrasts");
  for (size_t row = 0; row < contrasts.rows(); ++row) {
    const auto axis = static_cast<Axis>(
        std::ranges::find(kAxisNames, contrasts.text("compared", row)) - kAxisNames.begin());
    const StudyCell cell = cell_of(outline, contrasts, row);
    if (study.pairs.empty() || study.pairs.back().axis != axis || study.pairs.back().cell != cell)
      study.pairs.push_back({axis, cell});
    Finding& finding = study.pairs.back().findings.emplace_back(finding_in(contrasts, row));
    finding.has_too_few_cases =
        study.cells.at(outline.index_of(cell)).missed_years < finding.info().least_cases;
  }
  for (size_t row = 0; summary.has_table("ranking") && row < summary.table("ranking").rows();
       ++row) {
    if (row > 0 && summary.table("ranking").number("rank", row) == 1) break;
    study.ranking.push_back(cell_of(outline, summary.table("ranking"), row));
  }
  return study;
}

Name name_of(const Outline& outline, Axis axis, int level) {
  const auto& levels = outline.levels[axis];
  const Level& own = levels.at(level);
  if (!own.label.empty()) return {own.name, own.label};
  // A name that the user chose says more than the project's, unless a sweep made it from a code.
  const bool is_coded = !own.dropped_label.empty() && !own.sweep.empty() &&
                        std::ranges::count(levels, own.dropped_label, &Level::dropped_label) == 1;
  return {own.name, is_coded ? "without " + own.dropped_label : own.name};
}

std::vector<Name> setting_of(const Outline& outline, const StudyCell& cell, Axis except) {
  std::vector<Name> names;
  for (const Axis axis : {kScenario, kDesign, kEstimator}) {
    if (axis != except && outline.count(axis) > 1)
      names.push_back(name_of(outline, axis, cell[axis]));
  }
  return names;
}

std::vector<Scorecard> scorecards_of(const JudgedStudy& study) {
  std::array axes{kEstimator, kDesign, kScenario};
  if (!study.ranking.empty()) std::swap(axes[0], axes[1]);
  // Scenarios that differ only in their management are a choice too.
  const auto rivers =
      study.outline.managed_from > 0 ? same_rivers(study.outline) : std::vector<int>{};
  bool rules_differ = false;
  for (int s = 0; s < std::ssize(rivers); ++s) rules_differ = rules_differ || rivers[s] != s;
  std::vector<Scorecard> cards;
  for (const Axis axis : axes) {
    Scorecard card = scorecard_of(study, axis);
    if (axis == kDesign && !study.ranking.empty()) rank_cases(card);
    const bool has_cost = !by_size(card, Direction::loss).empty() || !prices_of(card).empty();
    if (!card.cases.empty() && (cards.empty() || (has_cost && (axis != kScenario || rules_differ))))
      cards.push_back(std::move(card));
  }
  return cards;
}

}  // namespace runrecon::inline judging
