#include "datasets/dataset.hpp"

#include <algorithm>
#include <utility>

#include "support/statistics.hpp"

namespace runrecon {
namespace {

constexpr int kLastPooled = kPooledWeeks - 1;

/// `or_zero` for a number that cannot be negative, in one instruction.
double amount(double value) { return value > 0 ? value : 0; }

void pool_week(const FisheryYear& year, int w, FishingWeek& week) {
  week.share = year.share[w];
  week.caught = amount(year.caught[w]);
  week.effort = amount(year.effort[w]);
  week.gear = static_cast<int>(amount(year.gear[w]));
  if (w == kLastPooled) {
    for (int tail = w + 1; tail < kShareWeeks; ++tail) {
      if (present(year.share[tail])) week.share = amount(week.share) + year.share[tail];
    }
    week.caught += amount(year.caught[w + 1]);
    week.effort += amount(year.effort[w + 1]);
    week.gear = std::max(week.gear, static_cast<int>(amount(year.gear[w + 1])));
  }
  if (week.gear == 5) week.gear = 3;
}

void add_where_present(const std::vector<double>& values, std::vector<double>& total) {
  for (size_t y = 0; y < total.size(); ++y) {
    if (present(values[y])) total[y] = or_zero(total[y]) + values[y];
  }
}

}  // namespace

std::vector<double> filled_subtotal(const Dataset& data, const Series& subtotal) {
  std::vector<double> whole(data.years.size(), kMissing);
  for (const auto& one : data.series) {
    if (one.role == Role::harvest && one.kind == subtotal.kind) add_where_present(one.value, whole);
  }
  Moments ratio;
  for (size_t y = 0; y < whole.size(); ++y) {
    if (whole[y] > 0) ratio.add(subtotal.value[y] / whole[y]);
  }
  std::vector<double> filled = subtotal.value;
  for (size_t y = 0; y < whole.size(); ++y) {
    if (!present(filled[y])) filled[y] = std::round(whole[y] * ratio.mean());
  }
  return filled;
}

namespace {

/// Adds a project's own count, or the sum of those within it if that is more.
void add_with_parts(const Dataset& data, std::span<const Series* const> counts, const Series& whole,
                    std::vector<double>& total) {
  std::vector<double> parts(total.size());
  for (const auto& one : data.series) {
    if (!one.within.empty() && one.within == whole.name) add_with_parts(data, counts, one, parts);
  }
  const bool is_used = std::find(counts.begin(), counts.end(), &whole) != counts.end();
  for (size_t y = 0; y < total.size(); ++y)
    total[y] += std::max(parts[y], is_used ? amount(whole.value[y]) : 0);
}

}  // namespace

const std::vector<std::string>& role_names() {
  static const auto names = [] {
    std::vector<std::string> keys(kRoles.size());
    std::transform(kRoles.begin(), kRoles.end(), keys.begin(),
                   [](const RoleTraits& one) { return one.key; });
    return keys;
  }();
  return names;
}

const Series* Dataset::find(std::string_view series_name) const {
  for (const auto& one : series) {
    if (one.name == series_name) return &one;
  }
  return nullptr;
}

Series* Dataset::find(std::string_view series_name) {
  return const_cast<Series*>(std::as_const(*this).find(series_name));
}

std::vector<double> Dataset::harvest() const {
  std::vector<double> total(years.size());
  for (const auto& one : series) {
    if (!one.adds_to_harvest()) continue;
    for (size_t y = 0; y < years.size(); ++y) total[y] += or_zero(one.value[y]);
  }
  return total;
}

bool Dataset::has_sonar_site() const {
  return std::any_of(series.begin(), series.end(),
                     [](const Series& one) { return one.measures(Measured::passage); });
}

std::vector<double> Dataset::harvest_below_sonar() const {
  const bool has_site = has_sonar_site();
  std::vector<double> total(years.size(), kMissing);
  for (const auto& one : series) {
    if (one.role == Role::harvest_below_sonar) add_where_present(one.value, total);
    if (one.role == Role::subtotal_below_sonar)
      add_where_present(has_site ? filled_subtotal(*this, one) : one.value, total);
  }
  for (size_t y = 0; y < years.size() && has_site; ++y) {
    double below = kMissing;
    double undivided = 0;
    for (const auto& one : series) {
      if (one.role != Role::harvest) continue;
      if (one.below_any_sonar) below = or_zero(below);
      (one.below_any_sonar ? below : undivided) += or_zero(one.value[y]);
    }
    // The other harvests lie on both sides, so without their subtotal the answer is not known.
    if (present(below) && (present(total[y]) || undivided == 0))
      total[y] = or_zero(total[y]) + below;
  }
  return total;
}

std::vector<int> Dataset::projects_by_year() const {
  std::vector<int> count(years.size());
  for (const auto& one : series) {
    if (!one.is_project()) continue;
    for (size_t y = 0; y < years.size(); ++y) count[y] += present(one.value[y]) ? 1 : 0;
  }
  return count;
}

Dataset Dataset::up_to(int last_year) const {
  const size_t kept = std::upper_bound(years.begin(), years.end(), last_year) - years.begin();
  Dataset shorter = *this;
  shorter.years.resize(kept);
  if (!fishery.empty()) shorter.fishery.resize(kept);
  for (auto& one : shorter.series) {
    one.value.resize(kept);
    if (!one.sd.empty()) one.sd.resize(kept);
  }
  return shorter;
}

std::vector<double> counted_fish(const Dataset& data, std::span<const Series* const> counts) {
  std::vector<double> total(data.years.size());
  const auto is_nested = [](const Series* one) { return !one->within.empty(); };
  if (std::any_of(counts.begin(), counts.end(), is_nested)) {
    for (const auto& one : data.series) {
      if (data.find(one.within) == nullptr) add_with_parts(data, counts, one, total);
    }
    return total;
  }
  for (const Series* one : counts) {
#pragma omp simd
    for (size_t y = 0; y < total.size(); ++y) total[y] += amount(one->value[y]);
  }
  return total;
}

std::vector<std::array<FishingWeek, kPooledWeeks>> pool_weeks(
    const std::vector<FisheryYear>& fishery) {
  std::vector<std::array<FishingWeek, kPooledWeeks>> pooled(fishery.size());
  std::array<double, kPooledWeeks> share_sum{};
  std::array<int, kPooledWeeks> share_count{};
  for (size_t y = 0; y < fishery.size(); ++y) {
#pragma GCC unroll 6
    for (int w = 0; w < kPooledWeeks; ++w) {
      FishingWeek& week = pooled[y][w];
      pool_week(fishery[y], w, week);
      share_sum[w] += amount(week.share);
      share_count[w] += present(week.share) ? 1 : 0;
    }
  }
  for (int w = 0; w < kPooledWeeks; ++w) {
    if (share_count[w] == std::ssize(pooled)) continue;
    const double mean_share = share_sum[w] / std::max(share_count[w], 1);
    for (auto& year : pooled) {
      if (!present(year[w].share)) year[w].share = mean_share;
    }
  }
  return pooled;
}

}  // namespace runrecon
