#include "estimators/likelihood/parameter_covariance.hpp"

namespace runrecon::inline likelihood {

Table parameter_covariance_table(Problem& problem, const Fit& result) {
  Table table{"parameter_covariance",
              "The covariance of each pair of parameters that have a standard error.",
              {{"parameter", Style::text},
               {"other_parameter", Style::text},
               {"covariance", Style::general}}};
  const auto& names = problem.parameters().names;
  std::vector<char> held(problem.size());
  std::vector<int> shown;
  for (int i = 0; i < problem.size(); ++i) {
    held[i] = present(result.variances[i]) ? 0 : 1;
    if (held[i] == 0 && names[i].family != "log_run") shown.push_back(i);
  }
  std::vector<double> column(problem.size());
  for (const int i : shown) {
    // Column i of H⁻¹ is Newton's step for the gradient −eᵢ. Factorising overwrites the Hessian.
    std::vector<double> gradient(problem.size());
    gradient[i] = -1;
    problem.differentiate(result.parameters);
    Arrowhead& hessian = problem.derivatives().hessian;
    hessian.factorise(gradient, held);
    hessian.newton_step(column);
    for (const int j : shown) table.add_row({names[i].text(), names[j].text(), column[j]});
  }
  return table;
}

}  // namespace runrecon::inline likelihood
