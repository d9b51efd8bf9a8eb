#include "results/report/headline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "results/report/study_words.hpp"
#include "simulation/contrast.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

constexpr std::array kAxesByInterest{kEstimator, kDesign, kScenario};
constexpr size_t kMostNamed = 3;

/// "a, b and c", or "a, b, c and 4 more".
std::string listed(std::vector<std::string> names, size_t most = kMostNamed) {
  if (names.size() > most) {
    names[most] = fmt::format("{} more", names.size() - most);
    names.resize(most + 1);
  }
  const std::string last = names.back();
  names.pop_back();
  return names.empty() ? last : join(names) + " and " + last;
}

/// A size with as few decimals as tell it from another.
std::string size_beside(double value, double other, Style style) {
  if (style == Style::fish) return with_thousands(value) + " fish";
  const double gap = 100 * std::abs(value - other);
  return fmt::format("{:.{}f}%", 100 * value, gap >= 3 ? 0 : gap >= 0.1 || gap == 0 ? 1 : 2);
}

class Writer {
 public:
  explicit Writer(const FinishedStudy& study)
      : study_(study),
        outline_(study.outline()),
        overall_(study.summary.table("overall")),
        contrasts_(study.summary.table("contrasts")),
        measure_(main_measure(study)) {}

  std::vector<std::string> write() {
    for (const Axis axis : kAxesByInterest) add_lost_years(axis);
    if (study_.summary.has_table("ranking")) add_ranking();
    if (outline_.managed_from > 0) add_yardstick();
    for (const Axis axis : kAxesByInterest) {
      add_comparisons(axis, measure_);
      // More harvest is no gain if it comes out of the escapement.
      if (measure_ == kMeanHarvest && axis != kScenario) add_comparisons(axis, kBelowGoal);
    }
    if (contrasts_.rows() == 0 && outline_.managed_from == 0) add_lone_cell();
    add_other_harms();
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

  bool has(size_t row, Verdict verdict) const {
    return contrasts_.text("verdict", row) == name_of(verdict);
  }

  std::string name_in(size_t row, Axis axis) const {
    return shown_name(outline_, axis, contrasts_.text(kAxisNames[axis], row));
  }

  std::string where(const Table& table, size_t row, Axis axis) const {
    const std::string context = context_of(outline_, table, row, axis);
    return context.empty() ? "" : " (" + context + ")";
  }

  /// "the error in the runs (nrmse, 1976-2017)"
  std::string subject(Measure measure) const {
    return fmt::format("{} ({}, {})", info_of(measure).phrase, info_of(measure).name,
                       years_scored(study_, measure));
  }

  /// "rises from 13% to 16%"
  static std::string change(const Table& table, size_t row, Measure measure) {
    const double to = table.number("mean", row);
    const double from = table.number("baseline_mean", row);
    const std::string first = size_beside(from, to, info_of(measure).style);
    const std::string second = size_beside(to, from, info_of(measure).style);
    return first == second
               ? "stays at " + first
               : fmt::format("{} from {} to {}", to > from ? "rises" : "falls", first, second);
  }

  void add_lost_years(Axis axis) {
    auto rows = contrast_rows(study_, axis, kNrmse);
    std::erase_if(rows, [&](size_t row) { return !has(row, Verdict::loses_years); });
    if (rows.empty()) return;
    const auto lost = [&](size_t row) { return contrasts_.number("years_lost", row); };
    const size_t top = *std::max_element(rows.begin(), rows.end(),
                                         [&](size_t a, size_t b) { return lost(a) < lost(b); });
    const auto scored = scored_years(outline_, study_.scoring);
    say("The {} {} loses years{}: in an average replicate it has no estimate for {} of the {} "
        "scored years, which the baseline {} does estimate.{}",
        kAxisNames[axis], name_in(top, axis), where(contrasts_, top, axis),
        format_number(lost(top), Style::general), std::count(scored.begin(), scored.end(), 1),
        quote(contrasts_.text("baseline", top)),
        rows.size() == 1 ? ""
                         : fmt::format(" Years are lost in {} more comparison{}.", rows.size() - 1,
                                       rows.size() == 2 ? "" : "s"));
  }

  /// The projects whose loss cannot be told from the first one's.
  void add_close_behind(const Table& ranking) {
    const double first = ranking.number("added", 0);
    std::vector<std::string> names;
    for (size_t row = 1; row < ranking.rows() && ranking.number("rank", row) > 1; ++row) {
      const double doubt =
          kZ95 * std::hypot(ranking.number("mcse", 0), ranking.number("mcse", row));
      if (std::abs(first - ranking.number("added", row)) < doubt)
        names.push_back(ranking.text("label", row));
    }
    if (!names.empty())
      sentences_.back() += " The order is not sure: " + listed(names) + " may matter as much.";
  }

  void add_ranking() {
    const Table& ranking = study_.summary.table("ranking");
    const std::string& verdict = ranking.text("verdict", 0);
    const std::string first = ranking.text("label", 0) + where(ranking, 0, kDesign);
    if (verdict == name_of(Verdict::loses_years)) {
      say("Of the projects lost one at a time, {} is missed most, since years lose their estimate "
          "without it.",
          first);
    } else if (verdict == name_of(Verdict::worse)) {
      say("Of the projects lost one at a time, {} is missed most: without it, {} {}.", first,
          subject(measure_), change(ranking, 0, measure_));
      add_close_behind(ranking);
    } else {
      say("No one project's loss stands out. First is {}, whose verdict is {}: without it, {} {}.",
          first, quote(verdict), subject(measure_), change(ranking, 0, measure_));
    }
  }

  /// "is better in 3 of 4 comparisons and worse in 1"
  std::string count_verdicts(const std::vector<size_t>& rows, bool plural) const {
    std::vector<std::string> parts;
    for (size_t v = 0; v < verdict_names().size(); ++v) {
      const auto verdict = static_cast<Verdict>(v);
      const auto count =
          std::count_if(rows.begin(), rows.end(), [&](size_t row) { return has(row, verdict); });
      if (count == 0) continue;
      std::string words = verdict == Verdict::too_few_pairs ? "not comparable" : name_of(verdict);
      if (verdict == Verdict::loses_years || verdict == Verdict::gains_years) {
        if (plural) words = replace_all(words, "s years", " years");
      } else if (parts.empty()) {
        words.insert(0, plural ? "are " : "is ");
      }
      if (rows.size() == 1) return words;
      parts.push_back(
          fmt::format("{} in {}{}", words, count,
                      parts.empty() ? fmt::format(" of {} comparisons", rows.size()) : ""));
    }
    return listed(parts, parts.size());
  }

  void add_comparisons(Axis axis, Measure measure) {
    auto rows = contrast_rows(study_, axis, measure);
    if (rows.empty()) return;
    const bool one_name = all_same(contrasts_, kAxisNames[axis], rows);
    const bool one_row = rows.size() == 1;
    say("{} {}, {} {}.",
        measure == measure_ ? "Against" : "On " + lower_case(info_of(measure).label) + ", against",
        all_same(contrasts_, "baseline", rows) ? contrasts_.text("baseline", rows[0])
                                               : "their baselines",
        one_name ? name_in(rows[0], axis) : fmt::format("the other {}s", kAxisNames[axis]),
        count_verdicts(rows, !one_name));

    // A size from the years that are left would flatter a side that lost the others.
    std::erase_if(rows, [&](size_t row) {
      return !present(contrasts_.number("difference", row)) ||
             (!one_row && has(row, Verdict::loses_years));
    });
    if (rows.empty()) return;
    const auto is_dominated = [&](size_t row) {
      return !contrasts_.text("dominant_replicates", row).empty();
    };
    const auto size = [&](size_t row) {
      return std::pair(
          !has(row, Verdict::not_distinguishable),
          std::abs(contrasts_.number(is_dominated(row) ? "median_difference" : "difference", row)));
    };
    const size_t top = *std::max_element(rows.begin(), rows.end(),
                                         [&](size_t a, size_t b) { return size(a) < size(b); });
    const std::string place =
        (one_name ? "" : ", for " + name_in(top, axis)) + where(contrasts_, top, axis);
    if (const double median = contrasts_.number("median_difference", top); is_dominated(top)) {
      sentences_.back() += fmt::format(
          " A few replicates dominate the means. In the median one, {} {} by {:.1f} points{}.",
          subject(measure), median > 0 ? "rises" : "falls", 100 * std::abs(median), place);
      return;
    }
    const std::string opening =
        has(top, Verdict::loses_years) && !info_of(measure).is_of_management()
            ? "In the years that are left,"
        : one_row ? "On average,"
                  : "At most,";
    sentences_.back() += fmt::format(" {} {} {}{}.", opening, subject(measure),
                                     change(contrasts_, top, measure), place);
  }

  void add_yardstick() {
    const Table& table = study_.summary.table("management");
    if (!present(table.number("mean_harvest", 0))) return;
    const auto outcome = [&](size_t row) {
      return fmt::format("takes {} fish a year, and is below the goal in {:.0f}% of years",
                         with_thousands(table.number("mean_harvest", row)),
                         100 * table.number("below_goal", row));
    };
    const std::string river =
        outline_.count(kScenario) > 1 ? " in " + table.text("scenario", 0) : "";
    say("A manager who knows the true run{} {}. One who has {} and {} {}.", river, outcome(0),
        table.text("design", 1), table.text("estimator", 1), outcome(1));
    const auto& shares = overall_.column("fallback").numbers;
    const size_t top = std::max_element(shares.begin(), shares.end()) - shares.begin();
    if (shares[top] > 0)
      say("For want of an estimate, the fallback set the harvest in up to {:.3g}% of years{}.",
          100 * shares[top], where(overall_, top, kAxes));
  }

  void add_lone_cell() {
    const double mean = overall_.number(info_of(measure_).name, 0);
    if (present(mean))
      say("With {}, {} is {}.", overall_.text("estimator", 0), subject(measure_),
          size_beside(mean, mean, info_of(measure_).style));
  }

  /// A change that looks harmless on the main measure may cost on another.
  void add_other_harms() {
    for (const Axis axis : {kEstimator, kDesign}) {
      const auto main_rows = contrast_rows(study_, axis, measure_);
      std::vector<std::string> harms;
      for (const Measure measure : measures_of(outline_)) {
        const auto rows = contrast_rows(study_, axis, measure);
        const auto is_bad = [&](size_t row) {
          return has(row, Verdict::worse) || has(row, Verdict::loses_years);
        };
        int count = 0;
        for (size_t i = 0; i < rows.size(); ++i)
          count += is_bad(rows[i]) && !is_bad(main_rows[i]) ? 1 : 0;
        if (count > 0)
          harms.push_back(quote(info_of(measure).label) +
                          (rows.size() == 1 ? "" : fmt::format(" ({} of {})", count, rows.size())));
      }
      if (harms.empty()) continue;
      say("Where {} is no worse, a change of {} can still be worse on {}.",
          info_of(measure_).phrase, kAxisNames[axis], listed(harms));
    }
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
    say("{} {} dominate{} a mean NRMSE of {:.3g}, whose median is {:.3g}{}.{} Every replicate is "
        "kept, and verdicts allow for such tails.",
        numbers.size() == 1 ? "Replicate" : "Replicates", listed(numbers),
        numbers.size() == 1 ? "s" : "", overall_.number("nrmse", top),
        overall_.number("nrmse_median", top), where(overall_, top, kAxes),
        cells.size() == 1 ? ""
                          : fmt::format(" So do a few in {} more cell{}.", cells.size() - 1,
                                        cells.size() == 2 ? "" : "s"));
  }

  /// "657 of the 1,000 fits of mine", for each estimator that has any.
  std::vector<std::string> by_estimator(const std::function<double(size_t)>& count_in) const {
    std::vector<std::string> parts;
    const int estimators = outline_.count(kEstimator);
    for (int e = 0; e < estimators; ++e) {
      double count = 0;
      double fits = 0;
      for (size_t row = e; row < overall_.rows(); row += estimators) {
        count += count_in(row);
        fits += overall_.number("fits", row);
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
    if (failed.empty() && collapsed.empty() && stopped.empty())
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

}  // namespace runrecon
