#include "estimators/likelihood/solvers/start.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "estimators/likelihood/likelihoods.hpp"
#include "support/simd.hpp"
#include "support/vector_math.hpp"

namespace runrecon::inline solvers {
namespace {

constexpr int kRounds = 3;
/// Each dispersion starts as if it had seen this many more residuals of this variance.
constexpr double kPriorResiduals = 3;
constexpr double kPriorVariance = 0.3;

class Starter {
 public:
  explicit Starter(const Problem& problem)
      : problem_(problem),
        years_(problem.years()),
        year_count_(years_.years()),
        values_(problem.size()) {
    std::fill(variance_.begin(), variance_.end(), kPriorVariance);
    for (int y = 0; y < year_count_; ++y)
      run_[y] = problem.parameters().lower[problem.log_run_index(y)];
    wide_exp(run_, run_);
    // A little above the floor, where the effort residual is not yet steep.
    for (int y = 0; y < year_count_; ++y) escapement_[y] = 1.02 * run_[y] - years_.harvest()[y];
    vector_log(escapement_, least_log_escapement_);
    for (const Quantity quantity : {kRun, kEscapement, kPassage}) {
      if (years_[quantity].log.empty()) continue;
      log_quantity_[quantity] = quantity == kEscapement ? log_escapement_ : take(year_count_);
      elasticity_[quantity] = take(year_count_);
      std::fill_n(elasticity_[quantity].begin(), year_count_, 1);
    }
  }

  std::vector<double> from_run(double run) {
    for (int y = 0; y < year_count_; ++y) {
      log_escapement_[y] = std::log(std::max(run - years_.harvest()[y], 1.0));
    }
    update_quantities();
    fit_series();
    return finish();
  }

  std::vector<double> from_data() {
    const double mean_harvest =
        std::accumulate(years_.harvest().begin(), years_.harvest().end(), 0.0) / year_count_;
    const double most =
        std::exp(*std::max_element(least_log_escapement_.begin(), least_log_escapement_.end()));
    std::fill(log_escapement_.begin(), log_escapement_.end(), std::log(mean_harvest + most));
    update_quantities();
    for (int round = 0; round < kRounds; ++round) {
      fit_scale();
      fit_series();
      fit_years(round > 0);
    }
    fit_series();
    return finish();
  }

 private:
  std::span<double> take(size_t count) {
    return std::exchange(unused_, unused_.subspan(count)).first(count);
  }

  bool is_absolute(const SeriesFit& series) const {
    return series.scaler < 0 || problem_.parameters().is_fixed(series.scaler);
  }

  void set_quantity(Quantity quantity, std::span<const double> fish) {
    for (int y = 0; y < year_count_; ++y) elasticity_[quantity][y] = escapement_[y] / fish[y];
    vector_log(fish, log_quantity_[quantity]);
  }

  /// The years are held as ln E, in which the counts are linear.
  void update_quantities() {
    for (int y = 0; y < year_count_; ++y)
      log_escapement_[y] = std::max(log_escapement_[y], least_log_escapement_[y]);
    wide_exp(log_escapement_, escapement_);
    for (int y = 0; y < year_count_; ++y) run_[y] = escapement_[y] + years_.harvest()[y];
    set_quantity(kRun, run_);
    if (!log_quantity_[kPassage].empty()) {
      const std::span<double> passage = log_quantity_[kPassage];
      for (int y = 0; y < year_count_; ++y) passage[y] = run_[y] - years_.harvest_below()[y];
      set_quantity(kPassage, passage);
    }
  }

  /// Sums each year's Gauss-Newton terms over the absolute series, the indices, or both.
  void sum_by_year(bool absolute, bool indices) {
    std::fill(pull_.begin(), pull_.end(), 0.0);
    std::fill(stiffness_.begin(), stiffness_.end(), 0.0);
    for (const auto& part : problem_.components()) {
      if (!part.measures_abundance()) continue;
      const double* log_quantity = log_quantity_[part.quantity].data();
      const double* elasticity = elasticity_[part.quantity].data();
      for (const auto& series : part.series) {
        if (!(is_absolute(series) ? absolute : indices)) continue;
        const double log_scale = series.scaler < 0 ? 0 : part.scaler_sign * scaler(series);
        const double weight =
            series.weight /
            (series.dispersion < 0 ? kAbsoluteVariance : variance_[series.dispersion]);
        for (const Observation& one : part.observations_of(series)) {
          const double slope = elasticity[one.year];
          const double weighted = weight * slope;
          pull_[one.year] += weighted * (one.log_index - log_quantity[one.year] - log_scale);
          stiffness_[one.year] += weighted * slope;
        }
      }
    }
  }

