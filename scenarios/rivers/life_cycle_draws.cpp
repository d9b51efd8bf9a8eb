#include "scenarios/rivers/life_cycle_draws.hpp"

#include <Eigen/Cholesky>

#include "datasets/river.hpp"
#include "estimators/state_space/posterior.hpp"
#include "forecast/goals/pinned_scale.hpp"
#include "forecast/life_cycle/life_cycle.hpp"
#include "support/error.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace runrecon::inline rivers {
namespace {

/// The sampler magnifies rounding, so the fit's last digits, which depend on the processor, go.
LifeCycleData rounded(LifeCycleData data) {
  const auto round_to = [](std::vector<double>& values, double parts) {
    for (double& value : values) value = std::round(value * parts) / parts;
  };
  for (auto* fish : {&data.escapement, &data.harvest}) {
    for (double& value : *fish) value = static_cast<float>(value);
  }
  round_to(data.escapement_cv, 1e6);
  round_to(data.escapement_correlation, 1e6);
  return data;
}

/// Moves a draw to another past, along the posterior's linear regression of its curve and broods on
/// its past (Beaumont, Zhang and Balding 2002). The draw keeps its own departure from that line.
///
/// A past is the record's mean ln escapement, which sets the size of the stock, and the ln
/// escapements of the last years, which spawned the fish at sea or returned with their siblings.
/// Single earlier years are left out: their errors would flatten the curve.
class PastRegression {
 public:
  PastRegression(const LifeCycleFit& fit, const std::vector<int>& years)
      : fit_(fit), years_(years) {
    const auto count = static_cast<Eigen::Index>(fit.draws.size());
    Eigen::MatrixXd pasts(past_of(fit.draws[0]).size(), count);
    Eigen::MatrixXd states(state_of(fit.draws[0]).size(), count);
    for (Eigen::Index d = 0; d < count; ++d) {
      pasts.col(d) = past_of(fit.draws[d]);
      states.col(d) = state_of(fit.draws[d]);
    }
    pasts.colwise() -= pasts.rowwise().mean().eval();
    const Eigen::MatrixXd squares = pasts * pasts.transpose();
    slopes_ = squares.llt().solve(pasts * states.transpose());
  }

  LifeCycleDraw moved(LifeCycleDraw draw, const std::vector<double>& escapement) const {
    const Eigen::VectorXd state =
        state_of(draw) + slopes_.transpose() * (past_of(escapement) - past_of(draw));
    draw.log_alpha = std::exp(state[0]);
    draw.beta = std::exp(state[1]);
    draw.residuals.back() = state[2];
    draw.log_recruits.assign(state.begin() + 3, state.end());
    return draw;
  }

 private:
  /// ln α and β are above zero, so their logarithms are moved.
  static Eigen::VectorXd state_of(const LifeCycleDraw& draw) {
    Eigen::VectorXd state(3 + draw.log_recruits.size());
    state.head(3) << std::log(draw.log_alpha), std::log(draw.beta), draw.residuals.back();
    std::ranges::copy(draw.log_recruits, state.begin() + 3);
    return state;
  }

  Eigen::VectorXd past_of(const std::vector<double>& escapement) const {
    const auto count = static_cast<Eigen::Index>(escapement.size());
    const Eigen::Index recent = std::min<Eigen::Index>(fit_.ages.back(), count - 1);
    Eigen::VectorXd logs(count);
    for (Eigen::Index y = 0; y < count; ++y) logs[y] = std::log(escapement[y]);
    Eigen::VectorXd past(1 + recent);
    past << logs.mean(), logs.tail(recent);
    return past;
  }

  Eigen::VectorXd past_of(const LifeCycleDraw& draw) const {
    std::vector<double> escapement;
    escapement.reserve(years_.size());
    for (const int year : years_) escapement.push_back(draw.spawners[year - fit_.first_year]);
    return past_of(escapement);
  }

  const LifeCycleFit& fit_;
  const std::vector<int>& years_;
  Eigen::MatrixXd slopes_;  ///< [past, state]
};

}  // namespace

Notes add_life_cycles(const Dataset& record, const Model& model, const Source& ages, int seed,
                      DrawnRivers& drawn) {
  Fit runs = fit(record, model, {.covariance = true});
  // A fit that collapsed has no errors for its escapements.
  if (runs.status != Status::converged)
    runs = fit(record, state_space_version(model), {.covariance = true});
  Notes notes = unpin_scale(record, runs);
  AgeOptions options{.otherwise = YearsAre::calendar};
  if (const auto river = river_given_for(ages, "")) options.columns = river->age_columns;
  const LifeCycleTable table =
      read_life_cycle_table(parse_age_sheet(ages.text, ages.name, options), options);
  const LifeCycleData data = rounded(life_cycle_data(table, record.years, runs));
  const LifeCycleFit cycle = fit_life_cycle(data, {.seed = seed, .maturity_drift = true});
  if (!cycle.good())
    throw InputError(ages.name, "these ages give no life cycle that can be trusted, because " +
                                    join(cycle.faults, ", and "));

  const PastRegression regression(cycle, record.years);
  const size_t count = cycle.ages.size();
  for (size_t r = 0; r < drawn.rivers.size(); ++r) {
    const LifeCycleDraw one = regression.moved(
        cycle.draws[r * cycle.draws.size() / drawn.rivers.size()], drawn.rivers[r].escapement);
    std::vector<double> recruits = one.maturity;
    for (size_t i = 0; i < recruits.size(); ++i)
      recruits[i] *= std::exp(one.log_recruits[i / count]);
    drawn.rivers[r].life_cycle = {cycle.ages,
                                  one.log_alpha,
                                  one.beta,
                                  one.phi,
                                  one.sigma,
                                  one.concentration,
                                  one.drift_sd,
                                  std::move(recruits),
                                  one.residuals.back(),
                                  one.expected_maturity};
  }
  const std::string prefix = stem_of(ages.name) + ": ";
  notes.append(data.notes, prefix);
  notes.append(cycle.prior_edges, prefix);
  return notes;
}

}  // namespace runrecon::inline rivers
