#include "simulation/plan/writer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "simulation/phrases.hpp"
#include "simulation/plan/search.hpp"
#include "simulation/scoring/contrast.hpp"
#include "support/text.hpp"

namespace runrecon::inline plan {
namespace {

/// Says what a schedule runs, or how it differs from the current programme if that is shorter.
class ScheduleWords {
 public:
  explicit ScheduleWords(const Plan& plan) : plan_(plan) {}

  std::string operator()(const Schedule& schedule) const {
    const auto runs_now = [&](size_t c) { return plan_.candidates[c].runs_now; };
    const auto running = names(schedule, [&](size_t c) { return schedule[c] > 0; });
    const auto closed = names(schedule, [&](size_t c) { return runs_now(c) && schedule[c] == 0; });
    const auto opened = names(schedule, [&](size_t c) { return !runs_now(c) && schedule[c] > 0; });
    const auto thinned = names(schedule, [&](size_t c) { return runs_now(c) && schedule[c] > 1; });
    if (running.empty()) return "runs no candidate";
    if (running.size() <= closed.size() + opened.size() + thinned.size())
      return "runs " + listed(running, running.size());
    std::vector<std::string> parts;
    if (!closed.empty()) parts.push_back("closes " + listed(closed, closed.size()));
    if (!opened.empty()) parts.push_back("adds " + listed(opened, opened.size()));
    if (!thinned.empty()) parts.push_back("runs " + listed(thinned, thinned.size()));
    return parts.empty() ? "is the current programme"
                         : join(parts, "; it ") + "; the rest stays as now";
  }

 private:
  /// A kind of three or more candidates that are all picked is named as one.
  template <class Picks>
  std::vector<std::string> names(const Schedule& schedule, Picks picks) const {
    const auto kind_of = [&](size_t c) {
      return plan_.everything.value().plan().find(plan_.candidates[c].name)->kind;
    };
    std::vector<std::string> found;
    for (size_t c = 0; c < schedule.size(); ++c) {
      if (!picks(c)) continue;
      int alike = 0;
      bool all = !kind_of(c).empty();
      for (size_t other = 0; other < schedule.size(); ++other) {
        if (kind_of(other) != kind_of(c)) continue;
        ++alike;
        all = all && picks(other) && schedule[other] == schedule[c];
      }
      std::string name = all && alike > 2
                             ? fmt::format("all {} {}s", alike,
                                           kind_of(c) == "aerial" ? "aerial survey" : kind_of(c))
                             : plan_.candidates[c].label;
      if (schedule[c] > 1) name += fmt::format(" every {} years", schedule[c]);
      if (std::count(found.begin(), found.end(), name) == 0) found.push_back(std::move(name));
    }
    return found;
  }

  const Plan& plan_;
};

class PlanWriter {
 public:
  PlanWriter(const Study& study, const PlanTrials& fresh)
      : study_(study),
        plan_(study.plan.value()),
        fresh_(fresh),
        scoring_(plan_scoring(study)),
        measure_(info_of(fresh.measure())),
        now_(fresh.as_now()) {}

  void add_current() {
    const Moments value = moments(fresh_[now_].value);
    const Dataset& design = study_.designs[plan_.design].plan();
    const int planned = plan_.last_year - plan_.from + 1;
    double cost = 0;
    Schedule running;
    for (const auto& candidate : plan_.candidates) {
      running.push_back(candidate.runs_now ? 1 : 0);
      if (!candidate.runs_now) continue;
      const auto& years = design.find(candidate.name)->value;
      cost += candidate.cost *
              static_cast<double>(std::count_if(years.end() - planned, years.end(), present)) /
              planned;
    }
    current_.add_row({cost, plan_.describe(running), value.mean(), value.se(), lost(now_)});
    add_limit_rows(kMissing, now_);
    say("The current programme costs {} a year. With it, {} ({}, {}) is {}{}{}.{}",
        with_thousands(cost), measure_.phrase, measure_.name, planned_years(), size(now_),
        limited_sizes(now_),
        lost(now_) > plan_.max_years_lost ? fmt::format(", and {} of the years have no estimate",
                                                        format_number(lost(now_), Style::percent))
                                          : "",
        collapses(now_) ? " Most of its fits collapsed, so that figure is not to be trusted." : "");
  }

