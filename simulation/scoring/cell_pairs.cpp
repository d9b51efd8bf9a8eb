#include "simulation/scoring/cell_pairs.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <atomic>
#include <map>

#include "simulation/scoring/cell_table.hpp"

namespace runrecon::inline scoring {
namespace {

void compare(Comparison& pair, const ResultSource& results, const Scoring& scoring,
             std::array<ReplicateScores, 2> scores) {
  const std::array own_years{scores[0].years, scores[1].years};
  const std::array own_intervals{scores[0].intervals, scores[1].intervals};
  keep_shared_years(results, scoring, {pair.cell, pair.baseline}, scores);
  const ReplicateScores& shared = scores[0];
  for (size_t r = 0; r < shared.years.size(); ++r) {
    pair.years.add(own_years[1][r] - shared.years[r], own_years[0][r] - shared.years[r]);
    pair.intervals.add(own_intervals[1][r] - shared.intervals[r],
                       own_intervals[0][r] - shared.intervals[r]);
  }
  pair.collapses = scores[0].is_mostly_collapsed;
  pair.baseline_collapses = scores[1].is_mostly_collapsed;
  // Scenarios with different numbers of rivers are taken by the fewer.
  const auto [fewer, more] = std::minmax(scores[0].rivers, scores[1].rivers);
  const int rivers = fewer > 0 ? fewer : more;
  const bool same_rivers = fewer == more;
  const auto measures = measures_of(results.outline());
  const ScoringRules rules = rules_for(results.outline(), scoring, 0);
  const auto managed_years = static_cast<int>(std::count(
      rules.scored.begin() + static_cast<std::ptrdiff_t>(rules.first_managed.value_or(0)),
      rules.scored.end(), 1));
  tbb::parallel_for(size_t{0}, measures.size(), [&](size_t i) {
    const Measure m = measures[i];
    pair.contrasts[m] = contrast(scores[0].by_replicate(m), scores[1].by_replicate(m), info_of(m),
                                 scoring, pair.axis != kScenario, rivers);
    if (info_of(m).least_cases >
        0) {  // a pooled share has no value in one replicate, or on one river
      pair.contrasts[m].median = pair.contrasts[m].win_rate = kMissing;
      pair.contrasts[m].trimmed = {};
      pair.contrasts[m].by_river = pair.contrasts[m].harm_by_river = {};
    }
    if (!same_rivers) pair.contrasts[m].by_river.clear();
    if (pair.axis == kScenario) pair.contrasts[m].harm_by_river.clear();
    Moments years;
    for (size_t r = 0; r < shared.years.size(); ++r) {
      if (!present(scores[0].values[m][r] + scores[1].values[m][r])) continue;
      years.add(info_of(m).is_of_management() ? managed_years
                : m == kLastYearError         ? 1
                : m == kCoverage              ? shared.intervals[r]
                                              : shared.years[r]);
    }
    pair.shared_years[m] = years.mean();
  });
}

/// How much worse the alternative is. A few wild replicates do not decide a project's rank.
double harm(const Contrast& contrast, const MeasureInfo& measure) {
  if (!contrast.dominant.empty()) return contrast.without_dominant;
  return measure.harm(contrast.baseline, contrast.alternative);
}

/// Coverage is of the years with an interval. It is said to lose years only where it loses more of
/// them than its margin, since a rare collapse hardly moves it.
bool loses_intervals(const Comparison& pair) {
  const Contrast& coverage = pair.contrasts[kCoverage];
  return pair.intervals.clearly_loses() && !(pair.intervals.lost() - pair.intervals.gained() <=
                                             coverage.margin * pair.shared_years[kCoverage]);
}

/// More harvest is no gain if it comes out of the escapement.
Verdict harvest_verdict(const Comparison& pair, Measure measure) {
  const auto is_clear = [&](Measure one) {
    const Verdict verdict = pair.contrasts[one].verdict;
    return verdict == Verdict::better || verdict == Verdict::worse || verdict == Verdict::higher ||
           verdict == Verdict::lower;
  };
  const Contrast& own = pair.contrasts[measure];
  if (!is_clear(measure)) return own.verdict;
  const double gain = (info_of(measure).higher_is_better() ? 1 : -1) * own.difference.value;
  bool may_cost = false;
  for (const Measure price : {kBelowGoal, kDepleted}) {
    const Contrast& cost = pair.contrasts[price];
    if (!(gain * cost.difference.value > 0) || cost.verdict == Verdict::equivalent) continue;
    if (is_clear(price)) return Verdict::trade_off;
    may_cost = true;
  }
  if (!may_cost || own.verdict != Verdict::better) return own.verdict;
  return own.difference.value > 0 ? Verdict::higher : Verdict::lower;
}

/// The columns that say how a difference varies among plausible rivers.
void add_river_columns(Table& table) {
  table.columns.insert(table.columns.end(), {{"rivers_worse", Style::percent},
                                             {"rivers_better", Style::percent},
                                             {"river_q05"},
                                             {"river_q95"}});
}

std::vector<Cell> with_rivers(std::vector<Cell> row, const Contrast& one) {
  if (!one.spread_is_known) {
    row.resize(row.size() + 4, kMissing);
    return row;
  }
  Moments worse;
  Moments better;
  for (const double harm : one.harm_by_river) {
    worse.add(present(harm) ? static_cast<double>(harm > 0) : kMissing);
    better.add(present(harm) ? static_cast<double>(harm < 0) : kMissing);
  }
  std::vector<double> differences;
  std::copy_if(one.by_river.begin(), one.by_river.end(), std::back_inserter(differences), present);
  row.insert(row.end(), {worse.mean(), better.mean(), quantile(differences, 0.05),
                         quantile(differences, 0.95)});
  return row;
}

/// For each loss, the share of the rivers on which it does the most harm. It is missing where some
/// loss leaves years without an estimate, which no error outweighs.
std::vector<double> rivers_led(const std::vector<const Comparison*>& losses, Measure measure) {
  const size_t rivers = losses[0]->contrasts[measure].harm_by_river.size();
  std::vector<double> shares(losses.size(), !losses[0]->contrasts[measure].spread_is_known ||
                                                    losses[0]->years.clearly_loses()
                                                ? kMissing
                                                : 0);
  for (size_t r = 0; r < rivers; ++r) {
    const auto harm_of = [&](const Comparison* pair) {
      const auto& harms = pair->contrasts[measure].harm_by_river;
      return r < harms.size() ? or_zero(harms[r]) : 0;
    };
    const auto top = std::max_element(losses.begin(), losses.end(),
                                      [&](auto* a, auto* b) { return harm_of(a) < harm_of(b); });
    shares[top - losses.begin()] += 1 / static_cast<double>(rivers);
  }
  return shares;
}

}  // namespace

Verdict Comparison::verdict(Measure measure) const {
  if (info_of(measure).needs == MeasureInfo::Needs::tributary_goals)
    return contrasts[measure].verdict;  // no fit enters it
  // A collapsed fit follows one project and ignores the rest, so it cannot say what any is worth.
  const bool is_harm = contrasts[measure].verdict == Verdict::worse || years.clearly_loses();
  if (axis == kDesign && (baseline_collapses || (collapses && !is_harm))) return Verdict::withheld;
  if (measure == kCoverage && loses_intervals(*this)) return Verdict::loses_years;
  if (info_of(measure).is_of_management() && !years.clearly_loses())
    return measure == kMeanHarvest || measure == kShortOfNeed ? harvest_verdict(*this, measure)
                                                              : contrasts[measure].verdict;
  return years.applied_to(contrasts[measure].verdict);
}

std::vector<Comparison> compare_cells(const ResultSource& results, const Scoring& scoring,
                                      const std::function<ReplicateScores(int cell)>& scores_of) {
  const Outline& outline = results.outline();
  std::vector<Comparison> pairs;
  for (const Axis axis : {kEstimator, kDesign, kScenario}) {
    for (int c = 0; c < outline.cells(); ++c) {
      StudyCell other = outline.cell(c);
      other[axis] = outline.levels[axis][other[axis]].compare_with;
      const int baseline = outline.index_of(other);
      if (baseline == c) continue;
      pairs.push_back({axis, c, baseline});
    }
  }
  // Each comparison is parallel within. Two at once fill its gaps, and more would cost memory.
  std::atomic<size_t> next = 0;
  tbb::parallel_for(0, 2, [&](int /*lane*/) {
    for (size_t i = next++; i < pairs.size(); i = next++)
      compare(pairs[i], results, scoring, {scores_of(pairs[i].cell), scores_of(pairs[i].baseline)});
  });
  return pairs;
}

Table contrasts_table(const ResultSource& results, const std::vector<Comparison>& comparisons) {
  const Outline& outline = results.outline();
  Table table = cell_table(
      "contrasts", "Each cell less its baseline, on the replicates and years that both have.",
      {{"compared", Style::text},
       {"baseline", Style::text},
       {"measure", Style::text},
       {"mean"},
       {"baseline_mean"},
       {"difference"},
       {"mcse"},
       {"lower95"},
       {"upper95"},
       {"verdict", Style::text},
       {"replicates", Style::count},
       {"years", Style::general},
       {"replicates_needed", Style::fish},
       {"median_difference"},
       {"win_rate", Style::percent},
       {"years_lost", Style::general},
       {"years_gained", Style::general},
       {"shared_verdict", Style::text},
       {"trimmed_difference"},
       {"trimmed_mcse"},
       {"margin"},
       {"dominant_replicates", Style::text}});
  add_river_columns(table);
  table.columns.push_back({"matters"});
  for (const auto& pair : comparisons) {
    for (const Measure m : measures_of(outline)) {
      const Contrast& one = pair.contrasts[m];
      const YearBalance& years = m == kCoverage ? pair.intervals : pair.years;
      const auto [difference, mcse] = one.difference;
      auto row = with_rivers({kAxisNames[pair.axis],
                              outline.name_of(pair.baseline, pair.axis),
                              info_of(m).name,
                              one.alternative,
                              one.baseline,
                              difference,
                              mcse,
                              difference - one.half_width,
                              difference + one.half_width,
                              name_of(pair.verdict(m)),
                              one.replicates,
                              pair.shared_years[m],
                              one.replicates_needed,
                              one.median,
                              one.win_rate,
                              years.lost(),
                              years.gained(),
                              name_of(one.verdict),
                              one.trimmed.value,
                              one.trimmed.se,
                              one.margin,
                              replicate_numbers(one.dominant, results.first())},
                             one);
      row.emplace_back(info_of(m).least_that_matters(one.baseline));
      add_cell_row(table, outline, pair.cell, row);
    }
  }
  return table;
}

Table ranking_table(const Outline& outline, const std::vector<Comparison>& comparisons,
                    Measure measure) {
  const MeasureInfo& info = info_of(measure);
  Table table = cell_table("ranking",
                           std::string("Projects by what their loss adds to ") + info.name +
                               ". Those whose loss leaves years without an estimate come first.",
                           {{"rank", Style::count},
                            {"project", Style::text},
                            {"added_nrmse"},
                            {"mcse"},
                            {"lower95"},
                            {"upper95"},
                            {"verdict", Style::text},
                            {"replicates", Style::count},
                            {"label", Style::text},
                            {"measure", Style::text},
                            {"added"},
                            {"mean"},
                            {"baseline_mean"},
                            {"median_difference"},
                            {"win_rate", Style::percent},
                            {"years_lost", Style::general},
                            {"rivers_first", Style::percent}});
  add_river_columns(table);
  const auto design_of = [&](const Comparison& pair) -> const Level& {
    return outline.levels[kDesign][outline.cell(pair.cell)[kDesign]];
  };
  std::map<std::pair<int, int>, std::vector<const Comparison*>>
      groups;  // by scenario and estimator
  for (const auto& pair : comparisons) {
    const bool has_result = pair.contrasts[measure].replicates > 0 || pair.years.lost() > 0;
    if (pair.axis != kDesign || design_of(pair).dropped_project.empty() || !has_result) continue;
    const StudyCell cell = outline.cell(pair.cell);
    groups[{cell[kScenario], cell[kEstimator]}].push_back(&pair);
  }
  const auto cost = [&](const Comparison* pair) {
    return std::pair(pair->years.clearly_loses() ? pair->years.lost() : 0,
                     or_zero(harm(pair->contrasts[measure], info)));
  };
  for (auto& [group, losses] : groups) {
    const auto withheld = std::count_if(losses.begin(), losses.end(), [](const Comparison* pair) {
      return pair->collapses || pair->baseline_collapses;
    });
    if (losses.size() < 2 || 2 * withheld > std::ssize(losses)) continue;
    std::stable_sort(losses.begin(), losses.end(),
                     [&](const Comparison* a, const Comparison* b) { return cost(a) > cost(b); });
    const auto led = rivers_led(losses, measure);
    size_t rank = 0;
    for (const Comparison* pair : losses) {
      const Contrast& one = pair->contrasts[measure];
      const auto [added, mcse] = one.difference;
      add_cell_row(
          table, outline, pair->cell,
          with_rivers({rank + 1, design_of(*pair).dropped_project,
                       pair->contrasts[kNrmse].difference.value, mcse, added - one.half_width,
                       added + one.half_width, name_of(pair->verdict(measure)), one.replicates,
                       design_of(*pair).dropped_label, info.name, added, one.alternative,
                       one.baseline, one.median, one.win_rate, pair->years.lost(), led[rank]},
                      one));
      ++rank;
    }
  }
  return table;
}

}  // namespace runrecon::inline scoring
