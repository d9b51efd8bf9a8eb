#pragma once

#include <optional>
#include <span>

#include "estimators/state_space/autoregression.hpp"
#include "estimators/state_space/drifting_series.hpp"
#include "estimators/state_space/joint_mode.hpp"

namespace runrecon::state_space {

/// The penalised restricted likelihood by Laplace's method, as a function of the variances and
/// correlations, with its exact score.
///
/// The levels form a chain:  surveys = counts + year effect,  counts = z + common drift.
/// An evaluation integrates out each series, and then each link of the chain from the top, which
/// leaves a problem in z alone. From its solution it passes modes and covariances back up, where
/// each part finds its share of the score. Last, the parts' gradient slopes go down the chain
/// again, to give the average information and how z moves with each parameter.
class Objective {
 public:
  /// A link, upper = lower + effect. With the upper level's precision M and the effect's Q, the
  /// upper level given the lower one has the covariance G = (M + Q)⁻¹ and moves by G Q with it. The
  /// lower level gains the precision Q − Q G Q.
  struct Link {
    std::string name;
    Level* upper;
    Level* lower;
    int sd, correlation;  ///< parameters
    Autoregression process;
    Matrix conditional;        ///< G
    Matrix passed, following;  ///< Q G and G Q
    Vector effect;
    Matrix effect_covariance;  ///< only its first three bands
    double objective = 0;
  };
  struct Observed {
    const Component* part;
    const SeriesFit* fit;
    Level* level;
    DriftingSeries series;
    double objective = 0;
    /// A factor on the SDs of its error and its drift, and nearly the objective's slope in its log.
    double multiplier = 1;
    double multiplier_slope = 0;
  };

  explicit Objective(const Structure& structure);
  Objective(const Objective&) = delete;
  Objective& operator=(const Objective&) = delete;

  /// The indices of the estimated parameters. The score and the matrices below follow this order,
  /// and are padded with zeros to a whole number of tiles.
  const std::vector<int>& estimated() const { return estimated_; }
  /// A parameter's place among those, or -1 for one that is fixed or is -1 itself.
  int place_of(int parameter) const { return parameter < 0 ? -1 : column_[parameter]; }

  /// The objective at these values of all the structure's parameters, searching for the mode from
  /// this ln escapement. Missing if there is no proper mode.
  double evaluate(std::span<const double> values, const Vector& log_escapement);

  void set_multiplier(size_t series, double multiplier) {
    observed_[series].multiplier = multiplier;
  }
  /// See JointMode.
  void linearise_at(const Vector& log_escapement) { mode_.linearise_at(log_escapement); }

  // As of the last evaluation.
  const Vector& score() const { return score_; }
  /// The average of the observed and the expected information, with the penalties' curvature.
  const Matrix& information() const { return information_; }
  /// The slope of the mode of z in each parameter: years by parameters.
  const Matrix& sensitivity() const { return sensitivity_; }
  const Level& escapement() const { return escapement_; }
  const Level& run() const { return run_; }
  const std::vector<Observed>& observed() const { return observed_; }
  const std::vector<Link>& links() const { return links_; }
  double run_objective() const { return run_objective_; }
  double penalty() const { return penalty_; }

 private:
  Columns columns_of(int first, int second, int third) const;
  void set_parameters(std::span<const double> values);
  void gather(const Vector& log_escapement);
  double integrate(Link& link);
  void pass_up(Link& link);
  double add(const Contribution& contribution, const Columns& columns);
  double evaluate_parts();
  void pass_slopes_down();
  void subtract_explained(const Matrix& covariance, const Matrix& gradient_slopes);
  double add_penalties(std::span<const double> values);

  const Structure& structure_;
  std::vector<int> estimated_;
  std::vector<int> column_;  ///< by parameter: its place in `estimated_`, or -1
  Level surveys_, counts_, escapement_, run_, passage_;
  std::vector<Level*> levels_;  ///< those in use
  std::vector<Link> links_;     ///< from the top
  std::vector<Observed> observed_;
  Autoregression run_process_;
  JointMode mode_;
  std::vector<Dual> decay_;
  Vector score_;
  Matrix information_, sensitivity_, response_;
  Matrix between_;  ///< the covariance of a link's upper level with its lower
  double run_objective_ = 0;
  double penalty_ = 0;
  std::vector<double> work_;
};

}  // namespace runrecon::state_space