  void add_budget(Shortlist& list) {
    const Schedule leader = list.finalists.empty() ? Schedule{} : list.finalists[0];
    for (auto* schedules : {&list.finalists, &list.ties})
      std::erase_if(*schedules, [&](const Schedule& one) { return !fault_of(one).empty(); });
    if (list.finalists.empty()) {
      frontier_.add_row({list.budget, kMissing, "", kMissing, kMissing});
      return say("For {}, no plan is given: {}", with_thousands(list.budget), fault_of(leader));
    }
    const Schedule& best = list.finalists[0];
    const Moments value = moments(fresh_[best].value);
    frontier_.add_row(
        {list.budget, plan_.cost_of(best), plan_.describe(best), value.mean(), value.se()});
    add_limit_rows(list.budget, best);
    for (size_t c = 0; c < best.size(); ++c)
      projects_.add_row({list.budget, plan_.candidates[c].name, plan_.candidates[c].label, best[c],
                         plan_.cost_of(c, best[c])});
    say("For {}, the best plan costs {} and gives {}{}{}. It {}.", with_thousands(list.budget),
        with_thousands(plan_.cost_of(best)), size(best), against_now(best), limited_sizes(best),
        words_(best));
    add_regret(list);
    add_ties(list);
  }

  Document finish(const PlanTrials& search) && {
    const std::string& estimator = study_.estimators[plan_.estimator].name;
    if (!study_.outline.has_plausible_rivers())
      sentences_.push_back(invented_rivers_caution(study_.outline));
    if (!measure_.is_of_management()) sentences_.push_back(scoring_sentence(scoring_));
    if (!fresh_.first_failure().empty() && most_failed_ > 0)
      say("Up to {} of the fits of these plans failed, and gave no estimates. The first failure of "
          "any finalist was {}.",
          format_number(most_failed_, Style::percent), fresh_.first_failure());

    sentences_.insert(sentences_.begin(),
                      fmt::format("Monitoring plans from {} for the study {}, with {}.", plan_.from,
                                  study_.outline.name, estimator));
    Document document{std::move(sentences_),
                      {{"study", study_.outline.name},
                       {"measure", measure_.name},
                       {"from", plan_.from},
                       {"estimator", estimator},
                       {"replicates", plan_.replicates},
                       {"plans_tried", search.schedules()},
                       {"score_as", scoring_.first_published ? "first-published" : "final"}},
                      {frontier_, current_, alternatives_, projects_, cheapest_, regret_, limits_}};
    document.notes.push_back(
        fmt::format("The search tried {} plans in {} reconstructions. The figures are from {} "
                    "fresh replicates, and hold only for the rivers that were simulated. "
                    "A count that fails to arrive is still paid for.",
                    with_thousands(static_cast<double>(search.schedules())),
                    with_thousands(search.reconstructions()), with_thousands(plan_.replicates)));
    if (study_.estimators.size() > 1 || study_.designs.size() > 1) {
      document.notes.push_back(
          fmt::format("The plan uses only the baseline estimator and design: {} and {}.", estimator,
                      study_.outline.levels[kDesign][plan_.design].name));
    }
    return document;
  }

 private:
  template <class... Parts>
  void say(fmt::format_string<Parts...> pattern, Parts&&... parts) {
    sentences_.push_back(fmt::format(pattern, std::forward<Parts>(parts)...));
  }

  Moments moments(const std::vector<double>& values) const {
    return fresh_.moments(values, plan_.replicates);
  }
  double lost(const Schedule& schedule) const { return moments(fresh_[schedule].lost).mean(); }
  bool collapses(const Schedule& schedule) const {
    return moments(fresh_[schedule].collapsed).mean() > kMostCollapsed;
  }
  Measure limited(size_t limit) const {
    return find_measure(study_.outline, plan_.limits[limit].first);
  }
  double limited_mean(const Schedule& schedule, size_t limit) const {
    return moments(fresh_[schedule].limited[limit]).mean();
  }
  double bound(size_t limit) const {
    return present(plan_.limits[limit].second) ? plan_.limits[limit].second
                                               : limited_mean(now_, limit);
  }
  std::string size(const Schedule& schedule) const {
    return value_text(moments(fresh_[schedule].value).mean(), fresh_.measure());
  }
  Contrast compare(const Schedule& one, const Schedule& other) const {
    return contrast(fresh_[one].value, fresh_[other].value, measure_, scoring_, true,
                    fresh_.rivers());
  }

