#include "simulation/plan/search.hpp"

#include <algorithm>
#include <functional>
#include <set>

#include "simulation/plan/prices.hpp"
#include "support/statistics.hpp"

namespace runrecon::inline plan {
namespace {

constexpr int kMostRounds = 12;
/// A round follows no more single changes than this, and no more exchanges of two than this.
constexpr size_t kMostChanges = 48;
constexpr size_t kMostSwaps = 40;
/// The search ends when it has looked around this many of the best schedules.
constexpr std::ptrdiff_t kExplored = 2;
constexpr size_t kFinalists = 4;
constexpr int kFewestReplicates = 16;
/// A race starts with this share of the plan's replicates, and single changes are valued on this.
constexpr int kFirstLapDivisor = 16;
constexpr int kValuingDivisor = 4;
/// A finalist that may be this much better than the leader races on, up to this many times the
/// plan's replicates.
constexpr double kWorthSettling = 0.005;
constexpr int kLongestRace = 8;

/// Among many candidates some exchange always gains a little, so a round must gain this share.
constexpr double kWorthARound = 0.001;
/// A project is dear if it takes this share of the budget.
constexpr double kDear = 0.1;

/// The search for a cheaper tie follows this many schedules to the end of each round.
constexpr size_t kMostTies = 6;

/// What a schedule is judged by: first the years that it loses beyond those allowed, and how far it
/// passes the limits, as shares.
struct Standing {
  double excess = 0;
  double loss = 0;

  auto operator<=>(const Standing&) const = default;  // NOLINT(modernize-use-nullptr)
};

class BudgetSearch {
 public:
  BudgetSearch(const Plan& plan, PlanTrials& trials, double budget)
      : plan_(plan), trials_(trials), budget_(budget * (1 + 1e-12)), prices_(plan) {}

  std::vector<Schedule> run(const std::vector<Schedule>& starts) {
    Schedule everything;
    for (const auto& candidate : plan_.candidates)
      everything.push_back(candidate.intervals.front());
    value_changes(everything, prices_.changes_of(everything));
    std::vector<Schedule> finalists = starts;
    finalists.push_back(prices_.fitted_to_budget(everything, budget_));
    finalists = improved(race(finalists, depth(kValuingDivisor)));
    if (has_many_changes()) {
      // A dear project may win only once the cheap ones have been chosen to suit it.
      const Schedule best = finalists[0];
      const auto is_near = [&](const Schedule& one) { return share_dear_projects(one, best); };
      auto others = proposals(best);
      std::erase_if(others, is_near);
      others = improved(race(others, depth(kValuingDivisor)), is_near);
      finalists.insert(finalists.end(), others.begin(), others.end());
      finalists = race(finalists, plan_.replicates);
    }
    return settled(finalists);
  }

  /// Ever cheaper schedules that tie with the best. Each round tries the last tie less each of its
  /// candidates, with and without what the saving would buy, and that tie cut down by degrees.
  std::vector<Schedule> cheaper_ties(const Schedule& best, std::vector<Schedule> field) {
    std::vector<Schedule> ties;
    Schedule base = best;
    for (int round = 0; round < kMostRounds && plan_.cost_of(base) > 0; ++round) {
      std::vector<Change> changes = prices_.changes_of(base);
      // The purchases keep the values that they had beside the best.
      if (round > 0)
        std::erase_if(changes, [&](const Change& one) { return prices_.cost(base, one) >= 0; });
      changes = value_changes(base, changes);
      const double cost = plan_.cost_of(base);
      for (const double share : {0.2, 0.4, 0.6, 0.7, 0.8, 0.9, 1 - 1e-9}) {
        budget_ = share * cost;
        field.push_back(prices_.fitted_to_budget(base, budget_));
      }
      for (const Change& change : changes) {
        if (prices_.cost(base, change) < 0) propose(base, change, field);
      }
      field = cheapest_ties(field, best);
      if (field.empty()) break;
      base = field[0];
      ties.insert(ties.end(), field.begin(), field.end());
      field.clear();
    }
    return ties;
  }

