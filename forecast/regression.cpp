#include "forecast/regression.hpp"

#include <algorithm>

#include "support/statistics.hpp"

namespace runrecon {

std::optional<Line> fit_line(std::span<const double> x, std::span<const double> y) {
  Moments of_x;
  Moments of_y;
  for (size_t i = 0; i < x.size(); ++i) {
    if (!std::isfinite(x[i] + y[i])) continue;
    of_x.add(x[i]);
    of_y.add(y[i]);
  }
  const int count = of_x.count();
  if (count < kFewestPairs || !(of_x.sd() > 0)) return std::nullopt;
  double products = 0;
  for (size_t i = 0; i < x.size(); ++i) {
    if (std::isfinite(x[i] + y[i])) products += (x[i] - of_x.mean()) * (y[i] - of_y.mean());
  }
  const double slope = products / ((count - 1) * square(of_x.sd()));
  const double r2 = slope == 0 ? 0 : std::min(1.0, square(slope * of_x.sd() / of_y.sd()));
  const double t = std::sqrt((count - 2) * r2 / (1 - r2));
  return Line{of_y.mean() - slope * of_x.mean(), slope, student_p_value(t, count - 2)};
}

}  // namespace runrecon