  /// Why a schedule cannot be recommended, or nothing.
  std::string fault_of(const Schedule& schedule) const {
    if (schedule.empty() || lost(schedule) > plan_.max_years_lost) {
      const bool fails =
          !schedule.empty() && moments(fresh_[schedule].failed).mean() > plan_.max_years_lost;
      return fails
                 ? fmt::format(
                       "{} of the fits of the best that was found failed ({}).",
                       format_number(moments(fresh_[schedule].failed).mean(), Style::percent),
                       fresh_.first_failure())
                 : "none was found that gives an estimate in every year; see plan.max_years_lost.";
    }
    if (collapses(schedule))
      return std::string("most of the fits of the best that was found collapsed. ") +
             kCollapseAdvice;
    for (size_t l = 0; l < plan_.limits.size(); ++l) {
      if (fresh_.excess(schedule, l, plan_.replicates).value <= 0) continue;
      return fmt::format(
          "in the nearest that was found, {} is {}, against {} {}; see plan.limits.",
          info_of(limited(l)).phrase, value_text(limited_mean(schedule, l), limited(l), bound(l)),
          present(plan_.limits[l].second) ? "the limit of" : "the current programme's",
          value_text(bound(l), limited(l), limited_mean(schedule, l)));
    }
    return "";
  }

  std::string against_now(const Schedule& schedule) const {
    if (lost(now_) > plan_.max_years_lost) return ", with an estimate in every year";
    const Contrast gap = compare(schedule, now_);
    if (gap.verdict != Verdict::better && gap.verdict != Verdict::worse)
      return ", which is not clearly other than now";
    return fmt::format(", which is {} {} {} than now",
                       gap_text(std::abs(gap.difference.value), fresh_.measure()),
                       gap_unit(fresh_.measure()), gap.difference.value > 0 ? "more" : "less");
  }

  std::string limited_sizes(const Schedule& schedule) const {
    std::string text;
    for (size_t l = 0; l < plan_.limits.size(); ++l)
      text += fmt::format(", while {} is {}", info_of(limited(l)).phrase,
                          value_text(limited_mean(schedule, l), limited(l)));
    return text;
  }

  void add_limit_rows(double budget, const Schedule& schedule) {
    most_failed_ = std::max(most_failed_, moments(fresh_[schedule].failed).mean());
    for (size_t l = 0; l < plan_.limits.size(); ++l)
      limits_.add_row({budget, info_of(limited(l)).name, limited_mean(schedule, l), bound(l)});
  }

  /// On each plausible river, how far the best plan falls behind the finalist that is best there.
  void add_regret(const Shortlist& list) {
    std::vector<double> regrets;
    for (const auto* schedules : {&list.finalists, &list.ties}) {
      for (const Schedule& rival : *schedules) {
        const auto gaps = true_group_means(
            fresh_.behind(list.finalists[0], rival, plan_.replicates), fresh_.rivers());
        regrets.resize(std::max(regrets.size(), gaps.size()));
        for (size_t r = 0; r < gaps.size(); ++r)
          regrets[r] = std::max(regrets[r], or_zero(gaps[r]));
      }
    }
    if (regrets.empty()) return;
    const double worst = quantile(regrets, 0.95);
    regret_.add_row({list.budget, moments_of(regrets).mean(), worst});
    sentences_.back() += fmt::format(
        " On the worst twentieth of plausible rivers, it falls {} {} or more behind the best "
        "finalist there.",
        gap_text(worst, fresh_.measure()), gap_unit(fresh_.measure()));
  }