  /// For each candidate, the best schedule found that makes the other choice about it.
  std::vector<Schedule> other_choices(const std::vector<Schedule>& finalists) {
    const Schedule& best = finalists[0];
    std::vector<Schedule> field = proposals(best);
    field.insert(field.end(), finalists.begin(), finalists.end());
    for (const Change& change : prices_.changes_of(best)) {
      propose(best, change, field);
      if (standing(change.made_in(best), depth(kValuingDivisor)).excess == 0) continue;
      // A change that breaks a rule may keep it if another project takes this one's place.
      for (const Change& other : prices_.changes_of(best)) {
        if (other.candidate != change.candidate && prices_.cost(best, other) > 0)
          field.push_back(prices_.fitted_to_budget(other.made_in(change.made_in(best)), budget_,
                                                   {change.candidate, other.candidate}));
      }
    }
    std::erase_if(field, [&](const Schedule& one) { return plan_.cost_of(one) > budget_; });
    const int first_lap = depth(kFirstLapDivisor);
    run_trials(field, first_lap);
    std::map<Schedule, Standing> standings;
    for (const Schedule& one : field) standings.emplace(one, standing(one, first_lap));
    field.clear();
    for (const auto& one : standings) field.push_back(one.first);
    std::ranges::stable_sort(field, {}, [&](const Schedule& one) { return standings.at(one); });
    std::vector<Schedule> others;
    for (size_t c = 0; c < best.size(); ++c) {
      std::vector<Schedule> rivals;
      std::ranges::copy_if(field, std::back_inserter(rivals),
                           [&](const Schedule& one) { return (one[c] > 0) != (best[c] > 0); });
      if (rivals.empty()) continue;
      rivals.resize(std::min(rivals.size(), kFinalists));
      others.push_back(race(rivals, depth(kValuingDivisor))[0]);
      if (plan_.candidates[c].cost > kDear * budget_) others.back() = refitted(others.back(), c);
    }
    return others;
  }

 private:
  /// The other projects, chosen anew to suit the choice about a dear one.
  Schedule refitted(const Schedule& base, size_t held) {
    std::vector<Change> changes = prices_.changes_of(base);
    std::erase_if(changes, [&](const Change& one) { return one.candidate == held; });
    std::vector<Schedule> field{base};
    for (const Change& change : value_changes(base, changes, kFirstLapDivisor))
      field.push_back(
          prices_.fitted_to_budget(change.made_in(base), budget_, {held, change.candidate}));
    return race(field, depth(kValuingDivisor))[0];
  }

  bool has_many_changes() const { return prices_.changes() > kMostChanges; }

  bool share_dear_projects(const Schedule& one, const Schedule& other) const {
    for (size_t c = 0; c < one.size(); ++c) {
      if (std::abs(prices_.cost(one, {c, other[c]})) > kDear * budget_) return false;
    }
    return true;
  }

  /// The finalists after rounds of looking around the best ones, at schedules that are not barred.
  std::vector<Schedule> improved(std::vector<Schedule> finalists,
                                 const std::function<bool(const Schedule&)>& is_barred = {}) {
    std::set<Schedule> explored;
    for (int round = 0; round < kMostRounds; ++round) {
      const auto end = finalists.begin() + std::min(kExplored, std::ssize(finalists));
      const auto base = std::find_if(finalists.begin(), end,
                                     [&](const Schedule& one) { return !explored.contains(one); });
      if (base == end) break;
      explored.insert(*base);
      const Schedule leader = finalists[0];
      auto field = proposals(*base);
      if (is_barred) std::erase_if(field, is_barred);
      field.insert(field.end(), finalists.begin(), finalists.end());
      finalists = race(field, plan_.replicates);
      if (round > 0 && has_many_changes() && !is_well_ahead(finalists[0], leader)) break;
    }
    return finalists;
  }

  bool is_well_ahead(const Schedule& one, const Schedule& other) const {
    Standing goal = standing(other, plan_.replicates);
    goal.loss -= kWorthARound * std::abs(goal.loss);
    return standing(one, plan_.replicates) < goal;
  }

  void run_trials(std::vector<Schedule> schedules, int replicates) {
    if (!plan_.limits.empty()) schedules.push_back(trials_.as_now());
    trials_.run(schedules, replicates);
  }

