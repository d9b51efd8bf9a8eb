#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "datasets/dataset.hpp"
#include "estimators/layout/component_values.hpp"
#include "estimators/likelihood/term.hpp"

namespace runrecon::inline likelihood {

/// A model applied to a data set: its parameters, and the objective as a sum of terms.
/// Once built, it evaluates without allocating. One thread at a time may use it.
class Problem {
 public:
  /// Throws InputError if the data lack something that the model needs.
  Problem(const Dataset& data, const Model& model);

  /// Whether the schedule alone laid this problem out, with nothing left out and no bound moved.
  bool can_refill() const { return can_refill_; }
  /// Becomes the problem of the same model and other data on the same schedule; see fitter.hpp.
  void refill(const Dataset& data, const Model& model, const PooledWeeks& weeks);

  const Parameters& parameters() const { return parameters_; }
  const std::vector<Component>& components() const { return components_; }
  const YearModel& years() const { return years_; }
  const std::vector<std::string>& notes() const { return notes_; }
  Term& term(size_t component) { return *terms_[component]; }
  /// Tries a term that is not among the registered likelihoods.
  void set_term(size_t component, std::unique_ptr<Term> term) {
    terms_[component] = std::move(term);
  }
  int size() const { return parameters_.size(); }
  /// The index of a year's ln N.
  int log_run_index(int year) const { return year * years_.block_size(); }
  /// Whether anything ties the runs to numbers of fish.
  bool is_identified() const { return !components_.empty(); }

  void set_bounds(int index, double lower, double upper);
  /// Moves each parameter inside its bounds.
  void clamp(std::span<double> values) const;

  /// The negative log-likelihood.
  double value(std::span<const double> values);
  /// The same, leaving the gradient and Hessian in `derivatives()`.
  double differentiate(std::span<const double> values);
  Derivatives& derivatives() { return derivatives_; }
  /// The largest gradient at the last `differentiate`, apart from those that push into a bound.
  double max_projected_gradient(std::span<const double> values) const;
  /// Sets the variances that have a closed-form optimum to it.
  void concentrate(std::span<double> values);

 private:
  std::vector<Component> set_up(const Dataset& data, const Model& model);
  void add_year_parameters(const Dataset& data, const Model& model);
  void bound_runs(const Dataset& data, const Model& model);
  void make_terms(const Model& model);
  void keep_rates_possible(const std::vector<Component>& components);
  void apply_rules(const Model& model);
  void apply_agency_bounds();
  Derivatives make_derivatives() const;

  bool can_refill_ = false;
  YearModel years_;
  Parameters parameters_;
  std::vector<std::string> notes_;
  std::vector<Component> components_;
  Derivatives derivatives_;
  std::vector<std::unique_ptr<Term>> terms_;
};

}  // namespace runrecon::inline likelihood
