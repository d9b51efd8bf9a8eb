#include "results/report/words/scorecard_grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "results/report/draw/rows.hpp"
#include "simulation/phrases.hpp"
#include "support/text.hpp"

namespace runrecon::inline words {
namespace {

using Tone = Grid::Tone;
using Cases = std::vector<const Case*>;

std::string setting_of(const Case& one) {
  std::vector<std::string> labels(one.setting.size());
  std::ranges::transform(one.setting, labels.begin(), &Name::label);
  return join(labels);
}

std::string kind_label(const std::string& kind) {
  return kind == "scenario" ? "River" : capitalised(kind);
}

Tone tone_of(Direction way) {
  return way == Direction::none ? Tone::plain : way == Direction::gain ? Tone::good : Tone::bad;
}

/// "19.9 to 17.0%"
std::string from_to(const Finding& one) {
  constexpr double kCoarse = 0.02;
  if (one.info().matters >= kCoarse && std::min(one.before, one.after) >= 0.095)
    return fmt::format("{:.0f} to {:.0f}%", 100 * one.before, 100 * one.after);
  std::string before = value_text(one.before, one.measure);
  if (before.back() == '%') before.pop_back();
  return before + " to " + value_text(one.after, one.measure);
}

Grid::Entry side_entry(const Finding* one) {
  if (one == nullptr || one->has_too_few_cases || !present(one->before + one->after)) return {"- "};
  return {from_to(*one) + (one->matters(Direction::loss) ? "!" : " "),
          tone_of(one->matters(one->direction()) ? one->direction() : Direction::none)};
}

std::vector<Grid::Entry> main_entries(const Finding& one, bool with_range) {
  if (one.has_too_few_cases) return {{"-"}, {"-"}, {"too few cases"}};
  // A note tells of a rare lost year, which must not hide that the other years are worse.
  constexpr double kRarelyLost = 0.1;
  const Verdict verdict = one.on_shared_years == Verdict::worse && one.years_lost < kRarelyLost &&
                                  one.verdict == Verdict::loses_years
                              ? Verdict::worse
                              : one.verdict;
  const bool is_plain = verdict == Verdict::better || verdict == Verdict::worse;
  const bool is_doubtful =
      verdict == Verdict::trade_off || verdict == Verdict::loses_years || verdict == Verdict::mixed;
  std::vector<Grid::Entry> entries{{from_to(one)},
                                   {change_entry(one).text},
                                   {verdict == Verdict::not_distinguishable ? "unclear"
                                    : verdict == Verdict::equivalent        ? "same"
                                                                            : name_of(verdict),
                                    is_plain      ? tone_of(one.direction())
                                    : is_doubtful ? Tone::doubtful
                                                  : Tone::plain}};
  if (with_range) {
    entries.push_back({present(one.river_low)
                           ? gap_text(one.river_low, one.measure, true, 1) + " to " +
                                 gap_text(one.river_high, one.measure, true, 1)
                           : "-"});
  }
  return entries;
}

/// Rows go under a heading for each choice, or for each setting if those are fewer.
Grid lay_out(const Scorecard& card, const Cases& shown, const std::vector<Measure>& sides,
             bool with_range) {
  std::set<std::string> choices;
  std::set<std::string> baselines;
  std::set<std::string> settings;
  for (const Case& one : card.cases) {
    choices.insert(one.choice.key);
    baselines.insert(one.baseline.key);
    settings.insert(setting_of(one));
  }
  const bool by_choice = !card.setting_kinds.empty() && settings.size() >= choices.size();
  Grid grid{"scorecard"};
  if (by_choice) {
    for (const auto& kind : card.setting_kinds) grid.headings.push_back(kind_label(kind));
  } else if (baselines.size() > 1) {
    grid.headings = {kind_label(card.choice_kind), "Against"};
  } else {
    grid.headings = {kind_label(card.choice_kind) + ", against " + shown[0]->baseline.label};
  }
  grid.label_columns = grid.headings.size();
  const Measure main = shown[0]->main().measure;
  grid.headings.insert(
      grid.headings.end(),
      {info_of(main).label, fmt::format("Change in {}", gap_unit(main)), "Verdict"});
  if (with_range) grid.headings.emplace_back("On 90% of rivers");
  for (const Measure measure : sides) grid.headings.emplace_back(info_of(measure).label);

  std::vector<size_t> rows(shown.size());
  for (size_t i = 0; i < rows.size(); ++i) rows[i] = i;
  const auto heading_of = [&](size_t i) {
    const Case& one = *shown[i];
    if (!one.group.label.empty()) return "From the old model to the new, " + one.group.label;
    if (by_choice) return row_label(one.choice) + " against " + one.baseline.label;
    return one.setting.size() == 1 ? row_label(one.setting[0]) : setting_of(one);
  };
  for (const RowGroup& group : group_rows(rows, heading_of)) {
    if (!group.key.empty()) grid.rows.push_back({{group.key}});
    for (const size_t i : group.rows) {
      const Case& one = *shown[i];
      auto& row = grid.rows.emplace_back();
      for (const Name& name : by_choice ? one.setting : std::vector{one.choice, one.baseline})
        row.push_back({row_label(name)});
      row.resize(grid.label_columns);
      for (auto& entry : main_entries(one.main(), with_range)) row.push_back(std::move(entry));
      row.resize(grid.headings.size() - sides.size());
      for (const Measure measure : sides) row.push_back(side_entry(one.find(measure)));
    }
  }
  return grid;
}

/// The weightiest has its size. The others are named, or if they are secondary, counted.
std::string on_prices(const Scorecard& card, const std::vector<Cited>& prices) {
  const Cited top =
      std::ranges::max(prices, {}, [](const Cited& one) { return one.finding->weight(); });
  std::vector<std::string> names;
  int secondary = 0;
  for (const Cited& one : prices) {
    if (one.finding == top.finding) continue;
    secondary += one.finding->info().secondary ? 1 : 0;
    if (!one.finding->info().secondary) names.emplace_back(one.finding->info().label);
  }
  if (secondary > 0)
    names.push_back(fmt::format("{} more measure{}", secondary, secondary > 1 ? "s" : ""));
  return fmt::format("Also, {}{}{}.{}", has_one_choice(card) ? "" : with(top.in->choice) + ", ",
                     clause_of(*top.finding), where_of(*top.in),
                     names.empty() ? "" : " Worse too: " + join(names, "; ") + ".");
}

void add_footnotes(const Scorecard& card, const Cases& shown, const std::vector<Measure>& sides,
                   Grid& grid) {
  constexpr size_t kMostFlips = 8;
  const auto any_shown = [&](auto has) { return std::any_of(shown.begin(), shown.end(), has); };
  const auto is_marked = [&](const Case* one) {
    return std::ranges::any_of(sides, [&](Measure m) {
      return one->find(m) != nullptr && one->find(m)->matters(Direction::loss);
    });
  };
  auto& notes = grid.footnotes;
  notes.emplace_back("± is the simulation's 95% margin.");
  if (any_shown(is_marked)) notes.emplace_back("! marks a loss that matters.");
  if (any_shown([](const Case* one) { return one->main().rests_on_usual(); }))
    notes.emplace_back("~ marks the usual change, where a few wild replicates move the means.");
  std::vector<std::string> flips;
  for (const auto& [gain, loss] : flips_of(card)) flips.push_back(gain->choice.label);
  if (!flips.empty())
    notes.push_back("The verdict flips between cases" +
                    (has_one_choice(card) ? "" : " for " + listed(flips, kMostFlips)) + ".");
  auto prices = prices_of(card);
  std::erase_if(prices, [&](const Cited& price) {
    const Measure measure = price.finding->measure;
    return std::ranges::count(sides, measure) > 0 && any_shown([&](const Case* one) {
             const Finding* own = one->find(measure);
             return own != nullptr && own->matters(Direction::loss) &&
                    2 * own->weight() > price.finding->weight();
           });
  });
  if (!prices.empty()) notes.push_back(on_prices(card, prices));
  if (shown.size() < card.cases.size())
    notes.push_back(
        fmt::format("{} more rows are in --table scorecard.", card.cases.size() - shown.size()));
}

}  // namespace

std::string row_label(const Name& name) {
  if (name.label == name.key) return name.key;
  return capitalised(name.label.substr(name.label.starts_with("the ") ? 4 : 0));
}

Grid::Entry change_entry(const Finding& one) {
  return {one.rests_on_usual()
              ? "~" + margin_text(one.usual.value, kZ95 * one.usual.se, one.measure)
              : margin_text(one.change.value, one.half_width, one.measure),
          tone_of(one.direction())};
}

std::string with(const Name& choice) {
  const bool has_its_own =
      choice.label.starts_with("without ") || choice.label.starts_with("with ");
  return has_its_own ? choice.label : "with " + choice.label;
}

std::string where_of(const Case& one) {
  return one.setting.empty() ? ""
                             : " (" + setting_of(one) +
                                   (one.group.label.empty() ? "" : ", " + one.group.label) + ")";
}

Grid scorecard_grid(const Scorecard& card, size_t most_cases, size_t width) {
  const auto [ranked, essential] = priorities_of(card);
  Cases shown = ranked;
  shown.resize(std::min(shown.size(), std::max(most_cases, essential)));
  std::sort(shown.begin(), shown.end());
  bool with_range =
      std::ranges::any_of(shown, [](auto* one) { return present(one->main().river_low); });
  std::vector<Measure> sides = side_measures(card);
  const auto is_too_wide = [&] { return lay_out(card, shown, sides, with_range).width() > width; };
  while (sides.size() > card.always_shown.size() && is_too_wide()) sides.pop_back();
  with_range = with_range && !is_too_wide();
  Grid grid = lay_out(card, shown, sides, with_range);
  add_footnotes(card, shown, sides, grid);
  return grid;
}

std::string scorecards_text(const std::vector<Scorecard>& cards, size_t most_lines) {
  std::string text;
  for (size_t most = std::min(
           most_lines, 3 * std::ranges::max(cards, {}, [](auto& card) { return card.cases.size(); })
                               .cases.size());
       most > 0; --most) {
    std::vector<std::string> tables;
    tables.reserve(cards.size());
    // The first scorecard answers the question, so it gets most of the room.
    for (const Scorecard& card : cards)
      tables.push_back(
          grid_text(scorecard_grid(card, tables.empty() ? most : (most + 2) / 3, kTerminalWidth)));
    text = join(tables, "\n");
    if (std::ranges::count(text, '\n') <= static_cast<std::ptrdiff_t>(most_lines)) break;
  }
  return text;
}

}  // namespace runrecon::inline words
