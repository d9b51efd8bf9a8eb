#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <boost/math/tools/roots.hpp>

#include "estimators/cautions.hpp"
#include "estimators/diagnostics/diagnostics.hpp"
#include "estimators/likelihood/solvers/search.hpp"
#include "estimators/method.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

struct Profile {
  double lower = kMissing;
  double upper = kMissing;
  std::vector<std::pair<double, double>> curve;  ///< value, and the rise in the objective
  std::vector<std::string> remarks;
};

/// Holds one parameter at a series of values and minimises over the rest.
class Profiler {
 public:
  Profiler(const Dataset& data, const Model& model, const Solution& best, int index,
           double critical_z)
      : problem_(data, model), best_(best), index_(index), critical_z_(critical_z) {
    lowest_ = problem_.parameters().lower[index];
    highest_ = problem_.parameters().upper[index];
  }

  Profile run(double se) {
    profile_.curve.emplace_back(best_.values[index_], 0);
    const double step = std::clamp(present(se) ? se / 3 : 0.05, 1e-4, 0.2);
    profile_.lower = find_limit(-step, "lower");
    profile_.upper = find_limit(step, "upper");
    std::sort(profile_.curve.begin(), profile_.curve.end());
    const auto below = [](const auto& point) { return point.second < -1e-4; };
    if (std::any_of(profile_.curve.begin(), profile_.curve.end(), below)) {
      profile_.remarks.emplace_back("the profile found a lower objective than the fit");
    }
    return std::move(profile_);
  }

 private:
  /// The rise in the objective at `value`, searching from `values` and leaving the solution there.
  double rise_at(double value, std::vector<double>& values) {
    problem_.set_bounds(index_, value, value);
    problem_.clamp(values);
    bool used_fallback = false;
    Solution solution = minimise(problem_, values, used_fallback);
    values = std::move(solution.values);
    return is_settled(solution) ? solution.nll - best_.nll : kMissing;
  }

  double give_up(const std::string& remark) {
    profile_.remarks.push_back(remark);
    return kMissing;
  }

  /// Where the rise reaches `target`, between a value below it and one above. Missing if a refit
  /// fails. Each refit starts from `inside`, the solution at `inner`.
  double bisect(double inner, double outer, const std::vector<double>& inside, double target) {
    bool failed = false;
    const auto excess = [&](double value) {
      if (value == inner || value == outer) return value == inner ? -1.0 : 1.0;
      std::vector<double> values = inside;
      const double rise = rise_at(value, values);
      failed = !present(rise);
      return failed ? 0 : rise - target;  // 0 ends the search
    };
    const auto close_enough = [&](double low, double high) {
      return high - low < 2e-5 * std::abs(outer - inner);
    };
    const auto [low, high] = boost::math::tools::bisect(excess, std::min(inner, outer),
                                                        std::max(inner, outer), close_enough);
    return failed ? kMissing : (low + high) / 2;
  }

  /// Walks outwards until the objective has risen by z² / 2, then bisects the last step.
  double find_limit(double step, const std::string& side) {
    constexpr int kMostSteps = 60;
    const double target = square(critical_z_) / 2;
    const std::string failed = "a refit failed on the " + side + " side";
    double inner = best_.values[index_];
    std::vector<double> inside = best_.values;
    for (int count = 0; count < kMostSteps; ++count, step *= 1.1) {
      double outer = std::clamp(inner + step, lowest_, highest_);
      if (outer == inner) {
        profile_.remarks.push_back("the " + side + " limit is the parameter's bound");
        return inner;
      }
      std::vector<double> values = inside;
      const double rise = rise_at(outer, values);
      if (!present(rise)) return give_up(failed);
      profile_.curve.emplace_back(outer, rise);
      if (rise < target) {
        inner = outer;
        inside = std::move(values);
        continue;
      }
      const double limit = bisect(inner, outer, inside, target);
      return present(limit) ? limit : give_up(failed);
    }
    return give_up("no " + side + " limit was found");
  }

  Problem problem_;
  const Solution& best_;
  int index_;
  double critical_z_;
  double lowest_ = 0;
  double highest_ = 0;
  Profile profile_;
};