  double scaler(const SeriesFit& series) const {
    return is_absolute(series) ? problem_.parameters().lower[series.scaler]
                               : values_[series.scaler];
  }

  static double limited_step(double pull, double stiffness) {
    return stiffness > 0 ? std::clamp(pull / stiffness, -2.0, 2.0) : 0;
  }

  /// Moves all years together to meet the absolute series, which one year at a time does slowly.
  void fit_scale() {
    sum_by_year(true, false);
    const double step = limited_step(std::accumulate(pull_.begin(), pull_.end(), 0.0),
                                     std::accumulate(stiffness_.begin(), stiffness_.end(), 0.0));
    for (double& value : log_escapement_) value += step;
    update_quantities();
  }

  void fit_years(bool with_absolute) {
    sum_by_year(with_absolute, true);
    for (int y = 0; y < year_count_; ++y)
      log_escapement_[y] += limited_step(pull_[y], stiffness_[y]);
    update_quantities();
  }

  /// Each scaler from its mean residual, and each dispersion's variance from what is left.
  void fit_series() {
    std::fill(variance_.begin(), variance_.end(), kPriorResiduals * kPriorVariance);
    std::fill(residual_count_.begin(), residual_count_.end(), kPriorResiduals);
    for (const auto& part : problem_.components()) {
      if (!part.measures_abundance()) continue;
      const double* log_quantity = log_quantity_[part.quantity].data();
      for (const auto& series : part.series) {
        double sum = 0;
        double squares = 0;
        for (const Observation& one : part.observations_of(series)) {
          const double residual = one.log_index - log_quantity[one.year];
          sum += residual;
          squares += residual * residual;
        }
        const double count = series.end - series.begin;
        if (series.scaler >= 0) values_[series.scaler] = part.scaler_sign * sum / count;
        if (series.dispersion < 0) continue;
        variance_[series.dispersion] += squares - sum * sum / count;
        residual_count_[series.dispersion] += count;
        known_variance_[series.dispersion] = part.observations[series.begin].variance;
      }
    }
    for (size_t i = static_cast<size_t>(year_count_) * years_.block_size(); i < variance_.size();
         ++i) {
      variance_[i] /= residual_count_[i];
    }
  }

  std::vector<double> finish() {
    if (years_.block_size() == 1) {
      std::copy_n(log_quantity_[kRun].begin(), year_count_, values_.begin());
    } else {
      for (int y = 0; y < year_count_; ++y) years_.set_block(values_, y, run_[y]);
    }
    for (const auto& part : problem_.components()) {
      int last = -1;
      for (const auto& series : part.series) {
        const int index = series.dispersion;
        if (index < 0 || index == last) continue;
        values_[index] =
            part.likelihood->dispersion.start(variance_[index], known_variance_[index]);
        last = index;
      }
    }
    problem_.clamp(values_);
    return std::move(values_);
  }

  /// For series without a dispersion parameter: a CV of about 0.1.
  static constexpr double kAbsoluteVariance = 0.01;

  const Problem& problem_;
  const YearModel& years_;
  int year_count_;
  std::vector<double> values_;
  std::vector<std::array<double, 2>> by_series_ =
      std::vector<std::array<double, 2>>(values_.size());
  // The working arrays share one allocation: three by parameter, and up to eleven by year.
  std::vector<double> storage_ = std::vector<double>(3 * values_.size() + size_t{11} * year_count_);
  std::span<double> unused_ = storage_;
  std::span<double> variance_ = take(values_.size()), known_variance_ = take(values_.size()),
                    residual_count_ = take(values_.size());
  std::span<double> least_log_escapement_ = take(year_count_), log_escapement_ = take(year_count_),
                    escapement_ = take(year_count_), run_ = take(year_count_),
                    pull_ = take(year_count_), stiffness_ = take(year_count_);
  std::array<std::span<double>, kPassage + 1> log_quantity_, elasticity_;
};

}  // namespace

std::vector<double> starting_values(const Problem& problem, std::optional<double> run) {
  return wide_kernel([&] {
    Starter starter(problem);
    return run ? starter.from_run(*run) : starter.from_data();
  });
}

}  // namespace runrecon::inline solvers
