// Turns a review's simulated contrasts into sentences, and all of its findings into its opening.

#include <fmt/format.h>

#include <algorithm>

#include "simulation/review/checks.hpp"
#include "support/text.hpp"

namespace runrecon::inline review {
namespace {

/// A measure that the findings speak of.
struct Topic {
  const char* measure;
  const char* subject;
  double ideal;
  double matters;        ///< the least difference that is called a gain or a cost
  double weak;           ///< a model this far from the ideal falls short
  bool is_rare = false;  ///< a mishap, which is worth naming in whichever test it is commonest
};

constexpr std::array<Topic, 8> kTopics{{
    {"mean_error", "the error in a year's run", 0, 0.005, kInfinity},
    {"bias", "the bias of the runs", 0, 0.015, 0.05},
    {"coverage", "the share of 95% intervals that hold the truth", 0.95, 0.025, 0.05},
    {"met_if_missed", "the share of missed goals that are reported as met", 0, 0.03, 0.25},
    // A model that only runs low gains on the last measure, and this is its price.
    {"met_as_missed", "the share of years in which a met goal is reported as missed", 0, 0.01,
     kInfinity},
    {"failed", "the share of fits that fail or collapse", 0, 0.02, 0.05, true},
    {"blank_years", "the share of years left without a run", 0, 0.02, 0.05},
    {"beaten", "the share of records in which another start finds a better fit", 0, 0.01, 0.01,
     true},
}};

/// A measure has some 20 tests, and at three standard errors chance seldom passes any of them.
constexpr double kSureAt = 3;

/// One measure on one river and programme, scored one way.
struct Test {
  std::string where;
  double before, after;
  double harm;  ///< how much further from the ideal the new model is
  double half_width;
  bool is_sure;
  bool is_final;
  bool is_full;  ///< with the full programme
  bool is_first_river;
};

std::string capitalised(std::string text) {
  if (text[0] >= 'a' && text[0] <= 'z') text[0] += 'A' - 'a';
  return text;
}

/// They start with the first river and the full programme, which were chosen before any result.
std::vector<Test> tests_of(const Review& review, const Topic& topic) {
  const Table& table = review.document.table("simulated");
  const Table& words = review.document.table("tests");
  const auto meaning = [&](const std::string& name) {
    const auto& names = words.column("name").texts;
    return words.text("meaning", std::find(names.begin(), names.end(), name) - names.begin());
  };
  std::vector<Test> tests;
  for (size_t row = 0; row < table.rows(); ++row) {
    const double before = table.number("old", row);
    const double after = table.number("new", row);
    if (table.text("measure", row) != topic.measure || !present(before + after)) continue;
    const std::string& programme = table.text("programme", row);
    const std::string& verdict = table.text("verdict", row);
    if (verdict == kTooFewMissed) continue;
    const double harm = std::abs(after - topic.ideal) - std::abs(before - topic.ideal);
    tests.push_back({meaning(table.text("river", row)) +
                         (programme == "full" ? "" : ", " + meaning(programme)) +
                         (table.text("scored_as", row) == "final" ? "" : ", as first published"),
                     before, after, harm,
                     table.number("upper95", row) - table.number("difference", row),
                     verdict == (harm > 0 ? "worse" : "better") &&
                         std::abs(after - before) > kSureAt * table.number("mcse", row),
                     table.text("scored_as", row) == "final", programme == "full",
                     table.text("river", row) == words.text("name", 0)});
  }
  return tests;
}

std::string from_to(const Test& test) {
  return fmt::format("from {} to {}", percent(test.before), percent(test.after));
}

/// Says the gain (`sign` −1) or the cost (+1), if there is one: with the full programme if it shows
/// there. The largest never stands alone, but beside the first test that is scored in the same way.
bool say_change(Review& review, const Topic& topic, const std::vector<Test>& tests, int sign) {
  const auto size = [&](const Test& test) { return test.is_sure ? sign * test.harm : 0; };
  const auto rank = [&](const Test& test) {
    return std::pair(test.is_full && size(test) >= topic.matters, size(test));
  };
  const Test* most = tests.data();
  for (const Test& test : tests) most = rank(test) > rank(*most) ? &test : most;
  if (size(*most) < topic.matters) return false;
  const Test* usual = &*std::find_if(tests.begin(), tests.end(), [&](const Test& test) {
    return test.is_final == most->is_final;
  });
  const bool is_general = size(*usual) >= topic.matters;
  const Test& lead = is_general ? *usual : *most;
  const char* verb = lead.before < 0 || lead.after < 0 ? "goes"
                     : lead.after > lead.before        ? "rises"
                                                       : "falls";
  std::string text =
      fmt::format("{}, {} {} {}.", capitalised(lead.where), topic.subject, verb, from_to(lead));
  if (!is_general) {
    const bool stays = percent(usual->before) == percent(usual->after);
    text += fmt::format(" {}, it {}.", capitalised(usual->where),
                        stays ? "stays at " + percent(usual->after) : "goes " + from_to(*usual));
  } else if (most != usual) {
    text += fmt::format(" The {} is largest {}: {}.", sign > 0 ? "cost" : "gain", most->where,
                        from_to(*most));
  }
  review.say(sign > 0 ? Remark::cost : Remark::gain, topic.measure, text,
             (size(*most) + std::max(size(*usual), 0.0)) / 2 / topic.matters);
  return true;
}

/// The error on each river, and under each programme: the panel's two comparisons.
void say_errors(Review& review, const std::vector<Test>& tests) {
  std::vector<std::string> rivers;
  std::vector<std::string> programmes;
  for (const Test& test : tests) {
    if (!test.is_final || percent(test.before) == percent(test.after)) continue;
    if (test.is_full)
      rivers.push_back(from_to(test) + " " + test.where);
    else if (test.is_first_river)
      programmes.push_back(from_to(test) + " " + test.where);
  }
  for (const auto& phrases : {rivers, programmes}) {
    if (!phrases.empty())
      review.say(Remark::fact, "mean_error",
                 "The error in a year's run goes " + join(phrases, "; ") + ".", 4);
  }
}

/// A test that cannot rule out a difference that matters, and leans furthest towards one.
const Test* unsettled(const Topic& topic, const std::vector<Test>& tests) {
  const Test* found = nullptr;
  for (const Test& test : tests) {
    if (test.is_sure || std::abs(test.harm) + test.half_width < topic.matters) continue;
    if (found == nullptr || std::abs(test.harm) > std::abs(found->harm)) found = &test;
  }
  return found;
}

/// A comparison alone would hide what is wrong with both models.
void say_shared_weakness(Review& review, const Topic& topic, const std::vector<Test>& tests) {
  const auto lesser = [&](const Test& test) {
    return std::min(std::abs(test.before - topic.ideal), std::abs(test.after - topic.ideal));
  };
  const Test* shown = tests.data();
  for (const Test& test : tests)
    shown = topic.is_rare && lesser(test) > lesser(*shown) ? &test : shown;
  if (lesser(*shown) < topic.weak) return;
  review.say(
      Remark::doubt, topic.measure,
      fmt::format("Both models fall short {}: {} is {} in the old and {} in the new.", shown->where,
                  topic.subject, percent(shown->before), percent(shown->after)),
      1.5);
}

/// An external model may give no standard errors.
void check_intervals(Review& review) {
  const auto has_intervals = [&](Side side) {
    const Table& years = review.document.table("by_year");
    for (size_t row = 0; row < years.rows(); ++row) {
      if (years.text("estimator", row) == kSideNames[side] &&
          years.number("with_intervals", row) > 0)
        return true;
    }
    return false;
  };
  if (has_intervals(kOld) && has_intervals(kNew)) return;
  review.skip("Coverage", "it needs intervals from both models");
  if (has_intervals(kOld))
    review.say(Remark::cost, "coverage", "The new model gives no intervals, and the old one does.");
}

bool is_equivalent(const Review& review) {
  const auto& [before, after] = review.fits;
  if (!review.has_fit(kOld) || !review.has_fit(kNew) || !review.document.has_table("simulated"))
    return false;
  for (size_t y = 0; y < before.run.size(); ++y) {
    if (std::abs(after.whole_run()[y] / before.whole_run()[y] - 1) >= 5e-4) return false;
  }
  const Table& table = review.document.table("simulated");
  for (size_t row = 0; row < table.rows(); ++row) {
    if (table.text("verdict", row) != "equivalent" && std::abs(table.number("difference", row)) > 0)
      return false;
  }
  return true;
}

}  // namespace

void judge_simulated(Review& review, const Study& study) {
  std::vector<std::string> split;
  std::vector<std::string> same;
  for (const Topic& topic : kTopics) {
    const auto tests = tests_of(review, topic);
    if (tests.empty() && std::string_view(topic.measure) == "met_if_missed")
      review.skip("Missed goals reported as met", study.outline.goal
                                                      ? "too few simulated years miss the goal"
                                                      : "the river has no escapement goal");
    if (tests.empty()) continue;
    const bool gains = say_change(review, topic, tests, -1);
    const bool costs = say_change(review, topic, tests, 1);
    if (gains && costs) split.emplace_back(topic.subject);
    say_shared_weakness(review, topic, tests);
    if (gains || costs) continue;
    const Test* open = unsettled(topic, tests);
    if (open == nullptr) {
      same.emplace_back(topic.subject);
      continue;
    }
    review.say(
        Remark::doubt, topic.measure,
        fmt::format(
            "{} replicates do not settle which model is better in {}. It differs most {}: {}.",
            with_thousands(study.outline.replicates), topic.subject, open->where, from_to(*open)),
        std::min(std::abs(open->harm) / topic.matters, 3.0));
  }
  if (!split.empty())
    review.say(
        Remark::doubt, "rivers",
        "The better model changes from one test to another for " + join(split, "; for ") + ".", 6);
  if (!same.empty())
    review.say(Remark::fact, "rivers",
               "No simulated test shows a difference that matters in " + join(same, "; in ") + ".",
               0);
  say_errors(review, tests_of(review, kTopics[0]));
  check_intervals(review);
}

std::vector<std::string> opening(const Review& review, size_t most) {
  std::array<std::vector<std::string>, 4> texts;
  for (const Remark& one : review.findings) texts[one.kind].push_back(one.text);
  std::vector<std::string> lines{review.title() +
                                 ". The stocks and the plausible rivers below are simulated."};
  if (texts[Remark::gain].empty() && texts[Remark::cost].empty() && is_equivalent(review)) {
    lines.insert(lines.end(),
                 {"The two models are equivalent throughout, on the real record and on every "
                  "simulated river.",
                  "The change gains nothing and costs nothing in the checks that were made."});
  } else {
    for (const auto& [kind, name] : {std::pair{Remark::gain, "gain"}, {Remark::cost, "cost"}}) {
      auto& own = texts[kind];
      lines.push_back(own.empty() ? fmt::format("No check shows a clear {}.", name)
                                  : fmt::format("The main {}: {}", name, own[0]));
      if (!own.empty()) own.erase(own.begin());
    }
  }
  if (auto& doubts = texts[Remark::doubt]; !doubts.empty()) {
    lines.push_back("The main caution: " + doubts[0]);
    doubts.erase(doubts.begin());
  }
  if (auto& facts = texts[Remark::fact];
      review.has_fit(kOld) && review.has_fit(kNew) && !facts.empty()) {
    lines.push_back(facts[0]);  // how the runs change
    facts.erase(facts.begin());
  }
  const auto add_list = [&](const char* heading, const std::vector<std::string>& items) {
    if (!items.empty()) lines.emplace_back(heading);
    for (size_t i = 0; i < std::min(items.size(), most); ++i) lines.push_back("- " + items[i]);
    if (items.size() > most)
      lines.push_back(fmt::format("- The report has {} more.", items.size() - most));
  };
  add_list("Other costs:", texts[Remark::cost]);
  add_list("Other gains:", texts[Remark::gain]);
  add_list("Where the evidence is thin or split:", texts[Remark::doubt]);
  add_list("Other results:", texts[Remark::fact]);
  std::vector<std::string> skipped;
  if (review.document.has_table("skipped")) {
    const Table& table = review.document.table("skipped");
    for (size_t row = 0; row < table.rows(); ++row)
      skipped.push_back(table.text("check", row) + ": " + table.text("reason", row) + ".");
  }
  add_list("Skipped:", skipped);
  return lines;
}

}  // namespace runrecon::inline review
