#include <memory>

#include "estimators/likelihood/terms/baranov.hpp"
#include "support/vector_math.hpp"

namespace runrecon::inline likelihood {
namespace {

/// The 2014 residual: ln effort - ln(-ln(1 - rate) / q), with rate = catch / (N · share).
///
/// Problem bounds N so that the rate stays below 1, unless the model allows impossible rates.
/// These get the agency's patch: 0.999 in gear class 3, and no residual in classes 1 and 2.
class BaranovEffort final : public BaranovTerm {
 public:
  explicit BaranovEffort(const Component& component)
      : BaranovTerm(component),
        rate_(component.observations.size()),
        survival_(rate_.size()),
        log_survival_(rate_.size()),
        mortality_(rate_.size()),
        catchability_(rate_.size()),
        log_catchability_(rate_.size()) {}

  bool needs_only_schedule() const override { return true; }

  /// The density is that of the effort, given the catch. A patched week has none.
  Prediction predict(const Point& point, const SeriesFit& series, int index) const override {
    const Observation& week = component().observations[index];
    const double expected = expected_catch(point, series, week);
    const double rate = rate_of(point, week);
    if (rate >= 1 && series.gear != 3) return {expected, 0, kMissing};
    const double effort = expected_effort(point, series, week);
    const double sd = std::exp(point[series.dispersion]);
    return {expected, std::log(effort / week.effort) / sd,
            rate < 1 ? lognormal_log_density(week.effort, effort, sd) : kMissing};
  }

  /// An effort, for the catch as it is.
  double draw(const Point& point, const SeriesFit& series, int index,
              const Chance& chance) const override {
    return draw_lognormal(expected_effort(point, series, component().observations[index]),
                          std::exp(point[series.dispersion]), chance);
  }

 private:
  static constexpr double kPatchedRate = 0.999;

  static double rate_of(const Point& point, const Observation& week) {
    return week.value / (point.years[kRun].value[week.year] * week.share);
  }

  static double expected_effort(const Point& point, const SeriesFit& series,
                                const Observation& week) {
    const double rate = rate_of(point, week);
    return baranov_effort(rate < 1 ? rate : kPatchedRate, std::exp(point[series.scaler]));
  }

  void update_residuals(const Point& point, std::span<Residual> residuals) override {
    const auto& weeks = component().observations;
    for (size_t i = 0; i < weeks.size(); ++i) {
      rate_[i] = rate_of(point, weeks[i]);
      survival_[i] = 1 - (rate_[i] < 1 ? rate_[i] : kPatchedRate);
    }
    vector_log(survival_, log_survival_);
    for (size_t i = 0; i < weeks.size(); ++i) {
      // The second part restores the digits that a small rate loses in 1 - rate.
      const double lost = rate_[i] < 0.5 ? rate_[i] - (1 - survival_[i]) : 0;
      mortality_[i] = lost - log_survival_[i];
      catchability_[i] = mortality_[i] / weeks[i].effort;
    }
    vector_log(catchability_, log_catchability_);
    for (const SeriesFit& series : component().series) {
      for (int i = series.begin; i < series.end; ++i) {
        const double residual = point[series.scaler] - log_catchability_[i];
        if (rate_[i] < 1) {
          const double scale = 1 / (survival_[i] * mortality_[i]);
          const double slope = rate_[i] * scale;
          residuals[i] = {residual, slope, 1, slope * (slope - mortality_[i] * scale)};
        } else {
          residuals[i] = series.gear == 3 ? Residual{.value = residual, .s = 1} : Residual{};
        }
      }
    }
  }

  // By week. The logs are taken a whole vector at a time.
  std::vector<double> rate_;
  std::vector<double> survival_, log_survival_;          ///< 1 - rate
  std::vector<double> mortality_;                        ///< -ln(1 - rate)
  std::vector<double> catchability_, log_catchability_;  ///< the q that the week implies
};

}  // namespace

std::unique_ptr<Term> make_baranov_effort(const Component& component, const Model& /*model*/) {
  return std::make_unique<BaranovEffort>(component);
}

}  // namespace runrecon::inline likelihood
