#include <memory>

#include "estimators/terms/baranov.hpp"
#include "support/vector_math.hpp"

namespace runrecon {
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
        mortality_(rate_.size()),
        log_catchability_(rate_.size()) {}

 private:
  static constexpr double kPatchedRate = 0.999;

  void update_residuals(const Point& point, std::span<Residual> residuals) override {
    const auto& weeks = component().observations;
    const double* run = point.years[kRun].value.data();
    for (size_t i = 0; i < weeks.size(); ++i) {
      rate_[i] = weeks[i].value / (run[weeks[i].year] * weeks[i].share);
      mortality_[i] = 1 - (rate_[i] < 1 ? rate_[i] : kPatchedRate);
    }
    vector_log(mortality_, mortality_);
    for (size_t i = 0; i < weeks.size(); ++i) {
      // The second part restores the digits that a small rate loses in 1 - rate.
      const double lost = rate_[i] < 0.5 ? rate_[i] - (1 - (1 - rate_[i])) : 0;
      mortality_[i] = lost - mortality_[i];
      log_catchability_[i] = mortality_[i] / weeks[i].effort;
    }
    vector_log(log_catchability_, log_catchability_);
    for (const SeriesFit& series : component().series) {
      for (int i = series.begin; i < series.end; ++i) {
        const double residual = point[series.scaler] - log_catchability_[i];
        if (rate_[i] < 1) {
          const double scale = 1 / ((1 - rate_[i]) * mortality_[i]);
          const double slope = rate_[i] * scale;
          residuals[i] = {residual, slope, 1, slope * (slope - mortality_[i] * scale)};
        } else {
          residuals[i] = series.gear == 3 ? Residual{.value = residual, .s = 1} : Residual{};
        }
      }
    }
  }

  std::vector<double> rate_;
  std::vector<double> mortality_;
  std::vector<double> log_catchability_;  ///< the ln q that each week implies
};

}  // namespace

std::unique_ptr<Term> make_baranov_effort(const Component& component, const Model& /*model*/) {
  return std::make_unique<BaranovEffort>(component);
}

}  // namespace runrecon