  /// A few of those, by cost, that no cheaper one matches. The cheapest tie is also the likeliest
  /// to fail on fresh replicates, so dearer ones must be left to take its place.
  std::vector<Schedule> spread_of(const std::vector<Schedule>& by_cost, int replicates) const {
    std::vector<Schedule> front;
    for (const Schedule& one : by_cost) {
      if (front.empty() || standing(one, replicates) < standing(front.back(), replicates))
        front.push_back(one);
    }
    if (front.size() <= kMostTies) return front;
    std::vector<Schedule> kept;
    for (size_t i = 0; i < kMostTies; ++i)
      kept.push_back(front[i * (front.size() - 1) / (kMostTies - 1)]);
    return kept;
  }

  /// Those within the budget that tie with the best, cheapest first.
  std::vector<Schedule> cheapest_ties(const std::vector<Schedule>& entries, const Schedule& best) {
    const std::set<Schedule> distinct(entries.begin(), entries.end());
    std::vector<Schedule> field(distinct.begin(), distinct.end());
    std::erase_if(field, [&](const Schedule& one) { return plan_.cost_of(one) > budget_; });
    std::stable_sort(field.begin(), field.end(), [&](const Schedule& a, const Schedule& b) {
      return plan_.cost_of(a) < plan_.cost_of(b);
    });
    for (int replicates = depth(kFirstLapDivisor);;
         replicates = std::min(2 * replicates, plan_.replicates)) {
      run_trials(field, replicates);
      std::erase_if(field, [&](const Schedule& one) {
        return standing(one, replicates).excess > 0 || !trials_.ties(one, best, replicates);
      });
      if (replicates >= depth(kValuingDivisor)) field = spread_of(field, replicates);
      if (replicates == plan_.replicates) return field;
    }
  }

  int depth(int divisor) const {
    return std::min(plan_.replicates, std::max(kFewestReplicates, plan_.replicates / divisor));
  }

  Standing standing(const Schedule& schedule, int replicates) const {
    const Trial& trial = trials_[schedule];
    const double lost = moments_of(std::span(trial.lost).first(replicates)).mean();
    const double mean = moments_of(std::span(trial.value).first(replicates)).mean();
    const double sign = info_of(trials_.measure()).higher_is_better() ? -1 : 1;
    // In a short lap, one failed fit is no sign that a schedule loses years.
    const double allowed =
        std::max(plan_.max_years_lost, replicates < plan_.replicates ? 1.0 / replicates : 0);
    double excess = (lost > allowed ? lost : 0) + plan_.shortfall(schedule);
    excess += std::max(trials_.moments(trial.collapsed, replicates).mean() - kMostCollapsed, 0.0);
    for (size_t l = 0; l < plan_.limits.size(); ++l) {
      const auto [over, se] = trials_.excess(plan_, schedule, l, replicates);
      const double size = info_of(trials_.limited(l)).style == Style::fish
                              ? trials_.moments(trial.limited[l], replicates).mean() + 1
                              : 1;
      // The fresh replicates must bear the search out, so a long lap leaves room for their noise.
      excess += std::max(or_zero(over) + (replicates < plan_.replicates ? -se : se), 0.0) / size;
    }
    return {excess, present(mean) ? sign * mean : kInfinity};
  }

  /// Finds what each single change adds to the loss, and returns those that are worth following.
  std::vector<Change> value_changes(const Schedule& base, const std::vector<Change>& changes,
                                    int divisor = kValuingDivisor) {
    std::vector<Schedule> neighbours{base};
    for (const Change& change : changes) neighbours.push_back(change.made_in(base));
    const int replicates = depth(divisor);
    run_trials(neighbours, replicates);
    const Standing here = standing(base, replicates);
    const double size = std::isfinite(here.loss) ? std::abs(here.loss) : 1;
    for (const Change& change : changes) {
      const Standing there = standing(change.made_in(base), replicates);
      const double added = there.loss - here.loss;
      prices_.set(base, change,
                  (std::isfinite(added) ? added : 0) + 10 * size * (there.excess - here.excess));
    }
    return prices_.most_promising(base, changes, kMostChanges);
  }

  /// A change by itself, and with the budget met again.
  void propose(const Schedule& base, const Change& change, std::vector<Schedule>& field) const {
    field.push_back(change.made_in(base));
    field.push_back(prices_.fitted_to_budget(field.back(), budget_, {change.candidate}));
  }

