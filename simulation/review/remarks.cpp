// Puts a review's simulated findings into sentences, and picks the three that open it.

#include <fmt/format.h>

#include <algorithm>

#include "simulation/phrases.hpp"
#include "simulation/review/checks.hpp"
#include "support/text.hpp"

namespace runrecon::inline review {
namespace {

/// One measure in one test.
struct Result {
  const Test* test;
  const Finding* finding;

  std::string sizes() const {
    return fmt::format("from {} to {}", percent(finding->before), percent(finding->after));
  }
};

/// They start with the first river and the full programme, which were chosen before any result.
std::vector<Result> results_of(const Review& review, Measure measure) {
  std::vector<Result> results;
  for (size_t i = 0; i < review.tests.size(); ++i) {
    const Finding* finding = review.card.cases[i].find(measure);
    if (finding != nullptr && !finding->has_too_few_cases &&
        present(finding->before + finding->after))
      results.push_back({&review.tests[i], finding});
  }
  return results;
}

/// Says the gain or the cost, if there is one: in the first test if it shows there, and otherwise
/// where it is largest. A gain never stands without the sonar as the record has it.
bool say_change(Review& review, const std::vector<Result>& results, Direction way) {
  const auto weight = [&](const Result& one) {
    return one.finding->matters(way) ? one.finding->weight() : 0;
  };
  const Result most = std::ranges::max(results, {}, [&](const Result& one) {
    return std::pair(one.test->is_full && weight(one) > 0, weight(one));
  });
  if (weight(most) == 0) return false;
  const Result usual = *std::ranges::find_if(
      results, [&](const Result& one) { return one.test->is_final == most.test->is_final; });
  const Result lead = weight(usual) > 0 ? usual : most;
  std::string text =
      capitalised(lead.test->when() + clause_of(*lead.finding)) + " " + lead.test->where;
  std::vector cited{lead.test};
  for (const Result& one : results) {
    if (way != Direction::gain || !one.test->is_as_recorded || one.test == lead.test ||
        !one.test->is_full || !lead.test->is_full || one.test->is_final != lead.test->is_final)
      continue;
    const bool goes_on =
        weight(one) > 0 && percent(one.finding->before) == percent(lead.finding->before);
    text += fmt::format(", {} {} {}", weight(one) > 0 ? "and" : "but",
                        goes_on ? "to " + percent(one.finding->after) : change_text(*one.finding),
                        lead.test->scenario == 0
                            ? fmt::format("at its real {:.0f}%", 100 * review.sonar_error)
                            : one.test->where);
    cited.push_back(one.test);
  }
  review
      .say(way == Direction::loss ? Remark::cost : Remark::gain, lead.finding->info().name,
           text + ".", (weight(most) + weight(usual)) / 2)
      .cited = cited;
  return true;
}

/// A comparison alone would hide what is wrong with both models. A mishap is named in whichever
/// test it is commonest.
void say_shared_weakness(Review& review, const MeasureInfo& info,
                         const std::vector<Result>& results) {
  const auto lesser = [&](const Result& one) {
    return std::min(std::abs(one.finding->before - info.ideal),
                    std::abs(one.finding->after - info.ideal));
  };
  const Result shown =
      info.needs == MeasureInfo::Needs::review ? std::ranges::max(results, {}, lesser) : results[0];
  if (lesser(shown) < info.poor) return;
  review.say(Remark::doubt, info.name,
             fmt::format("Both models fall short {}: {}{} is {} in the old and {} in the new.",
                         shown.test->where, shown.test->when(), info.phrase,
                         percent(shown.finding->before), percent(shown.finding->after)),
             1.5);
}

/// Names the test that cannot rule out a difference that matters, and leans furthest towards one.
void say_unsettled(Review& review, const MeasureInfo& info, const std::vector<Result>& results) {
  const auto lean = [&](const Result& one) {
    const double harm = std::abs(one.finding->harm());
    return harm + or_zero(one.finding->half_width) < info.matters ? 0 : harm;
  };
  const Result open = std::ranges::max(results, {}, lean);
  if (lean(open) == 0) return;
  review.say(
      Remark::doubt, info.name,
      fmt::format(
          "The replicates do not settle which model is better in {}. It differs most {}: {}{}.",
          info.phrase, open.test->where, open.test->when(), open.sizes()),
      std::min(lean(open) / info.matters, 3.0));
}

/// An external model may give no standard errors.
void check_intervals(Review& review) {
  const auto& [old_has, new_has] = review.gives_intervals;
  if (old_has && new_has) return;
  review.skip("Coverage", "it needs intervals from both models");
  if (old_has)
    review.say(Remark::cost, "coverage", "The new model gives no intervals, and the old one does.");
}

/// In how many tests the error clearly falls, and in how many it rises; empty if in none.
std::string tally_of_errors(const Review& review) {
  const auto results = results_of(review, kMeanError);
  std::vector<std::string> parts;
  for (const Direction way : {Direction::gain, Direction::loss}) {
    if (const auto count = std::ranges::count_if(
            results, [&](const Result& one) { return one.finding->direction() == way; }))
      parts.push_back(fmt::format("{} in {}", way == Direction::gain ? "falls" : "rises", count));
  }
  return parts.empty() ? ""
                       : fmt::format("error {} of {} tests", join(parts, " and "), results.size());
}

bool is_equivalent(const Review& review) {
  const auto is_same = [](const Finding& one) {
    return one.verdict == Verdict::equivalent || !(std::abs(one.change.value) > 0);
  };
  return !review.card.cases.empty() &&
         std::abs(review.steps.back().largest_change) < kLeastChange &&
         std::ranges::all_of(review.card.cases, [&](const Case& one) {
           return std::ranges::all_of(one.findings, is_same);
         });
}

}  // namespace

void remark_on_simulated(Review& review, const Study& study) {
  for (const Measure measure : reviewed_measures()) {
    const auto results = results_of(review, measure);
    if (results.empty() && measure == kMetIfMissed)
      review.skip("Missed goals reported as met", study.outline.goal
                                                      ? "too few simulated years miss the goal"
                                                      : "the river has no escapement goal");
    if (results.empty() || measure == kNrmse) continue;
    const bool gains = say_change(review, results, Direction::gain);
    const bool costs = say_change(review, results, Direction::loss);
    if (gains && costs)
      review.say(
          Remark::doubt, "rivers",
          fmt::format("Which model is better in {} depends on the test.", info_of(measure).phrase),
          6);
    say_shared_weakness(review, info_of(measure), results);
    if (!gains && !costs) say_unsettled(review, info_of(measure), results);
  }
  check_intervals(review);
}

std::vector<std::string> opening_sentences(Review& review) {
  const auto first = [&](Remark::Kind kind) {
    return std::ranges::find(review.remarks, kind, &Remark::kind);
  };
  const auto none = review.remarks.end();
  if (first(Remark::gain) == none && first(Remark::cost) == none && is_equivalent(review))
    return {
        "The two models are equivalent throughout, on the real record and on every simulated "
        "river."};
  std::vector<std::string> clauses;
  if (const Step& all = review.steps.back(); std::abs(all.largest_change) >= kLeastChange) {
    clauses.push_back(fmt::format("past estimates move {:+.1f}% on average, and {:+.0f}% in {}",
                                  100 * all.mean_change, 100 * all.largest_change, all.year));
  } else if (present(all.largest_change)) {
    clauses.emplace_back("past estimates stay the same");
  }
  // Accuracy is what a reader asks about first, even where another measure moves more.
  const auto is_of_error = [&](auto one) {
    return one != none && one->part == info_of(kMeanError).name;
  };
  if (!is_of_error(first(Remark::gain)) && !is_of_error(first(Remark::cost)))
    clauses.push_back(tally_of_errors(review));
  std::erase(clauses, "");
  std::vector<std::string> sentences;
  if (!clauses.empty()) sentences.push_back(capitalised(join(clauses, "; ")) + ".");
  sentences.push_back(first(Remark::gain) == none ? "No check shows a clear gain."
                                                  : "Gain: " + first(Remark::gain)->text);
  sentences.push_back(first(Remark::cost) == none ? "No check shows a clear risk."
                                                  : "Risk: " + first(Remark::cost)->text);
  for (const auto quoted : {first(Remark::gain), first(Remark::cost)}) {
    for (const Test* test : quoted == none ? std::vector<const Test*>{} : quoted->cited)
      review.card.cases[test - review.tests.data()].is_always_shown = true;
  }
  return sentences;
}

}  // namespace runrecon::inline review
