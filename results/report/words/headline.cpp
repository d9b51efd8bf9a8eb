#include "results/report/words/headline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "results/report/draw/rows.hpp"
#include "results/report/words/finding_words.hpp"
#include "results/report/words/study_words.hpp"
#include "simulation/phrases.hpp"
#include "support/text.hpp"

namespace runrecon::inline words {
namespace {

constexpr std::array kAxesByInterest{kEstimator, kDesign, kScenario};

class Writer {
 public:
  explicit Writer(const FinishedStudy& study)
      : study_(study),
        outline_(study.outline()),
        overall_(study.summary.table("overall")),
        contrasts_(study.summary.table("contrasts")),
        measure_(main_measure(study)) {}

  std::vector<std::string> write() {
    std::vector<std::vector<Finding>> findings;
    findings.reserve(kAxes);
    for (const Axis axis : kAxesByInterest) findings.push_back(findings_of(study_, axis));
    if (study_.summary.has_table("ranking")) std::swap(findings[0], findings[1]);
    add_unsound_fits();
    for (const auto& of_axis : findings) add_lost_years(of_axis, true);
    if (measure_ == kMissedAsMet || measure_ == kMetIfMissed || measure_ == kWrongSide)
      add_missed_goals();
    if (study_.summary.has_table("ranking")) add_ranking();
    for (const auto& of_axis : findings) {
      for (auto& sentence : sentences_of(study_, of_axis))
        sentences_.push_back(std::move(sentence));
    }
    for (const auto& of_axis : findings) add_lost_years(of_axis, false);
    if (outline_.managed_from > 0) add_yardstick();
    if (contrasts_.rows() == 0 && outline_.managed_from == 0) add_lone_cell();
    add_limits();
    add_without_effect();
    add_dominant();
    add_fits();
    return std::move(sentences_);
  }

 private:
  template <class... Parts>
  void say(fmt::format_string<Parts...> pattern, Parts&&... parts) {
    sentences_.push_back(fmt::format(pattern, std::forward<Parts>(parts)...));
  }

  std::string where(const Table& table, size_t row, Axis axis) const {
    const std::string context = context_of(outline_, table, row, axis);
    return context.empty() ? "" : " (" + context + ")";
  }

  void add_unsound_fits() {
    for (const Note& note : outline_.notes.of_weight(Weight::warning))
      sentences_.push_back(note.whole());
    std::vector<std::string> withheld;
    for (const size_t row : contrast_rows(study_, kDesign, measure_)) {
      if (contrasts_.text("verdict", row) != name_of(Verdict::withheld)) continue;
      const std::string name = contrasts_.text("design", row) + where(contrasts_, row, kDesign);
      withheld.push_back(name);
    }
    if (!withheld.empty())
      say("The verdict{} withheld for {}, because most of the fits behind {} collapsed. {}",
          study_.summary.has_table("ranking") ? " is" : " and any ranking are", listed(withheld),
          withheld.size() == 1 ? "it" : "them", kCollapseAdvice);
  }

  /// The loss of under one year in a hundred is told after the findings, and any more before them.
  void add_lost_years(const std::vector<Finding>& findings, bool if_many) {
    std::vector<const Finding*> losing;
    for (const Finding& one : findings) {
      if (!one.lost_years.empty()) losing.push_back(&one);
    }
    if (losing.empty()) return;
    const auto lost = [](const Finding* one) { return one->lost_years[0].number("years_lost"); };
    std::stable_sort(losing.begin(), losing.end(),
                     [&](auto* a, auto* b) { return lost(a) > lost(b); });
    const Axis axis = losing[0]->axis;
    std::vector<std::string> names;
    names.reserve(losing.size());
    for (const Finding* one : losing) names.push_back(shown_name(outline_, axis, one->level->name));
    const size_t row = losing[0]->lost_years[0].row;
    const auto scored = scored_years(outline_, study_.scoring);
    const auto years = static_cast<double>(std::count(scored.begin(), scored.end(), 1));
    if ((lost(losing[0]) >= years / 100) != if_many) return;
    say("The {} {} loses years{}: {}, which the baseline {} does estimate.{}", kAxisNames[axis],
        names[0], where(contrasts_, row, axis),
        if_many ? fmt::format(
                      "in an average replicate it has no estimate for {} of the {} scored years",
                      format_number(lost(losing[0]), Style::general), years)
                : fmt::format("it has no estimate for about one year in {}",
                              with_thousands(years / lost(losing[0]))),
        quote(contrasts_.text("baseline", row)),
        names.size() == 1
            ? ""
            : " Years are lost with " + listed({names.begin() + 1, names.end()}) + " too.");
  }

