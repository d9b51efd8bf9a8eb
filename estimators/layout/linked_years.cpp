#include "estimators/layout/linked_years.hpp"

#include <algorithm>
#include <numeric>

namespace runrecon::inline layout {
namespace {

/// Disjoint sets of years. One more member stands for the absolute scale.
class LinkedYears {
 public:
  explicit LinkedYears(int years) : parent_(years + 1) {
    std::iota(parent_.begin(), parent_.end(), 0);
  }
  int scale() const { return static_cast<int>(parent_.size()) - 1; }
  /// Joins `member` to the set whose root is `into`.
  void link(int into, int member) {
    if (parent_[member] != into) parent_[root(member)] = into;
  }
  bool is_scaled(int year) { return root(year) == root(scale()); }

  int root(int member) {
    while (parent_[member] != member) member = parent_[member] = parent_[parent_[member]];
    return member;
  }

 private:
  std::vector<int> parent_;
};

bool is_absolute(const SeriesFit& series, const Parameters& parameters) {
  return series.scaler < 0 || parameters.is_fixed(series.scaler);
}

bool is_lone(const SeriesFit& series, const Component& part, const Parameters& parameters) {
  return !is_absolute(series, parameters) &&
         part.observations[series.begin].year == part.observations[series.end - 1].year;
}

}  // namespace

std::vector<char> scaled_years(const std::vector<Component>& components,
                               const Parameters& parameters, int years,
                               const std::vector<int>& fixed_years) {
  LinkedYears linked(years);
  for (const auto& part : components) {
    if (!part.measures_abundance()) continue;
    for (const auto& series : part.series) {
      const int first = linked.root(
          is_absolute(series, parameters) ? linked.scale() : part.observations[series.begin].year);
      for (int i = series.begin; i < series.end; ++i) linked.link(first, part.observations[i].year);
    }
  }
  for (const int y : fixed_years) linked.link(linked.root(linked.scale()), y);
  std::vector<char> scaled(years);
  for (int y = 0; y < years; ++y) scaled[y] = linked.is_scaled(y) ? 1 : 0;
  return scaled;
}

void keep_years(std::vector<Component>& components, Parameters& parameters,
                const std::vector<char>& years, std::vector<std::string>& notes) {
  auto& informed = parameters.informed;
  std::fill(informed.begin(), informed.end(), 0);
  const bool all_years = std::count(years.begin(), years.end(), 0) == 0;
  for (auto& part : components) {
    int kept = 0;
    for (auto& series : part.series) {
      const bool lone = is_lone(series, part, parameters);
      if (lone) notes.push_back(series.name + " has data in one year only, and is left out.");
      const int begin = kept;
      const bool stays = all_years && !lone && kept == series.begin;
      if (stays) kept = series.end;
      for (int i = series.begin; i < series.end && !lone && !stays; ++i) {
        if (years[part.observations[i].year] == 0) continue;
        part.observations[kept++] = part.observations[i];
      }
      series.begin = begin;
      series.end = kept;
      if (kept > begin && series.scaler >= 0) informed[series.scaler] = 1;
      if (kept > begin && series.dispersion >= 0) informed[series.dispersion] = 1;
    }
    part.observations.resize(kept);
    std::erase_if(part.series, [](const SeriesFit& series) { return series.begin == series.end; });
  }
  std::erase_if(components, [](const Component& part) { return part.series.empty(); });
}

void keep_linked_years(std::vector<Component>& components, Parameters& parameters, int years,
                       int block_size, std::vector<std::string>& notes) {
  std::vector<int> fixed_years;
  for (int y = 0; y < years; ++y) {
    if (parameters.is_fixed(y * block_size)) fixed_years.push_back(y);
  }
  const std::vector<char> scaled = scaled_years(components, parameters, years, fixed_years);
  keep_years(components, parameters, scaled, notes);
  for (int y = 0; y < years; ++y) {
    for (int i = 0; i < block_size; ++i) parameters.informed[y * block_size + i] = scaled[y];
  }
}

std::string why_unscaled(const Dataset& data, const Model& model) {
  std::string reason = "no run estimate or absolute count sets the scale of the runs";
  const bool has_sonar = std::any_of(data.series.begin(), data.series.end(), [](const Series& one) {
    return one.role == Role::sonar && std::any_of(one.value.begin(), one.value.end(), present);
  });
  if (has_sonar && model.sonar_use != SonarUse::absolute)
    reason +=
        "; the sonar would set it, in a model with sonar.use = \"absolute\", such as "
        "lognormal-2018-sonar";
  return reason;
}

}  // namespace runrecon::inline layout
