#include "simulation/plan/prices.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "support/numbers.hpp"

namespace runrecon::inline plan {

Prices::Prices(const Plan& plan) : plan_(plan), effects_(plan.candidates.size()) {
  for (size_t c = 0; c < plan.candidates.size(); ++c) {
    for (const int interval : plan.candidates[c].intervals) options_.push_back({c, interval});
    if (!plan.candidates[c].required) options_.push_back({c, 0});
  }
  for (const auto& [candidate, option] : options_) effects_[candidate][option] = 0;
}

std::vector<Change> Prices::changes_of(const Schedule& schedule) const {
  std::vector<Change> changes = options_;
  std::erase_if(changes, [&](const Change& one) { return schedule[one.candidate] == one.option; });
  return changes;
}

void Prices::set(const Schedule& schedule, const Change& change, double loss) {
  effects_[change.candidate][schedule[change.candidate]] = 0;
  effects_[change.candidate][change.option] = loss;
}

double Prices::cost(const Schedule& schedule, const Change& change) const {
  const auto [c, option] = change;
  return plan_.cost_of(c, option) - plan_.cost_of(c, schedule[c]);
}

double Prices::loss(const Schedule& schedule, const Change& change) const {
  const auto [c, option] = change;
  return effects_[c].at(option) - effects_[c].at(schedule[c]);
}

double Prices::promised_loss(const Schedule& schedule) const {
  double total = 0;
  for (size_t c = 0; c < schedule.size(); ++c) total += effects_[c].at(schedule[c]);
  return total;
}

std::vector<Change> Prices::most_promising(const Schedule& schedule,
                                           const std::vector<Change>& changes, size_t count) const {
  // By whether it saves, and by its size in powers of four: each change's rate and place.
  std::map<std::pair<bool, int>, std::set<std::pair<double, size_t>>> classes;
  for (size_t i = 0; i < changes.size(); ++i) {
    const double added = cost(schedule, changes[i]);
    const double size = std::max(std::abs(added), 1e-9);
    classes[{added < 0, std::ilogb(size) >> 1}].emplace(loss(schedule, changes[i]) / size, i);
  }
  std::set<std::tuple<int, double, size_t>> turns;
  for (const auto& [kind, members] : classes) {
    int turn = 0;
    for (const auto& [rate, i] : members) turns.emplace(turn++, rate, i);
  }
  std::vector<Change> chosen;
  for (auto next = turns.begin(); next != turns.end() && chosen.size() < count; ++next)
    chosen.push_back(changes[std::get<size_t>(*next)]);
  return chosen;
}

/// Makes the change with the lowest `rate(cost, loss)`, unless that is infinite for them all.
template <class Rate>
bool Prices::change_best(Schedule& schedule, const std::set<size_t>& held, Rate rate) const {
  std::tuple best{kInfinity, size_t{0}, 0};
  for (const Change& one : options_) {
    if (one.option == schedule[one.candidate] || held.contains(one.candidate)) continue;
    best =
        std::min(best, {rate(cost(schedule, one), loss(schedule, one)), one.candidate, one.option});
  }
  if (std::get<0>(best) == kInfinity) return false;
  schedule[std::get<1>(best)] = std::get<2>(best);
  return true;
}

Schedule Prices::fitted_to_budget(Schedule schedule, double budget,
                                  const std::set<size_t>& held) const {
  double spent = plan_.cost_of(schedule);
  const auto saving = [](double added, double lost) {
    return added < 0 ? lost / -added : kInfinity;
  };
  const auto buying = [&](double added, double lost) {
    return lost < 0 && spent + added <= budget ? lost / std::max(added, 1e-9) : kInfinity;
  };
  while (spent > budget && change_best(schedule, held, saving)) spent = plan_.cost_of(schedule);
  while (change_best(schedule, held, buying)) spent = plan_.cost_of(schedule);
  return schedule;
}

}  // namespace runrecon::inline plan