  void add_missed_goals() {
    std::vector<size_t> cells = all_rows(overall_);
    std::erase_if(cells, [&](size_t cell) { return seldom_missed(study_, cell); });
    if (cells.empty()) {
      const auto& missed = overall_.column("missed_years").numbers;
      return say(
          "The goal was almost never missed (in at most {} scored years of a cell), so how often a "
          "miss is reported as met means nothing here.",
          with_thousands(*std::max_element(missed.begin(), missed.end())));
    }
    const auto share = [&](size_t cell) { return overall_.number("met_if_missed", cell); };
    std::stable_sort(cells.begin(), cells.end(),
                     [&](size_t a, size_t b) { return share(a) > share(b); });
    const auto size = [&](size_t cell) {
      return fmt::format("{} of {} such years{}", value_text(share(cell), kMetIfMissed),
                         with_thousands(overall_.number("missed_years", cell)),
                         where(overall_, cell, kAxes));
    };
    say("A goal that was missed is reported as met in {}{}.{}", size(cells[0]),
        cells.size() == 1 ? "" : ", and at best in " + size(cells.back()),
        cells.size() == overall_.rows() ? ""
                                        : " In some other cells the goal was almost never missed, "
                                          "so the rate there means nothing.");
  }

  /// The projects whose loss cannot be told from the first one's, or that lead on other rivers.
  std::string rivals(const Table& ranking) const {
    const double first = ranking.number("added", 0);
    std::vector<std::string> close;
    std::vector<std::string> elsewhere;
    std::vector<size_t> by_rivers{0};
    for (size_t row = 1, group = 0; row < ranking.rows(); ++row) {
      const std::string& label = ranking.text("label", row);
      const bool leads = ranking.number("rank", row) == 1;
      group += leads ? 1 : 0;
      if (leads && label != ranking.text("label", 0))
        elsewhere.push_back(label + where(ranking, row, kDesign));
      if (group > 0) continue;
      by_rivers.push_back(row);
      if (std::abs(first - ranking.number("added", row)) <
          kZ95 * std::hypot(ranking.number("mcse", 0), ranking.number("mcse", row)))
        close.push_back(label);
    }
    std::string text;
    const auto led = [&](size_t row) { return ranking.number("rivers_first", row); };
    if (present(led(0))) {
      const size_t next = *std::max_element(by_rivers.begin() + 1, by_rivers.end(),
                                            [&](size_t a, size_t b) { return led(a) < led(b); });
      text += fmt::format(" It is missed most on {:.0f}% of the rivers, and {} on {:.0f}%.",
                          100 * led(0), ranking.text("label", next), 100 * led(next));
    }
    if (!close.empty()) text += " The order is not sure: " + listed(close) + " may matter as much.";
    if (const size_t last = by_rivers.back(); !info_of(measure_).is_of_management()) {
      text += fmt::format(
          " Missed least is {}, with {} ± {} {}; closing several can cost more than the sum.",
          ranking.text("label", last), gap_text(ranking.number("added", last), measure_),
          gap_text(ranking.number("upper95", last) - ranking.number("added", last), measure_),
          gap_unit(measure_));
    }
    return elsewhere.empty() ? text : text + " Elsewhere the first is " + listed(elsewhere) + ".";
  }

