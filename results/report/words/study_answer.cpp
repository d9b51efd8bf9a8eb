#include "results/report/words/study_answer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "results/report/words/study_words.hpp"
#include "simulation/phrases.hpp"
#include "support/text.hpp"

namespace runrecon::inline words {
namespace {

constexpr size_t kMostWords = 70;

double count_scored(const FinishedStudy& study) {
  return static_cast<double>(std::ranges::count(scored_years(study.outline(), study.scoring), 1));
}

/// The labels of the levels that have such a pair, each once.
template <class Picks>
std::vector<std::string> levels_with(const JudgedStudy& study, Picks picks) {
  std::vector<std::string> labels;
  for (const CellPair& pair : study.pairs) {
    const std::string label = quote(name_of(study.outline, pair.axis, pair.cell[pair.axis]).label);
    if (picks(pair) && std::ranges::count(labels, label) == 0) labels.push_back(label);
  }
  return labels;
}

/// What leaves a comparison without its meaning.
void note_gaps(const JudgedStudy& study, double years, Notes& notes) {
  const auto withheld = levels_with(study, [&](const CellPair& pair) {
    return pair[study.measure].verdict == Verdict::withheld;
  });
  if (!withheld.empty())
    notes.warn("The verdict is withheld for " + listed(withheld, 1) + ", as most fits collapsed.",
               kCollapseAdvice);
  const auto lost = [](const CellPair& pair) {
    return pair[kNrmse].verdict == Verdict::loses_years ? pair[kNrmse].years_lost : 0;
  };
  const auto most = std::ranges::max_element(study.pairs, {}, lost);
  if (most == study.pairs.end() || lost(*most) == 0) return;
  const std::string label = quote(name_of(study.outline, most->axis, most->cell[most->axis]).label);
  if (lost(*most) < years / 100) {
    return notes.push_back(fmt::format("{} has no estimate for about one year in {}.", label,
                                       with_thousands(years / lost(*most))));
  }
  const size_t others =
      levels_with(study, [&](const CellPair& pair) { return lost(pair) >= years / 100; }).size() -
      1;
  notes.warn(fmt::format(
      "{} loses the estimate in {} of {} years{}.", label,
      format_number(lost(*most), Style::general), years,
      others == 0 ? "" : fmt::format(", and {} other{} in some", others, others > 1 ? "s" : "")));
}

void note_oddities(const JudgedStudy& study, Notes& notes) {
  const Outline& outline = study.outline;
  // A level whose NRMSE is its baseline's in every replicate is mostly a slip.
  auto idle = levels_with(study, [](const CellPair& /*pair*/) { return true; });
  for (const auto& label : levels_with(study, [](const CellPair& pair) {
         return pair[kNrmse].change.value != 0 || pair[kNrmse].change.se != 0 ||
                pair[kNrmse].years_lost != 0;
       }))
    std::erase(idle, label);
  if (!idle.empty())
    notes.push_back("Nothing that sets " + listed(idle, 1) + " apart had any effect on NRMSE.");
  const auto own =
      std::ranges::count_if(outline.levels[kEstimator], &Level::intervals_on_escapement);
  if (outline.has_plausible_rivers() && own > 0 && own < outline.count(kEstimator)) {
    notes.add({"Plausible rivers are drawn from the state-space model, so they favour it.",
               "The 40 stocks are the independent test of a model."});
  }
  const auto fallback = std::ranges::max_element(
      study.cells, {}, [](auto& cell) { return or_zero(cell.mean[kFallback].value); });
  if (const double share = fallback->mean[kFallback].value; share > 0)
    notes.push_back(fmt::format(
        "For want of an estimate, the fallback set the harvest in up to {:.3g}% of years.",
        100 * share));
}

void note_wild_replicates(const JudgedStudy& study, Notes& notes) {
  const auto doubt = [](const CellTotals& cell) {
    return cell.wild_replicates.empty() ? 0 : cell.mean[kNrmse].se / cell.mean[kNrmse].value;
  };
  const auto top = std::ranges::max_element(study.cells, {}, doubt);
  if (top->wild_replicates.empty()) return;
  const bool is_one = top->wild_replicates.size() == 1;
  notes.add({fmt::format("Replicate{} {} dominate{} a mean NRMSE of {}, whose median is {}.",
                         is_one ? "" : "s", listed(top->wild_replicates), is_one ? "s" : "",
                         value_text(top->mean[kNrmse].value, kNrmse),
                         value_text(top->median_nrmse, kNrmse)),
             "That is in " +
                 context_of(study.outline,
                            study.outline.cell(static_cast<int>(top - study.cells.begin()))) +
                 ". Every replicate is kept, and verdicts allow for such tails."});
}

/// Counts every fit that did not converge. An estimator with many failures gets a warning too.
std::string count_fits(const FinishedStudy& finished, const JudgedStudy& study, Notes& notes) {
  constexpr double kManyFailures = 0.1;
  const Outline& outline = study.outline;
  const double fits = study.cells[0].fits * outline.cells() / outline.count(kEstimator);
  std::vector<std::string> parts;
  const auto count = [&](const char* ending, double among, bool warns, auto of_cell) {
    std::vector<double> counts(outline.count(kEstimator));
    for (int c = 0; c < outline.cells(); ++c)
      counts[outline.cell(c)[kEstimator]] += of_cell(study.cells[c]);
    std::vector<std::string> each;
    for (int e = 0; e < std::ssize(counts); ++e) {
      if (counts[e] > 0)
        each.push_back(fmt::format("{} of {} fits of {}", with_thousands(counts[e]),
                                   with_thousands(among), name_of(outline, kEstimator, e).label));
    }
    if (each.empty()) return;
    const std::string sentence = fmt::format("{} {}.", listed(each, 2), ending);
    warns&& std::ranges::max(counts) > kManyFailures* among ? notes.warn(sentence)
                                                            : parts.push_back(sentence);
  };
  const size_t notes_before = notes.size();
  count("failed", fits, true, [](auto& cell) { return cell.fits - cell.used; });
  count("collapsed onto one series", fits, false, [](auto& cell) { return cell.collapsed; });
  count("stopped short of an optimum", fits, false,
        [](auto& cell) { return cell.used - cell.converged - cell.collapsed; });
  if (finished.scoring.first_published) {
    const double yearly = fits * count_scored(finished);
    count("failed as first published", yearly, true, [](auto& cell) { return cell.yearly_failed; });
    count("collapsed as first published", yearly, false,
          [](auto& cell) { return cell.yearly_collapsed; });
  }
  if (parts.empty() && notes.size() == notes_before)
    parts = {
        fmt::format("All {} fits converged.", with_thousands(fits * outline.count(kEstimator)))};
  const int replicates = finished.results.replicates();
  parts.insert(parts.begin(),
               fmt::format("{} replicate{}{}, seed {}, scored on {}{}.", with_thousands(replicates),
                           replicates == 1 ? "" : "s",
                           finished.share.empty() ? "" : " (only " + finished.share + ")",
                           outline.seed, years_scored(finished, study.measure),
                           finished.scoring.first_published ? " as first published" : ""));
  // A table of verdicts would not show a slip in a user's own estimator.
  const Table& failures = finished.summary.table("failures");
  const auto& scored = failures.column("scored").texts;
  if (const size_t row = std::ranges::find(scored, "no") - scored.begin(); row < failures.rows()) {
    parts.push_back(fmt::format("The first failure is {}, replicate {:.0f}: {}",
                                failures.text("status", row), failures.number("replicate", row),
                                shortened(failures.text("reason", row), 2 * kTerminalWidth)));
  }
  return join(parts, " ");
}

std::string on_lone_cell(const JudgedStudy& study) {
  const MeasureInfo& info = info_of(study.measure);
  const CellTotals& cell = study.cells[0];
  if (!present(cell.mean[study.measure].value) || cell.missed_years < info.least_cases)
    return capitalised(info.phrase) + " cannot be judged, for want of cases.";
  std::string text =
      fmt::format("With {}, {} is {}.", name_of(study.outline, kEstimator, 0).label, info.phrase,
                  value_text(cell.mean[study.measure].value, study.measure));
  if (study.measure == kMissedAsMet && cell.missed_years >= info_of(kMetIfMissed).least_cases)
    text += fmt::format(" That is {} of the {} years in which the goal was missed.",
                        value_text(cell.mean[kMetIfMissed].value, kMetIfMissed),
                        with_thousands(cell.missed_years));
  return text;
}

}  // namespace

StudyAnswer answer_study(const FinishedStudy& study) {
  const Outline& outline = study.outline();
  StudyAnswer answer{judge_study(outline, study.summary, main_measure(study))};
  const JudgedStudy& judged = answer.judged;
  answer.cards = scorecards_of(judged);
  Notes& notes = answer.text.notes;
  for (Note& note : outline.notes.of_weight(Weight::warning)) notes.add(std::move(note));
  note_gaps(judged, count_scored(study), notes);
  answer.fits = count_fits(study, judged, notes);
  const auto is_of_misses = judged.measure == kMissedAsMet || judged.measure == kWrongSide;
  if (is_of_misses && std::ranges::max(judged.cells, {}, &CellTotals::missed_years).missed_years <
                          info_of(kMetIfMissed).least_cases)
    notes.warn("The goal was almost never missed, so few misses could be called met.");
  note_oddities(judged, notes);
  if (outline.cells() > outline.count(kScenario))
    note_reach(outline, study.scoring, judged.measure, notes);
  note_wild_replicates(judged, notes);
  for (Note& note : outline.notes.of_weight(Weight::note)) notes.add(std::move(note));

  if (answer.cards.empty()) {
    answer.text.lead = {on_lone_cell(judged)};
    return answer;
  }
  std::vector<const Case*> ranking;
  for (const StudyCell& cell : judged.ranking) {
    const auto& cases = answer.cards[0].cases;
    ranking.push_back(&*std::ranges::find_if(cases, [&](const Case& one) {
      return one.choice == name_of(outline, kDesign, cell[kDesign]) &&
             one.setting == setting_of(outline, cell, kDesign);
    }));
  }
  const size_t used = split(study_title(study) + " " + join(opening(answer.text), " "), ' ').size();
  answer.text.lead =
      sentences_on(answer.cards[0], ranking, kMostWords - std::min(used, kMostWords / 2));
  return answer;
}

}  // namespace runrecon::inline words
