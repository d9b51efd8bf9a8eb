#include "estimators/state_space/objective.hpp"

#include <algorithm>

namespace runrecon::state_space {
namespace {

std::vector<int> estimated_parameters(const Structure& structure) {
  std::vector<int> estimated;
  for (const Penalty& penalty : structure.penalties) {
    if (!structure.parameters.is_fixed(penalty.parameter)) estimated.push_back(penalty.parameter);
  }
  return estimated;
}

std::vector<int> places_in(const std::vector<int>& chosen, int count) {
  std::vector<int> places(count, -1);
  for (int i = 0; i < std::ssize(chosen); ++i) places[chosen[i]] = i;
  return places;
}

bool observes_passage(const Structure& structure) {
  return std::any_of(structure.components.begin(), structure.components.end(),
                     [](const Component& part) { return part.quantity == kPassage; });
}

// A part's own parameter number `own`, or 0 where the model does not have it.

Dual variance_at(std::span<const double> values, int log_sd, int own) {
  if (log_sd < 0) return {};
  const double variance = std::exp(2 * values[log_sd]);
  return {variance, own, 2 * variance};
}

Dual correlation_at(std::span<const double> values, int atanh, int own) {
  if (atanh < 0) return {};
  const double correlation = std::tanh(values[atanh]);
  return {correlation, own, 1 - square(correlation)};
}

}  // namespace

Objective::Objective(const Structure& structure)
    : structure_(structure),
      estimated_(estimated_parameters(structure)),
      column_(places_in(estimated_, structure.parameters.size())),
      levels_{&escapement_, &run_},
      run_process_(structure.years(), true,
                   columns_of(structure.run_sd, structure.run_lag1, structure.run_lag2)),
      mode_(structure, escapement_, run_, observes_passage(structure) ? &passage_ : nullptr),
      decay_(structure.years()),
      score_(round_up_to_tile(static_cast<int>(estimated_.size()))) {
  const int years = structure.years();
  // Where a link is switched off, its two levels are one.
  Level* counts = structure.common_drift >= 0 ? &counts_ : &escapement_;
  Level* surveys = structure.survey_effect >= 0 ? &surveys_ : counts;
  const auto add_link = [&](const char* name, Level* upper, Level* lower, int sd, int correlation) {
    if (upper == lower) return;
    levels_.push_back(upper);
    links_.push_back({name, upper, lower, sd, correlation,
                      Autoregression(years, false, columns_of(sd, correlation, -1))});
    Link& link = links_.back();
    for (Matrix* one : {&link.conditional, &link.passed, &link.following, &link.effect_covariance})
      one->resize(years, years);
  };
  links_.reserve(2);
  add_link("survey_effect", surveys, counts, structure.survey_effect, -1);
  add_link("common_drift", counts, &escapement_, structure.common_drift,
           structure.drift_correlation);
  if (observes_passage(structure)) levels_.push_back(&passage_);
  for (Level* level : levels_) level->covariance.resize(years, years);

  observed_.reserve(structure.parameters.size());
  for (const auto& part : structure.components) {
    Level* level = part.quantity == kRun       ? &run_
                   : part.quantity == kPassage ? &passage_
                   : is_survey(part)           ? surveys
                   : part.is_counts()          ? counts
                                               : &escapement_;
    const int drift = structure.drift_of(part);
    for (const auto& series : part.series) {
      const Columns columns =
          columns_of(series.dispersion, drift, drift < 0 ? -1 : structure.drift_correlation);
      observed_.push_back(
          {&part, &series, level, DriftingSeries(structure, part, series, columns)});
    }
  }
}

Columns Objective::columns_of(int first, int second, int third) const {
  return {place_of(first), place_of(second), place_of(third)};
}

double Objective::evaluate(std::span<const double> values, const Vector& log_escapement) {
  set_parameters(values);
  gather(log_escapement);
  double total = 0;
  for (Link& link : links_) total += integrate(link);
  if (!present(total) || !mode_.find()) return kMissing;
  total += mode_.guard() + mode_.half_log_determinant();
  for (auto link = links_.rbegin(); link != links_.rend(); ++link) pass_up(*link);
  total += evaluate_parts();
  pass_slopes_down();
  return total + add_penalties(values);
}

void Objective::set_parameters(std::span<const double> values) {
  const Dual correlation = correlation_at(values, structure_.drift_correlation, 2);
  decay_[0] = Dual(1);
  for (size_t gap = 1; gap < decay_.size(); ++gap) {
    // A power too small to matter would slow the arithmetic as it underflows.
    const bool is_negligible = gap > 2 && std::abs(decay_[gap - 1].value()) < 1e-30;
    decay_[gap] = is_negligible ? Dual() : decay_[gap - 1] * correlation;
  }
  for (Observed& one : observed_) {
    const double factor = square(one.multiplier);
    one.series.set(factor * variance_at(values, one.fit->dispersion, 0),
                   factor * variance_at(values, structure_.drift_of(*one.part), 1), decay_);
  }
  for (Link& link : links_)
    link.process.set(variance_at(values, link.sd, 0), correlation_at(values, link.correlation, 1),
                     {});
  run_process_.set(variance_at(values, structure_.run_sd, 0),
                   correlation_at(values, structure_.run_lag1, 1),
                   correlation_at(values, structure_.run_lag2, 2));
}

/// Sums each level's gradient and precision over the parts that observe it directly.
void Objective::gather(const Vector& log_escapement) {
  const int years = structure_.years();
  mode_.start_at(log_escapement);
  for (Link& link : links_) link.upper->start = log_escapement;
  for (Level* level : levels_) {
    level->starting_gradient.setZero(years);
    level->precision.setZero(years, years);
    level->gradient_slopes.setZero(years, score_.size());
  }
  run_process_.add_precision(run_.precision);
  add_applied(run_.starting_gradient, run_.precision, run_.start);
  for (Observed& one : observed_) one.series.add_to(*one.level);
  for (Level* level : levels_) mirror_upper_half(level->precision.data(), years);
}

/// Integrates out a link's upper level, and returns ln|M + Q| / 2.
double Objective::integrate(Link& link) {
  copy_to(link.conditional, link.upper->precision);
  link.process.add_precision(link.conditional);
  const double log_determinant = invert_symmetric(link.conditional, work_);
  link.following.setZero();
  link.process.add_multiplied(link.following, link.conditional, 1);
  transpose(link.passed.data(), link.following.data(), structure_.years());
  link.process.add_multiplied(link.lower->precision, link.passed, -1);
  link.process.add_precision(link.lower->precision);
  add_applied(link.lower->starting_gradient, link.passed, link.upper->starting_gradient);
  return log_determinant / 2;
}

void Objective::pass_up(Link& link) {
  Level& upper = *link.upper;
  const Level& lower = *link.lower;
  link.effect = lower.mode - lower.start;
  upper.mode = upper.start;
  add_applied(upper.mode, link.following, link.effect);
  add_applied(upper.mode, link.conditional, upper.starting_gradient, -1);
  link.effect = upper.mode - lower.mode;

  between_.setZero(structure_.years(), structure_.years());
  add_product(between_, link.following, lower.covariance);
  copy_to(upper.covariance, link.conditional);
  add_product(upper.covariance, between_, link.passed, true);
  for (int y = 0; y < structure_.years(); ++y) {
    for (int t = std::max(y - 2, 0); t <= y; ++t) {
      link.effect_covariance(y, t) =
          upper.covariance(y, t) + lower.covariance(y, t) - between_(y, t) - between_(t, y);
    }
  }
}

double Objective::add(const Contribution& contribution, const Columns& columns) {
  for (int k = 0; k < kOwnParameters; ++k) {
    if (columns[k] < 0) continue;
    score_[columns[k]] += contribution.objective.slope(k);
    for (int l = 0; l < kOwnParameters; ++l) {
      if (columns[l] >= 0)
        information_(columns[k], columns[l]) += contribution.slope_products[k][l] / 2;
    }
  }
  return contribution.objective.value();
}

double Objective::evaluate_parts() {
  score_.setZero();
  information_.setZero(score_.size(), score_.size());
  double total = run_objective_ =
      add(run_process_.evaluate(run_.mode, run_.covariance), run_process_.columns());
  for (int y = 0; y < structure_.years(); ++y)
    add_gradient_slopes(run_.gradient_slopes, y, run_process_.columns(), 1,
                        run_process_.gradient()[y]);
  for (Link& link : links_) {
    Autoregression& process = link.process;
    total += link.objective =
        add(process.evaluate(link.effect, link.effect_covariance), process.columns());
    for (int y = 0; y < structure_.years(); ++y) {
      add_gradient_slopes(link.upper->gradient_slopes, y, process.columns(), 1,
                          process.gradient()[y]);
      add_gradient_slopes(link.lower->gradient_slopes, y, process.columns(), -1,
                          process.gradient()[y]);
    }
  }
  for (Observed& one : observed_) {
    const Contribution own = one.series.evaluate(*one.level);
    total += one.objective = add(own, one.series.columns());
    one.multiplier_slope = own.objective.slope(0) + own.objective.slope(1);
  }
  return total;
}

/// What a level absorbs of the gradient slopes tells nothing about the parameters. Leaves the
/// level's response to them in `response_`.
void Objective::subtract_explained(const Matrix& covariance, const Matrix& gradient_slopes) {
  response_.setZero(gradient_slopes.rows(), gradient_slopes.cols());
  add_product(response_, covariance, gradient_slopes);
  add_dot_products(information_.data(), gradient_slopes.data(), response_.data(),
                   gradient_slopes.rows(), gradient_slopes.cols(), -0.5);
}

void Objective::pass_slopes_down() {
  for (Link& link : links_) {
    subtract_explained(link.conditional, link.upper->gradient_slopes);
    add_product(link.lower->gradient_slopes, link.passed, link.upper->gradient_slopes);
  }
  mode_.pass_slopes_down(score_);
  subtract_explained(escapement_.covariance, escapement_.gradient_slopes);
  sensitivity_ = -response_;
  for (int k = 0; k < std::ssize(estimated_); ++k)
    score_[k] += sensitivity_.col(k).dot(mode_.determinant_gradient());
  // A variance is exp(2 ln SD), whose own curvature adds twice the score. The average information
  // leaves that out, which matters most for a variance that the data would take to zero.
  for (int k = 0; k < std::ssize(estimated_); ++k) {
    if (structure_.parameters.names[estimated_[k]].family == "log_sd")
      information_(k, k) += 2 * std::max(score_[k], 0.0);
  }
}

double Objective::add_penalties(std::span<const double> values) {
  penalty_ = 0;
  if (!structure_.is_penalised) return 0;
  for (const Penalty& penalty : structure_.penalties) {
    const int k = column_[penalty.parameter];
    if (k < 0) continue;
    const auto& [other, origin, slope] = penalty.follows;
    const double centre = penalty.centre + (other < 0 ? 0 : slope * (values[other] - origin));
    const double distance = values[penalty.parameter] - centre;
    const double precision = 1 / square(penalty.sd);
    penalty_ += precision * square(distance) / 2;
    score_[k] += precision * distance;
    information_(k, k) += precision;
    const int l = other < 0 ? -1 : column_[other];
    if (l < 0) continue;
    score_[l] -= slope * precision * distance;
    information_(l, l) += square(slope) * precision;
    information_(l, k) = information_(k, l) -= slope * precision;
  }
  return penalty_;
}

}  // namespace runrecon::state_space