  void add_ranking() {
    const Table& ranking = study_.summary.table("ranking");
    const std::string& verdict = ranking.text("verdict", 0);
    const std::string first = ranking.text("label", 0) + where(ranking, 0, kDesign);
    const double added = ranking.number("added", 0);
    const bool is_wild = verdict == name_of(Verdict::worse) &&
                         info_of(measure_).kind == MeasureInfo::Kind::error && added < 0;
    const std::string change =
        subject_of(study_, measure_) + " " +
        (is_wild ? "is usually higher, though a few replicates pull its mean the other way"
                 : change_text(ranking.number("baseline_mean", 0), ranking.number("mean", 0),
                               measure_));
    if (verdict == name_of(Verdict::loses_years)) {
      say("Of the projects lost one at a time, {} is missed most, since years lose their estimate "
          "without it.",
          first);
    } else if (verdict == name_of(Verdict::worse)) {
      say("Of the projects lost one at a time, {} is missed most: without it, {}.{}{}", first,
          change, is_wild ? "" : across_rivers(ranking, 0, added, measure_), rivals(ranking));
    } else {
      say("No one project's loss stands out. First is {}, whose verdict is {}: without it, {}.",
          first, quote(verdict), change);
    }
  }

  /// Beside the first managed scenario's first cell. Only a manager has a forecast or a fallback.
  void add_yardstick() {
    const Table& table = study_.summary.table("management");
    const auto outcome = [&](size_t row) {
      return fmt::format("takes {} a year, and is below the goal in {} of years",
                         value_text(table.number("mean_harvest", row), kMeanHarvest),
                         value_text(table.number("below_goal", row), kBelowGoal));
    };
    for (size_t row = 0; row < table.rows(); row += table.rows() / outline_.count(kScenario)) {
      if (!present(table.number("forecast_error", row + 1)) &&
          !(table.number("fallback", row + 1) > 0))
        continue;
      say("A manager who knows the true run{} {}. One who has {} and {} {}.",
          outline_.count(kScenario) > 1 ? " in the scenario " + table.text("scenario", row) : "",
          outcome(row), table.text("design", row + 1), table.text("estimator", row + 1),
          outcome(row + 1));
      break;
    }
    const auto& shares = overall_.column("fallback").numbers;
    const size_t top = std::max_element(shares.begin(), shares.end()) - shares.begin();
    if (shares[top] > 0)
      say("For want of an estimate, the fallback set the harvest in up to {:.3g}% of years{}.",
          100 * shares[top], where(overall_, top, kAxes));
  }

  void add_lone_cell() {
    const double mean = overall_.number(info_of(measure_).name, 0);
    if (present(mean))
      say("With {}, {} is {}.", overall_.text("estimator", 0), subject_of(study_, measure_),
          value_text(mean, measure_));
  }

  /// How far the answer reaches.
  void add_limits() {
    const auto& estimators = outline_.levels[kEstimator];
    const auto own = std::count_if(estimators.begin(), estimators.end(),
                                   std::mem_fn(&Level::intervals_on_escapement));
    if (!outline_.has_plausible_rivers() && outline_.cells() > outline_.count(kScenario)) {
      sentences_.push_back(invented_rivers_caution(outline_));
    } else if (outline_.has_plausible_rivers() && own > 0 && own < std::ssize(estimators)) {
      say("Plausible rivers are drawn from the state-space model, so they favour it over other "
          "estimators. The 40 stocks are the independent test of a model.");
    }
    if (!info_of(measure_).is_of_management())
      sentences_.push_back(scoring_sentence(study_.scoring));
  }

  /// A level whose NRMSE is its baseline's in every replicate is mostly a slip.
  void add_without_effect() {
    std::vector<std::string> names;
    for (const Axis axis : kAxesByInterest) {
      std::map<std::string, bool> same;
      for (const size_t row : contrast_rows(study_, axis, kNrmse)) {
        same.try_emplace(contrasts_.text(kAxisNames[axis], row), true).first->second &=
            contrasts_.number("difference", row) == 0 && contrasts_.number("mcse", row) == 0 &&
            contrasts_.number("years_lost", row) == 0;
      }
      for (const auto& level : outline_.levels[axis]) {
        if (same[level.name]) names.push_back(shown_name(outline_, axis, level.name));
      }
    }
    if (!names.empty())
      say("Nothing that sets {} apart from the baseline had any effect on NRMSE.", listed(names));
  }