  void add_ties(const Shortlist& list) {
    const Schedule& best = list.finalists[0];
    const Schedule* cheapest = &best;
    std::vector<Schedule> seen{best};
    for (const auto* schedules : {&list.finalists, &list.ties}) {
      for (const Schedule& one : *schedules) {
        const Contrast gap = compare(one, best);
        const bool ties = fresh_.ties(one, best, plan_.replicates);
        if (std::count(seen.begin(), seen.end(), one) > 0 ||
            (!ties && gap.verdict == Verdict::worse))
          continue;
        seen.push_back(one);
        if (ties && plan_.cost_of(one) < plan_.cost_of(*cheapest)) cheapest = &one;
        alternatives_.add_row({list.budget, plan_.cost_of(one), changes(best, one),
                               gap.difference.value, gap.difference.se, name_of(gap.verdict),
                               plan_.describe(one)});
      }
    }
    const Contrast gap = compare(*cheapest, best);
    cheapest_.add_row({list.budget, plan_.cost_of(*cheapest), plan_.describe(*cheapest),
                       gap.alternative, gap.difference.value, gap.difference.se});
    sentences_.back() +=
        cheapest == &best
            ? " No cheaper plan was found to tie with it."
            : fmt::format(
                  " The cheapest that ties with it costs {} and gives {} (the difference is {} ± "
                  "{} {}){}: it {}.",
                  with_thousands(plan_.cost_of(*cheapest)), size(*cheapest),
                  gap_text(gap.difference.value, fresh_.measure()),
                  gap_text(or_zero(gap.half_width), fresh_.measure()), gap_unit(fresh_.measure()),
                  limited_sizes(*cheapest), words_(*cheapest));
  }

  std::string planned_years() const {
    const auto scored = scored_years(study_.outline, scoring_);
    std::vector<int> years;
    for (size_t y = 0; y < scored.size(); ++y) {
      const int year = study_.outline.years[y];
      if (scored[y] != 0 && (!measure_.is_of_management() || year >= study_.outline.managed_from))
        years.push_back(year);
    }
    return describe_years(years);
  }

  /// "with w.tak, without a.kip"
  std::string changes(const Schedule& from, const Schedule& to) const {
    std::vector<std::string> parts;
    for (size_t c = 0; c < to.size(); ++c) {
      Schedule alone(to.size());
      alone[c] = to[c] > 0 ? to[c] : 1;
      if (to[c] != from[c])
        parts.push_back((to[c] > 0 ? "with " : "without ") + plan_.describe(alone));
    }
    return join(parts);
  }

  const Study& study_;
  const Plan& plan_;
  const PlanTrials& fresh_;
  Scoring scoring_;
  const MeasureInfo& measure_;
  Schedule now_;
  ScheduleWords words_{plan_};
  double most_failed_ = 0;
  std::vector<std::string> sentences_;
  Table frontier_{"frontier",
                  "The best plan for each budget.",
                  {{"budget", Style::fish},
                   {"cost", Style::fish},
                   {"projects", Style::text},
                   {"error", measure_.style},
                   {"mcse", measure_.style}}};
  Table current_{"current",
                 "The study's own design.",
                 {{"cost", Style::fish},
                  {"projects", Style::text},
                  {"error", measure_.style},
                  {"mcse", measure_.style},
                  {"years_lost", Style::percent}}};
  Table alternatives_{
      "alternatives",
      "Finalists that are not clearly worse than the best, by how they differ from it.",
      {{"budget", Style::fish},
       {"cost", Style::fish},
       {"changes", Style::text},
       {"difference", measure_.style},
       {"mcse", measure_.style},
       {"verdict", Style::text},
       {"projects", Style::text}}};
  Table projects_{"projects",
                  "How often each candidate runs under each budget; 0 is never.",
                  {{"budget", Style::fish},
                   {"project", Style::text},
                   {"label", Style::text},
                   {"every", Style::count},
                   {"cost", Style::fish}}};
  Table cheapest_{"cheapest",
                  "The cheapest plan that ties with the best, and its difference from it.",
                  {{"budget", Style::fish},
                   {"cost", Style::fish},
                   {"projects", Style::text},
                   {"error", measure_.style},
                   {"difference", measure_.style},
                   {"mcse", measure_.style}}};
  Table regret_{
      "regret",
      "How far the best plan falls behind the best finalist of each plausible river: on average, "
      "and on the worst twentieth.",
      {{"budget", Style::fish}, {"behind", measure_.style}, {"behind_q95", measure_.style}}};
  Table limits_{
      "limits",
      "The limited measures of each best plan. The row without a budget is the current programme.",
      {{"budget", Style::fish}, {"measure", Style::text}, {"mean"}, {"limit"}}};
};

}  // namespace

Document describe_plans(const Study& study, const PlanTrials& search, const PlanTrials& fresh,
                        std::vector<Shortlist>& shortlists) {
  PlanWriter writer(study, fresh);
  writer.add_current();
  for (Shortlist& list : shortlists) writer.add_budget(list);
  return std::move(writer).finish(search);
}

}  // namespace runrecon::inline plan