  /// Each single change, and the exchanges of two that promise most, with the budget met again.
  std::vector<Schedule> proposals(const Schedule& base) {
    const std::vector<Change> changes = value_changes(base, prices_.changes_of(base));
    std::vector<Schedule> field{prices_.fitted_to_budget(base, budget_)};
    std::set<std::pair<double, Schedule>> swaps;
    for (const Change& bought : changes) {
      propose(base, bought, field);
      if (prices_.cost(base, bought) <= 0) continue;
      for (const Change& sold : changes) {
        if (bought.candidate == sold.candidate || prices_.cost(base, sold) >= 0) continue;
        const Schedule swap = prices_.fitted_to_budget(sold.made_in(bought.made_in(base)), budget_,
                                                       {bought.candidate, sold.candidate});
        if (plan_.cost_of(swap) <= budget_) swaps.emplace(prices_.promised_loss(swap), swap);
        if (swaps.size() > kMostSwaps) swaps.erase(std::prev(swaps.end()));
      }
    }
    for (const auto& swap : swaps) field.push_back(swap.second);
    return field;
  }

  /// The finalists, best first.
  std::vector<Schedule> race(const std::vector<Schedule>& entries, int most_replicates) {
    const std::set<Schedule> distinct(entries.begin(), entries.end());
    std::vector<Schedule> field;
    std::copy_if(distinct.begin(), distinct.end(), std::back_inserter(field),
                 [&](const Schedule& schedule) { return plan_.cost_of(schedule) <= budget_; });
    for (int replicates = depth(kFirstLapDivisor);;
         replicates = std::min(2 * replicates, most_replicates)) {
      run_trials(field, replicates);
      std::vector<std::tuple<Standing, double, Schedule>> order;
      order.reserve(field.size());
      for (const auto& schedule : field)
        order.emplace_back(standing(schedule, replicates), plan_.cost_of(schedule), schedule);
      std::sort(order.begin(), order.end());
      const bool is_last = replicates >= most_replicates;
      field.resize(
          std::min(field.size(), is_last ? kFinalists : std::max(kFinalists, field.size() / 2)));
      for (size_t i = 0; i < field.size(); ++i) field[i] = std::get<Schedule>(order[i]);
      if (is_last) return field;
    }
  }

  /// A few wild replicates can put the wrong finalist first, so close ones get more.
  std::vector<Schedule> settled(std::vector<Schedule> finalists) {
    auto rivals = finalists;
    for (int replicates = plan_.replicates; replicates < kLongestRace * plan_.replicates;) {
      const Schedule leader = rivals[0];
      std::erase_if(rivals, [&](const Schedule& one) {
        return one != leader && !may_beat(one, leader, replicates);
      });
      if (rivals.size() == 1) break;
      replicates *= 2;
      run_trials(rivals, replicates);
      std::stable_sort(rivals.begin(), rivals.end(), [&](const Schedule& a, const Schedule& b) {
        return standing(a, replicates) < standing(b, replicates);
      });
    }
    std::stable_partition(finalists.begin(), finalists.end(),
                          [&](const Schedule& one) { return one == rivals[0]; });
    return finalists;
  }

  bool may_beat(const Schedule& rival, const Schedule& leader, int replicates) const {
    const Standing behind = standing(rival, replicates);
    const Standing ahead = standing(leader, replicates);
    const Moments gap = trials_.moments(trials_.behind(rival, leader, replicates), replicates);
    return behind.excess == 0 &&
           behind.loss - kZ95 * gap.se() < ahead.loss - kWorthSettling * std::abs(ahead.loss);
  }

  const Plan& plan_;
  PlanTrials& trials_;
  double budget_;
  Prices prices_;
};

}  // namespace

std::vector<Schedule> search_budget(const Plan& plan, PlanTrials& trials, double budget,
                                    const std::vector<Schedule>& starts) {
  return BudgetSearch(plan, trials, budget).run(starts);
}

std::vector<Schedule> search_other_choices(const Plan& plan, PlanTrials& trials, double budget,
                                           const std::vector<Schedule>& finalists) {
  return BudgetSearch(plan, trials, budget).other_choices(finalists);
}

std::vector<Schedule> search_ties(const Plan& plan, PlanTrials& trials, const Schedule& best,
                                  const std::vector<Schedule>& known) {
  return BudgetSearch(plan, trials, plan.cost_of(best)).cheaper_ties(best, known);
}

}  // namespace runrecon::inline plan
