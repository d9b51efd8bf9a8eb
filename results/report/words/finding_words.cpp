#include "results/report/words/finding_words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "results/report/words/study_words.hpp"
#include "simulation/phrases.hpp"
#include "support/text.hpp"

namespace runrecon::inline words {
namespace {

constexpr size_t kMostPlaces = 5;
constexpr size_t kUsuallyTold = 4;

std::string in(const Effect& effect) { return effect.where.empty() ? "" : " in " + effect.where; }

std::string places(const std::vector<Effect>& effects, const Effect* except = nullptr) {
  std::vector<std::string> names;
  for (const Effect& effect : effects) {
    if (&effect != except) names.push_back(effect.where);
  }
  return listed(names, kMostPlaces);
}

/// For what changes no choice.
std::string briefly(const std::vector<Effect>& effects) {
  return effects.size() > 3 ? "several other cells" : places(effects);
}

/// The largest on plausible rivers, or else the largest.
const Effect& lead_of(const std::vector<Effect>& effects) {
  const auto found = std::find_if(effects.begin(), effects.end(),
                                  [](const Effect& one) { return one.on_plausible_rivers; });
  return found != effects.end() ? *found : effects[0];
}

std::string clause(const Effect& effect) {
  return std::string(info_of(effect.measure).phrase) + " " + change_of(effect);
}

class Teller {
 public:
  Teller(const FinishedStudy& study, const Finding& finding)
      : study_(study), finding_(finding), level_(*finding.level) {}

  std::string name() const { return shown_name(study_.outline(), finding_.axis, level_.name); }

  std::string tell() {
    std::string text = finding_.flips()           ? flip()
                       : !finding_.losses.empty() ? choice(finding_.losses)
                       : !finding_.gains.empty()  ? choice(finding_.gains)
                                                  : no_choice();
    if (finding_.losses.empty()) text += gain_on_the_goal();
    // What the sentences so far have not weighed. The goal's measures say much the same, so one
    // will do.
    std::vector<std::string> others;
    for (const Effect& price : finding_.prices) {
      const bool is_news = is_of_goal(price.measure)
                               ? !told_goal_
                               : finding_.axis != kScenario && finding_.losses.empty();
      if (is_news && price.measure != told_price_) others.push_back(clause(price) + in(price));
      told_goal_ = told_goal_ || is_of_goal(price.measure);
    }
    if (others.size() > 2) others.resize(2);
    return others.empty() ? text
                          : text +
                                (finding_.gains.empty() ? " But "
                                 : is_weighed_          ? " Besides, "
                                                        : " The price is that ") +
                                join(others, ", and ") + ".";
  }

 private:
  /// "With state-space in place of lognormal-2018, the error in the runs (nrmse, 1976-2017)"
  std::string opening() const {
    const Level& base = study_.outline().levels[finding_.axis][level_.compare_with];
    const std::string subject = subject_of(study_, main_measure(study_));
    if (name() != level_.name) return fmt::format("Without {}, {}", level_.dropped_label, subject);
    if (finding_.axis == kScenario)
      return fmt::format("In the scenario {}, against {}, {}", level_.name, base.name, subject);
    return fmt::format("With the {} {} in place of {}, {}", kAxisNames[finding_.axis], level_.name,
                       base.name, subject);
  }

  /// Harvest never stands without the years below the goal, nor a gain without its price on the
  /// goal.
  std::string weighed(const Effect& effect) {
    std::vector<Effect> others;
    for (const Measure measure : {kBelowGoal, kDepleted, kMeanHarvest}) {
      if (!info_of(effect.measure).is_of_management() || measure == effect.measure) continue;
      const Effect other = beside(study_, effect, measure);
      if (other.side() == -effect.side() ||
          (effect.measure == kMeanHarvest && measure == kBelowGoal))
        others.push_back(other);
    }
    if (const auto& prices = finding_.prices;
        others.empty() && effect.side() < 0 && !prices.empty() && is_of_goal(prices[0].measure))
      others.push_back(prices[0]);
    if (others.empty()) return ".";
    const auto opposes = [&](const Effect& other) { return other.side() == -effect.side(); };
    std::string text;
    bool is_trade_off = false;
    for (const Effect& other : others) {
      text += (opposes(other) && !is_trade_off ? ", but " : ", and ") + clause(other) +
              (other.where == effect.where ? "" : in(other));
      is_trade_off = is_trade_off || opposes(other);
      if (other.side() <= 0 || effect.side() > 0) continue;
      told_goal_ = told_goal_ || is_of_goal(other.measure);
      told_price_ = other.measure;
    }
    is_weighed_ = true;
    return text + (is_trade_off ? ": that is a trade-off." : ".");
  }

