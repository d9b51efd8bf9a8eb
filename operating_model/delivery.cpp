#include "operating_model/delivery.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace runrecon::inline operating_model {

double recorded_delivery(const Dataset& record, const Series& project) {
  constexpr std::ptrdiff_t kWindow = 10;
  constexpr double kPriorYears = 5;
  std::array<double, 2> counts{};  // its own, and its kind's
  std::array<double, 2> years{};
  for (const Series& series : record.series) {
    const auto& values = series.value;
    const auto first = std::find_if(values.begin(), values.end(), present);
    if (series.role != project.role || series.kind != project.kind || first == values.end())
      continue;
    const auto end = std::find_if(values.rbegin(), values.rend(), present).base();
    const std::ptrdiff_t span = std::min(kWindow, end - first);
    for (size_t whose = series.name == project.name ? 0 : 1; whose < 2; ++whose) {
      counts[whose] += static_cast<double>(std::count_if(end - span, end, present));
      years[whose] += static_cast<double>(span);
    }
  }
  return years[1] == 0
             ? 1
             : (counts[0] + kPriorYears * counts[1] / years[1]) / (years[0] + kPriorYears);
}

double delivery_of(const Scenario& scenario, const std::string& name) {
  const auto found =
      std::ranges::find_if(scenario.delivery, [&](const auto& one) { return one.first == name; });
  return found == scenario.delivery.end() ? 1 : found->second;
}

std::vector<double> goals_unassessed(const Record& record, const Scenario& scenario,
                                     const Programme& programme, const Dataset& planned) {
  const auto has_goal = [](const Series& series) { return series.goal.has_value(); };
  const auto goals = static_cast<double>(std::ranges::count_if(record.data.series, has_goal));
  std::vector<double> shares(goals > 0 ? planned.years.size() : 0);
  for (const Series& real : record.data.series) {
    if (!real.goal) continue;
    const Series& series = *planned.find(real.name);
    for (size_t y = 0; y < shares.size(); ++y) {
      double chance =
          present(series.value[y]) ? programme.chance_kept(&series - planned.series.data(), y) : 0;
      if (y >= real.value.size() || !present(real.value[y]))
        chance *= delivery_of(scenario, real.name);
      for (const auto& bad : scenario.bad_years) {
        const auto picks = [&](const Selection& one) {
          return one.years.contains(planned.years[y]) && selects(one.pattern, series);
        };
        if (std::ranges::any_of(bad.projects, picks)) chance *= 1 - bad.chance * bad.lose;
      }
      shares[y] += (1 - chance) / goals;
    }
  }
  return shares;
}

bool has_gaps_ahead(const RiverDraw& draw) {
  const auto& chances = draw.scenario.delivery;
  return draw.last_year > draw.record.data.years.back() &&
         std::any_of(chances.begin(), chances.end(),
                     [](const auto& one) { return one.second < 1; });
}

void lose_undelivered(const RiverDraw& draw, Dataset& data) {
  std::vector<double> luck;
  for (const auto& [name, chance] : draw.scenario.delivery) {
    Series* series = data.find(name);
    if (series == nullptr || chance == 1) continue;
    const Series* real = draw.record.data.find(name);
    luck.resize(data.years.size());
    draw.random.uniforms(Noise::delivery, stable_hash(name), data.years[0], luck);
    for (size_t y = 0; y < luck.size(); ++y) {
      if (luck[y] < chance ||
          (real != nullptr && y < real->value.size() && present(real->value[y])))
        continue;
      series->value[y] = kMissing;
      if (!series->sd.empty()) series->sd[y] = kMissing;
    }
  }
}

}  // namespace runrecon::inline operating_model