std::vector<int> choose(const Parameters& parameters, std::vector<std::string> patterns) {
  if (patterns.empty()) patterns = {"log_run"};
  std::vector<int> chosen;
  for (const auto& given : patterns) {
    const std::string pattern = parse_integer(given) ? "log_run[" + given + "]" : given;
    std::vector<std::string> names;
    bool matched = false;
    for (int i = parameters.size() - 1; i >= 0; --i) {
      if (!parameters.is_estimated(i)) continue;
      names.push_back(parameters.names[i].text());
      if (!parameters.names[i].matches(pattern) && !parameters.names[i].matches("log_" + pattern))
        continue;
      matched = true;
      chosen.push_back(i);
    }
    if (!matched) {
      throw InputError(
          "the parameter " + quote(given),
          "matches no estimated parameter; one that is fixed or has no data has no profile. " +
              valid_choices(pattern, names));
    }
  }
  std::sort(chosen.begin(), chosen.end());
  chosen.erase(std::unique(chosen.begin(), chosen.end()), chosen.end());
  return chosen;
}

/// Of the last run that was profiled, or else of the first parameter.
void add_answer(const Table& intervals, const std::vector<Profile>& profiles, Document& document) {
  if (profiles.empty()) return;
  size_t shown = 0;
  for (size_t row = 0; row < intervals.rows(); ++row) {
    if (present(intervals.number("year", row))) shown = row;
  }
  const auto cell = [&](const char* name) { return format_cell(intervals.column(name), shown); };
  document.lead.push_back(fmt::format(
      "The profile interval of {} is {} to {}, and its Wald interval {} to {}.",
      present(intervals.number("year", shown)) ? "the " + cell("year") + " run" : cell("parameter"),
      cell("lower"), cell("upper"), cell("wald_lower"), cell("wald_upper")));
  const auto remarked = std::count_if(profiles.begin(), profiles.end(),
                                      [](const Profile& one) { return !one.remarks.empty(); });
  if (remarked > 0) {
    document.lead.push_back(fmt::format("Read the table's remark for {} of the {} profiles.",
                                        remarked, profiles.size()));
  }
}

}  // namespace

Document diagnose_profile(const Dataset& data, const Model& model, const ProfileOptions& options) {
  if (const char* cause = offers_of(model).why_no_profiles) throw InputError(model.name, cause);
  if (!(options.level > 0 && options.level < 1))
    throw InputError("the intervals' level must be between 0 and 1, such as 0.95");
  const Fit result = reference_fit(data, model);
  Problem problem(data, model);
  // A profile is measured from the optimum itself, which the agency's search stops short of.
  const Solution best = newton_search(problem, result.parameters);
  const Parameters& parameters = problem.parameters();
  const std::vector<int> chosen = choose(parameters, options.parameters);
  const double z = normal_quantile((1 + options.level) / 2);
  std::vector<Profile> profiles(chosen.size());
  tbb::parallel_for(size_t{0}, chosen.size(), [&](size_t i) {
    profiles[i] =
        Profiler(data, model, best, chosen[i], z).run(std::sqrt(result.variances[chosen[i]]));
  });

  Table intervals{"intervals",
                  fmt::format("{:g}% profile-likelihood and Wald limits, on the natural scale.",
                              100 * options.level),
                  {{"parameter", Style::text},
                   {"estimate", Style::general},
                   {"lower", Style::general},
                   {"upper", Style::general},
                   {"wald_lower", Style::general},
                   {"wald_upper", Style::general},
                   {"remark", Style::text},
                   {"year", Style::year}}};
  Table curves{"curves",
               "The rise in the objective along each profile.",
               {{"parameter", Style::text}, {"value", Style::general}, {"delta_nll"}}};
  for (size_t i = 0; i < chosen.size(); ++i) {
    const std::string text = parameters.names[chosen[i]].text();
    const bool is_log = text.starts_with("log_");
    const std::string name = text.substr(is_log ? 4 : 0);
    const auto natural = [&](double value) { return is_log ? std::exp(value) : value; };
    const double estimate = best.values[chosen[i]];
    const double margin = z * std::sqrt(result.variances[chosen[i]]);
    const bool is_run = parameters.names[chosen[i]].family == "log_run";
    const double least =
        is_run ? result.harvest[chosen[i] / problem.years().block_size()] : -kInfinity;
    intervals.add_row({name, natural(estimate), natural(profiles[i].lower),
                       natural(profiles[i].upper), std::max(natural(estimate - margin), least),
                       natural(estimate + margin), join(profiles[i].remarks, "; "),
                       is_run ? parameters.names[chosen[i]].year : kMissing});
    for (const auto& [value, rise] : profiles[i].curve)
      curves.add_row({name, natural(value), rise});
  }
  Document document = diagnostic_document("Likelihood profiles", data, model);
  document.notes.append(fit_warnings(data, result));
  add_answer(intervals, profiles, document);
  document.facts.emplace_back("level", options.level);
  document.tables = {intervals, curves};
  return document;
}

}  // namespace runrecon