  std::string choice(const std::vector<Effect>& effects) {
    const Effect& lead = lead_of(effects);
    std::string text = opening() + " " + change_of(lead) + in(lead) + weighed(lead);
    if (lead.number("years_lost") >= lead.number("years") / 100 &&
        !info_of(lead.measure).is_of_management())
      text += " That is in the years that are left.";
    if (!lead.is_dominated())
      text += across_rivers(*lead.table, lead.row, lead.number("difference"), lead.measure);
    if (&lead != effects.data()) {
      text += " It " + change_of(effects[0]) + in(effects[0]) + weighed(effects[0]);
    }
    if (effects.size() > (&lead != effects.data() ? 2 : 1)) {
      auto rest = effects;
      std::erase_if(rest, [&](const Effect& one) {
        return one.row == lead.row || one.row == effects[0].row;
      });
      text += fmt::format(" The {} is smaller in {}.",
                          finding_.axis == kScenario ? "change"
                          : lead.side() > 0          ? "loss"
                                                     : "gain",
                          briefly(rest));
    }
    if (!finding_.unsettled.empty())
      text += " No clear difference shows in " + briefly(finding_.unsettled) + ".";
    return text;
  }

  std::string flip() {
    const auto side = [&](const std::vector<Effect>& effects) {
      std::string text = change_of(effects[0]) + in(effects[0]);
      if (effects[0].measure == kMeanHarvest)
        text += ", where " + clause(beside(study_, effects[0], kBelowGoal));
      return effects.size() == 1
                 ? text
                 : text + " (and moves the same way in " + places(effects, effects.data()) + ")";
    };
    return fmt::format("{} {}, but {}, so this study cannot settle it.", opening(),
                       side(finding_.losses), side(finding_.gains));
  }

  std::string no_choice() const {
    const auto& all = finding_.unsettled;
    const auto mixed = std::find_if(all.begin(), all.end(),
                                    [](const Effect& one) { return one.has(Verdict::mixed); });
    const Effect& lead = mixed != all.end() ? *mixed : all[0];
    const double from = lead.number("baseline_mean");
    const double to = lead.number("mean");
    if (!present(lead.number("mcse")))
      return opening() + " cannot be compared, for want of replicates.";
    const std::string sizes = value_text(to, lead.measure, from) + " against " +
                              value_text(from, lead.measure, to) + in(lead);
    if (mixed != all.end() &&
        lead.table->text("shared_verdict", lead.row) == name_of(Verdict::mixed)) {
      return fmt::format(
          "{} is usually {}, but not on average ({}), since rare large errors go the other way. "
          "The verdict is mixed.",
          opening(), lead.number("trimmed_difference") > 0 ? "higher" : "lower", sizes);
    }
    if (std::all_of(all.begin(), all.end(),
                    [](const Effect& one) { return one.has(Verdict::equivalent); }))
      return fmt::format("{} is about the same: {}.", opening(), sizes);
    return fmt::format("{} shows no clear difference: {}, give or take {} {}.{}", opening(), sizes,
                       gap_text(lead.number("upper95") - lead.number("difference"), lead.measure),
                       gap_unit(lead.measure),
                       lead.has(Verdict::gains_years) ? " It estimates more of the years." : "");
  }

  /// A price must not be all that is told of the goal, where fewer years fall below it.
  std::string gain_on_the_goal() const {
    const Effect& lead = finding_.gains.empty() ? finding_.unsettled[0] : lead_of(finding_.gains);
    if (finding_.prices.empty() || !info_of(lead.measure).is_of_management() ||
        lead.measure == kBelowGoal || (lead.measure == kMeanHarvest && lead.side() < 0))
      return "";
    const Effect other = beside(study_, lead, kBelowGoal);
    return other.side() < 0 ? " As a gain, " + clause(other) + in(other) + "." : "";
  }