  void add_dominant() {
    std::vector<size_t> cells;
    for (size_t row = 0; row < overall_.rows(); ++row) {
      if (!overall_.text("dominant_replicates", row).empty()) cells.push_back(row);
    }
    if (cells.empty()) return;
    const auto doubt = [&](size_t row) {
      return overall_.number("nrmse_mcse", row) / overall_.number("nrmse", row);
    };
    const size_t top = *std::max_element(cells.begin(), cells.end(),
                                         [&](size_t a, size_t b) { return doubt(a) < doubt(b); });
    const auto numbers = split(overall_.text("dominant_replicates", top), ' ');
    say("{} {} dominate{} a mean NRMSE of {}, whose median is {}{}.{} Every replicate is "
        "kept, and verdicts allow for such tails.",
        numbers.size() == 1 ? "Replicate" : "Replicates", listed(numbers),
        numbers.size() == 1 ? "s" : "", value_text(overall_.number("nrmse", top), kNrmse),
        value_text(overall_.number("nrmse_median", top), kNrmse), where(overall_, top, kAxes),
        cells.size() == 1 ? ""
                          : fmt::format(" So do a few in {} more cell{}.", cells.size() - 1,
                                        cells.size() == 2 ? "" : "s"));
  }

  /// "657 of the 1,000 fits of mine", for each estimator that has any.
  std::vector<std::string> by_estimator(const std::function<double(size_t)>& count_in,
                                        double fits_each = 1) const {
    std::vector<std::string> parts;
    const int estimators = outline_.count(kEstimator);
    for (int e = 0; e < estimators; ++e) {
      double count = 0;
      double fits = 0;
      for (size_t row = e; row < overall_.rows(); row += estimators) {
        count += count_in(row);
        fits += fits_each * overall_.number("fits", row);
      }
      if (count > 0)
        parts.push_back(fmt::format("{} of {} fits of {}", with_thousands(count),
                                    with_thousands(fits), outline_.levels[kEstimator][e].name));
    }
    return parts;
  }

  void add_fits() {
    const auto in = [&](const char* column, size_t row) { return overall_.number(column, row); };
    const auto failed = by_estimator([&](size_t row) { return in("failed", row); });
    const auto collapsed = by_estimator([&](size_t row) { return in("collapsed", row); });
    const auto stopped = by_estimator(
        [&](size_t row) { return in("used", row) - in("converged", row) - in("collapsed", row); });
    if (!failed.empty()) say("{} failed, and gave no estimates.", listed(failed));
    if (!collapsed.empty())
      say("{} collapsed onto one series; they are scored, but have no intervals.",
          listed(collapsed));
    if (!stopped.empty()) say("{} stopped short of an optimum, and are scored.", listed(stopped));
    const size_t before = sentences_.size();
    if (study_.scoring.first_published) {
      const auto scored = scored_years(outline_, study_.scoring);
      for (const std::string ending : {"failed", "collapsed"}) {
        const auto yearly =
            by_estimator([&](size_t row) { return overall_.number("yearly_" + ending, row); },
                         static_cast<double>(std::count(scored.begin(), scored.end(), 1)));
        if (!yearly.empty())
          say("Of the fits that gave each year's first estimate, {} {}.", listed(yearly), ending);
      }
    }
    if (failed.empty() && collapsed.empty() && stopped.empty() && sentences_.size() == before)
      say("All {} fits converged.", with_thousands(in("fits", 0) * outline_.cells()));
  }

  const FinishedStudy& study_;
  const Outline& outline_;
  const Table& overall_;
  const Table& contrasts_;
  Measure measure_;
  std::vector<std::string> sentences_;
};

}  // namespace

std::vector<std::string> headline(const FinishedStudy& study) { return Writer(study).write(); }

}  // namespace runrecon::inline words
