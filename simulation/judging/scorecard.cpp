#include "simulation/judging/scorecard.hpp"

#include <algorithm>
#include <utility>

#include "support/text.hpp"

namespace runrecon::inline judging {
namespace {

template <class Item>
void add_once(std::vector<Item>& items, const Item& item) {
  if (std::count(items.begin(), items.end(), item) == 0) items.push_back(item);
}

/// For each measure, the weightiest finding that `picks` lets through.
template <class Picks>
std::vector<Cited> weightiest(const Scorecard& card, Picks picks) {
  std::vector<Cited> all;
  for (const Case& one : card.cases) {
    for (const Finding& finding : one.findings) {
      if (&finding != &one.main() && picks(one, finding)) all.push_back({&one, &finding});
    }
  }
  const auto rank = [](const Cited& one) {
    return std::pair(one.finding->info().secondary, -one.finding->weight());
  };
  std::stable_sort(all.begin(), all.end(), [&](auto& a, auto& b) { return rank(a) < rank(b); });
  std::array<bool, kMeasures> seen{};
  std::erase_if(
      all, [&](const Cited& one) { return std::exchange(seen.at(one.finding->measure), true); });
  return all;
}

}  // namespace

const Finding* Case::find(Measure measure) const {
  const auto found = std::find_if(findings.begin(), findings.end(),
                                  [&](const Finding& one) { return one.measure == measure; });
  return found == findings.end() ? nullptr : &*found;
}

bool has_one_choice(const Scorecard& card) {
  return std::ranges::all_of(card.cases,
                             [&](const Case& one) { return one.choice == card.cases[0].choice; });
}

std::vector<const Case*> by_size(const Scorecard& card, Direction way) {
  std::vector<const Case*> cases;
  for (const Case& one : card.cases) {
    if (one.main().direction() == way) cases.push_back(&one);
  }
  std::stable_sort(cases.begin(), cases.end(),
                   [](auto* a, auto* b) { return a->main().size() > b->main().size(); });
  return cases;
}

std::vector<std::pair<const Case*, const Case*>> flips_of(const Scorecard& card) {
  const auto gains = by_size(card, Direction::gain);
  std::vector<std::pair<const Case*, const Case*>> flips;
  for (const Case* loss : by_size(card, Direction::loss)) {
    const auto gain = std::find_if(gains.begin(), gains.end(),
                                   [&](auto* one) { return one->choice == loss->choice; });
    if (gain != gains.end() &&
        std::none_of(flips.begin(), flips.end(), [&](auto& one) { return one.first == *gain; }))
      flips.emplace_back(*gain, loss);
  }
  return flips;
}

std::vector<Cited> prices_of(const Scorecard& card, const Name* choice) {
  return weightiest(card, [&](const Case& one, const Finding& finding) {
    return one.main().direction() != Direction::loss &&
           one.main().verdict != Verdict::loses_years && finding.matters(Direction::loss) &&
           (choice == nullptr || one.choice == *choice);
  });
}

std::vector<Measure> side_measures(const Scorecard& card) {
  std::vector<Measure> measures = card.always_shown;
  for (const Cited& price : prices_of(card)) add_once(measures, price.finding->measure);
  const auto moves = [](const Case& /*one*/, const Finding& finding) {
    return !finding.info().secondary && finding.matters(finding.direction());
  };
  for (const Cited& other : weightiest(card, moves)) add_once(measures, other.finding->measure);
  return measures;
}

Priorities priorities_of(const Scorecard& card) {
  std::vector<const Case*> order;
  const Case* loses_most = nullptr;
  for (const Case& one : card.cases) {
    if (one.is_always_shown) order.push_back(&one);
    if (one.main().verdict == Verdict::loses_years &&
        (loses_most == nullptr || one.main().years_lost > loses_most->main().years_lost))
      loses_most = &one;
  }
  const bool names_its_rows = !order.empty();
  if (const auto losses = by_size(card, Direction::loss); !losses.empty())
    add_once(order, losses[0]);
  if (const auto gains = by_size(card, Direction::gain); !gains.empty() && !names_its_rows)
    add_once(order, gains[0]);
  if (loses_most != nullptr) add_once(order, loses_most);
  const size_t essential = order.size();
  // A flip or a price that finds no room here is named under the table.
  for (const Cited& price : prices_of(card)) {
    if (!price.finding->info().secondary) add_once(order, price.in);
  }
  for (const auto& [gain, loss] : flips_of(card)) {
    add_once(order, gain);
    add_once(order, loss);
  }
  if (names_its_rows) return {order, essential};
  for (const Case& one : card.cases) add_once(order, &one);
  return {order, essential};
}

Table scorecard_table(const std::vector<Scorecard>& cards) {
  Table table{"scorecard",
              "Each choice against its baseline, on the main measure and on any other whose change "
              "matters."};
  for (const char* name : {"compared", "choice", "baseline", "setting"})
    table.columns.push_back({name, Style::text});
  std::vector<Measure> measures;
  for (const Scorecard& card : cards) {
    if (!card.cases.empty()) add_once(measures, card.cases[0].main().measure);
    for (const Measure measure : side_measures(card)) add_once(measures, measure);
  }
  for (const Measure measure : measures) {
    const std::string name = info_of(measure).name;
    for (const char* ending : {"_baseline", "", "_change", "_change_mcse"})
      table.columns.push_back({name + ending, info_of(measure).style});
    table.columns.push_back({name + "_verdict", Style::text});
  }
  for (const Scorecard& card : cards) {
    for (const Case& one : card.cases) {
      std::vector<std::string> keys(one.setting.size());
      std::ranges::transform(one.setting, keys.begin(), &Name::key);
      if (!one.group.key.empty()) keys.push_back(one.group.key);
      std::vector<Cell> row{card.choice_kind, one.choice.key, one.baseline.key, join(keys, " / ")};
      for (const Measure measure : measures) {
        const Finding* found = one.find(measure);
        const Finding own = found != nullptr ? *found : Finding{};
        row.insert(row.end(),
                   {own.before, own.after, own.change.value, own.change.se,
                    found == nullptr || own.has_too_few_cases ? "" : name_of(own.verdict)});
      }
      table.add_row(row);
    }
  }
  return table;
}

}  // namespace runrecon::inline judging
