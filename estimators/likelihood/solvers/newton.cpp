#include "estimators/likelihood/solvers/newton.hpp"

#include <algorithm>

#include "support/stop.hpp"

namespace runrecon::inline solvers {
namespace {

/// No parameter moves further in one step. They are logs, so this is a factor of e.
constexpr double kLongestStep = 1.0;
/// A parameter this near a bound, and pushing into it, is put on it.
constexpr double kNearBound = 1e-4;
/// Changes in the objective below this are rounding, chiefly in ln Γ of large counts.
constexpr double kRounding = 1e-8;
constexpr int kMostHalvings = 30;
constexpr int kMostIdleSteps = 5;

class Newton {
 public:
  Newton(Problem& problem, std::vector<double> start)
      : problem_(problem),
        bounds_(problem.parameters()),
        gradient_(problem.derivatives().gradient),
        hessian_(problem.derivatives().hessian),
        estimated_(start.size()),
        held_(start.size()),
        to_bound_(start.size()),
        step_(start.size()),
        trial_(start.size()),
        starting_gradient_(start.size()) {
    for (int i = 0; i < problem.size(); ++i) estimated_[i] = bounds_.is_estimated(i) ? 1 : 0;
    solution_.values = std::move(start);
    problem.clamp(solution_.values);
    solution_.nll = evaluate(solution_.values);
  }

  Solution run(int max_iterations) {
    int idle = 0;
    for (int iteration = 0;; ++iteration) {
      throw_if_stopped();
      find_step();
      if (solution_.max_gradient < kGradientTolerance || !std::isfinite(solution_.nll) ||
          iteration >= max_iterations || idle >= kMostIdleSteps) {
        break;
      }
      const double before = solution_.nll;
      if (!line_search()) {
        evaluate(solution_.values);
        find_step();
        break;
      }
      idle = before - solution_.nll < kRounding ? idle + 1 : 0;
    }
    return std::move(solution_);
  }

 private:
  double evaluate(const std::vector<double>& values) {
    ++solution_.evaluations;
    return problem_.differentiate(values);
  }

  void find_step() {
    // Plain pointers and selections let the loops vectorise: a gradient's sign is not predictable.
    const double* x = solution_.values.data();
    const double* gradient = gradient_.data();
    const double* lower = bounds_.lower.data();
    const double* upper = bounds_.upper.data();
    double* to_bound = to_bound_.data();
    const size_t size = held_.size();
    solution_.max_gradient = problem_.max_projected_gradient(solution_.values);
#pragma omp simd
    for (size_t i = 0; i < size; ++i) {
      const double down = lower[i] - x[i];
      const double up = upper[i] - x[i];
      to_bound[i] = gradient[i] > 0 ? down : up;
    }
    const double near = std::min(kNearBound, solution_.max_gradient);
    const char* estimated = estimated_.data();
    char* held = held_.data();
#pragma omp simd simdlen(16)
    for (size_t i = 0; i < size; ++i)
      held[i] = estimated[i] == 0 || std::abs(to_bound[i]) <= near ? 1 : 0;
    solution_.is_minimum = hessian_.factorise(gradient_, held_);
    solution_.expected_gain = 0;
    if (solution_.max_gradient < kGradientTolerance) return;
    hessian_.newton_step(step_);
    double* step = step_.data();
    double slope = 0;
#pragma omp simd reduction(+ : slope) simdlen(8)
    for (size_t i = 0; i < size; ++i) {
      step[i] = held[i] != 0 && gradient[i] != 0 ? to_bound[i] : step[i];
      slope += gradient[i] * step[i];
    }
    solution_.expected_gain = -slope / 2;
  }

  /// Halves the step, projected onto the bounds, until the objective falls enough (Armijo).
  bool line_search() {
    const auto& x = solution_.values;
    starting_gradient_ = gradient_;
    double longest = kLongestStep;
    const double* step = step_.data();
#pragma omp simd reduction(max : longest)
    for (size_t i = 0; i < x.size(); ++i)
      longest = std::abs(step[i]) > longest ? std::abs(step[i]) : longest;
    double length = kLongestStep / longest;
    for (int halving = 0; halving < kMostHalvings; ++halving, length /= 2) {
      for (size_t i = 0; i < x.size(); ++i) trial_[i] = x[i] + length * step_[i];
      problem_.clamp(trial_);
      double promised = 0;
#pragma omp simd reduction(+ : promised)
      for (size_t i = 0; i < x.size(); ++i) promised += starting_gradient_[i] * (trial_[i] - x[i]);
      const double nll = evaluate(trial_);
      if (nll <= solution_.nll + 1e-4 * std::min(promised, 0.0) + kRounding) {
        solution_.nll = nll;
        solution_.values.swap(trial_);
        return true;
      }
    }
    return false;
  }

  Problem& problem_;
  const Parameters& bounds_;
  const std::vector<double>& gradient_;
  Arrowhead& hessian_;
  Solution solution_;
  std::vector<char> estimated_, held_;
  /// The way to the bound that each parameter's gradient pushes it towards.
  std::vector<double> to_bound_;
  std::vector<double> step_, trial_, starting_gradient_;
};

}  // namespace

Solution newton_search(Problem& problem, std::vector<double> start, int max_iterations) {
  return Newton(problem, std::move(start)).run(max_iterations);
}

}  // namespace runrecon::inline solvers
