#pragma once

#include <optional>
#include <string>
#include <vector>

#include "simulation/judging/finding.hpp"

namespace runrecon::inline judging {

/// A level's key for programs, and its label for people.
struct Name {
  std::string key;
  std::string label;
  bool operator==(const Name&) const = default;
};

/// One choice against its baseline, in one setting such as a river.
struct Case {
  Name choice;
  Name baseline;
  std::vector<Name> setting;
  std::vector<Finding> findings;  ///< the main measure's is first
  bool is_preferred = false;      ///< advice is quoted from such a case, if there is one
  /// If any case is, a short table shows the others only for a cause.
  bool is_always_shown = false;
  Name group;  ///< a heading to stand under, in place of the usual one

  const Finding& main() const { return findings.front(); }
  const Finding* find(Measure measure) const;
};

struct Scorecard {
  std::string choice_kind;                 ///< such as "design"
  std::vector<std::string> setting_kinds;  ///< such as "scenario"
  std::vector<Case> cases;
  std::vector<Measure> always_shown;  ///< beside the main measure
};

/// A finding, with the case that it is from.
struct Cited {
  const Case* in;
  const Finding* finding;
};

bool has_one_choice(const Scorecard& card);

/// The cases in which the main measure goes this way, the largest change first.
std::vector<const Case*> by_size(const Scorecard& card, Direction way);

/// For each choice that is a gain in one setting and a loss in another, the largest of each.
std::vector<std::pair<const Case*, const Case*>> flips_of(const Scorecard& card);

/// For each other measure, its largest loss that matters in a case whose main measure is no loss.
/// They come in the order of their weight, and secondary measures last. `choice` keeps to one.
std::vector<Cited> prices_of(const Scorecard& card, const Name* choice = nullptr);

/// The other measures that earn a column, the most needed first: those always shown, the prices,
/// and then any whose change matters.
std::vector<Measure> side_measures(const Scorecard& card);

/// Every case, in the order in which a short table takes them. The first `essential` must be shown.
struct Priorities {
  std::vector<const Case*> cases;
  size_t essential = 0;
};
Priorities priorities_of(const Scorecard& card);

/// For programs: a row for each case, under its keys, with the main and the side measures.
Table scorecard_table(const std::vector<Scorecard>& cards);

}  // namespace runrecon::inline judging