  const FinishedStudy& study_;
  const Finding& finding_;
  const Level& level_;
  bool is_weighed_ = false;
  bool told_goal_ = false;
  Measure told_price_ = static_cast<Measure>(kMeasures);
};

/// Those that must be told, and then the largest until there are a few. The single projects of a
/// ranking have a sentence of their own.
std::vector<const Finding*> worth_telling(const std::vector<const Finding*>& all, bool is_ranked) {
  std::vector<const Finding*> told;
  const auto tell = [&](const Finding* one) {
    if (std::count(told.begin(), told.end(), one) == 0) told.push_back(one);
  };
  const auto tell_largest = [&](const auto& size_of) {
    const auto top = std::max_element(all.begin(), all.end(),
                                      [&](auto* a, auto* b) { return size_of(*a) < size_of(*b); });
    if (size_of(**top) >= 0) tell(*top);
  };
  tell_largest([](const Finding& one) {
    return !one.losses.empty() && lead_of(one.losses).on_plausible_rivers
               ? lead_of(one.losses).size()
               : -1;
  });
  for (const Finding* one : all) {
    if (one->flips() && told.size() < kUsuallyTold - 1) tell(one);
  }
  tell_largest([](const Finding& one) { return one.losses.empty() ? -1 : one.losses[0].size(); });
  tell_largest([](const Finding& one) { return one.gains.empty() ? -1 : one.gains[0].size(); });
  for (const Finding* one : all) {
    const size_t most = one->axis == kScenario && all.size() > kUsuallyTold ? 1 : kUsuallyTold;
    if (told.size() < most && !(is_ranked && !one->level->dropped_project.empty())) tell(one);
  }
  return told;
}

/// The start of the sentence that lists a finding which is not told in full, or nothing.
std::string group_of(const Finding& finding, bool is_ranked) {
  const auto& losses = finding.losses;
  if (finding.flips()) return "The verdict flips too for ";
  if (!finding.gains.empty() || (!losses.empty() && losses[0].has(Verdict::trade_off))) {
    const auto& prices = finding.prices;
    return !losses.empty() || !prices.empty() ? "There is a gain and a price with "
                                              : "There is a smaller gain with ";
  }
  if (is_ranked && !finding.level->dropped_project.empty()) return "";
  return losses.empty() ? "No clear difference shows with " : "There is a smaller loss with ";
}

}  // namespace

std::string subject_of(const FinishedStudy& study, Measure measure) {
  return fmt::format("{} ({}, {})", info_of(measure).phrase, info_of(measure).name,
                     years_scored(study, measure));
}

std::string change_of(const Effect& effect) {
  const double usual = effect.number("trimmed_difference");
  if (!effect.is_dominated()) {
    return change_text(effect.number("baseline_mean"), effect.number("mean"), effect.measure) +
           (!info_of(effect.measure).two_sided || effect.side() == 0 ? ""
            : effect.side() > 0                                      ? " (which is worse)"
                                                                     : " (which is better)");
  }
  return fmt::format("usually {} by {} {} (a few wild replicates pull the mean elsewhere)",
                     usual > 0 ? "rises" : "falls", gap_text(std::abs(usual), effect.measure),
                     gap_unit(effect.measure));
}

std::string across_rivers(const Table& table, size_t row, double difference, Measure measure) {
  constexpr double kNearlyAll = 0.95;
  if (!present(table.number("river_q05", row))) return "";
  const double sign = difference < 0 ? -1 : 1;
  const double low = sign * table.number(sign > 0 ? "river_q05" : "river_q95", row);
  const double high = sign * table.number(sign > 0 ? "river_q95" : "river_q05", row);
  const std::string text =
      fmt::format(" That {} {} {} ({} to {} across plausible rivers)",
                  sign > 0 ? "adds" : "removes", gap_text(sign * difference, measure),
                  gap_unit(measure), gap_text(low, measure), gap_text(high, measure));
  const double worse = table.number("rivers_worse", row);
  const double share = std::max(worse, table.number("rivers_better", row));
  if (!present(share)) return text + ".";
  // A gain may have a price, so only a loss is judged.
  return fmt::format("{}, and {} on {} of them.", text,
                     share == worse && measure != kMeanHarvest ? "is worse" : "goes that way",
                     share >= kNearlyAll ? "nearly all" : fmt::format("{:.0f}%", 100 * share));
}

std::vector<std::string> sentences_of(const FinishedStudy& study,
                                      const std::vector<Finding>& findings) {
  std::vector<const Finding*> all;
  for (const Finding& one : findings) {
    if (one.losses.size() + one.gains.size() + one.unsettled.size() > 0) all.push_back(&one);
  }
  if (all.empty()) return {};
  const auto size_of = [](const Finding* one) {
    return !one->losses.empty()  ? one->losses[0].size()
           : !one->gains.empty() ? one->gains[0].size()
                                 : -1;
  };
  std::stable_sort(all.begin(), all.end(),
                   [&](auto* a, auto* b) { return size_of(a) > size_of(b); });
  const bool is_ranked = study.summary.has_table("ranking") && all[0]->axis == kDesign;
  const auto told = worth_telling(all, is_ranked);
  std::vector<std::string> sentences;
  sentences.reserve(told.size());
  for (const Finding* one : told) {
    const bool is_said = is_ranked && one->losses.size() == 1 && one->losses[0].where.empty() &&
                         !info_of(main_measure(study)).is_of_management() &&
                         one->level->name == study.summary.table("ranking").text("design", 0) &&
                         one->lost_years.empty();
    if (!is_said) sentences.push_back(Teller(study, *one).tell());
  }

  std::map<std::string, std::vector<std::string>, std::greater<>> groups;
  for (const Finding* one : all) {
    if (std::count(told.begin(), told.end(), one) == 0)
      groups[group_of(*one, is_ranked)].push_back(Teller(study, *one).name());
  }
  groups.erase("");
  for (const auto& [start, names] : groups)
    sentences.push_back(
        start + listed(names, start.starts_with("The verdict") ? 2 * kMostPlaces : 3) + ".");
  return sentences;
}

}  // namespace runrecon::inline words
