#include <fmt/format.h>

#include <algorithm>

#include "scenarios/read/level_readers.hpp"

namespace runrecon::inline read {
namespace {

struct Point {
  double run;
  double harvest;
};

/// Straight lines between the points, and level beyond them.
double along(const std::vector<Point>& points, double forecast) {
  const auto above = std::find_if(points.begin(), points.end(),
                                  [&](const Point& one) { return one.run > forecast; });
  if (above == points.begin()) return points.front().harvest;
  if (above == points.end()) return points.back().harvest;
  const Point& below = above[-1];
  return below.harvest +
         (above->harvest - below.harvest) / (above->run - below.run) * (forecast - below.run);
}

}  // namespace

HarvestRule read_rule(SettingsReader& reader) {
  constexpr double kMostFish = 1e12;
  const Setting& given = *reader.take("rule");
  std::vector<Point> points;
  for (const Setting& item : given.as_list()) {
    const auto refuse = [&](const std::string& cause) {
      reader.fail("rule",
                  fmt::format("point {}, {}, {}", points.size() + 1, to_toml_value(item), cause));
    };
    const auto& pair = item.children;
    if (item.is_table() || pair.size() != 2 || !pair[0].is_number() || !pair[1].is_number())
      refuse("is not [run, harvest]. Write the rule as in [[92500, 0], [200000, 107500]]");
    const Point point{pair[0].real, pair[1].real};
    if (point.run < 0 || point.harvest < 0) refuse("is negative");
    if (!(point.run <= kMostFish && point.harvest <= kMostFish)) refuse("is not a number of fish");
    if (!points.empty() && point.run <= points.back().run)
      refuse("is out of order: each run must be above the one before");
    points.push_back(point);
  }
  if (points.empty()) reader.fail("rule", "give its points, as in [[92500, 0], [200000, 107500]]");
  reader.record("rule", given);
  return [points](double forecast, double /*target*/) { return along(points, forecast); };
}

}  // namespace runrecon::inline read
