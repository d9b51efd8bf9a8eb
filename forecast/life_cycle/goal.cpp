#include "forecast/life_cycle/goal.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "datasets/selection.hpp"
#include "forecast/goals/yield_profile.hpp"
#include "forecast/life_cycle/observations.hpp"
#include "forecast/sampler/tables.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

CredibleInterval interval_of(const LifeCycleFit& fit, const auto& quantity) {
  return credible_interval(values_of(fit, quantity));
}

auto of_curve(double RickerFit::*field, bool bias_correction = true) {
  return
      [=](const LifeCycleDraw& draw) { return goal_curve(draw.curve(), bias_correction).*field; };
}

/// The table's own, or else that of the model's data, with the mean shares in a year without ages.
RickerFit least_squares(const LifeCycleData& data) {
  if (present(data.least_squares.beta)) return data.least_squares;
  const size_t ages = data.ages.size();
  std::vector<Moments> means(ages);
  std::vector<double> shares = data.age_shares;
  for (size_t i = 0; i < shares.size(); ++i) {
    if (data.age_sample[i / ages] > 0) means[i % ages].add(shares[i]);
  }
  for (size_t i = 0; i < shares.size(); ++i) {
    if (data.age_sample[i / ages] == 0) shares[i] = means[i % ages].mean();
  }
  std::vector<double> runs = data.escapement;
  for (size_t y = 0; y < runs.size(); ++y) runs[y] += data.harvest[y];
  return fit_ricker(data.escapement, brood_returns(runs, shares, data.ages));
}

double mean_age(const LifeCycleDraw& draw, const std::vector<int>& ages, size_t brood) {
  double mean = 0;
  for (size_t a = 0; a < ages.size(); ++a) mean += ages[a] * draw.maturity[brood * ages.size() + a];
  return mean;
}

Table estimates_table(const LifeCycleFit& fit, const RickerFit& plain, bool corrected) {
  Table table{"estimates",
              "Posterior medians and 95% intervals, beside least squares.",
              {{"quantity", Style::text},
               {"estimate", Style::general},
               {"lower95", Style::general},
               {"upper95", Style::general},
               {"least_squares", Style::general}}};
  const auto add = [&](const char* name, const auto& quantity, double beside = kMissing) {
    const auto [median, lower, upper] = interval_of(fit, quantity);
    table.add_row({name, median, lower, upper, beside});
  };
  const RickerFit plain_goal = goal_curve(plain, corrected);
  add("s_msy", of_curve(&RickerFit::s_msy, corrected), plain_goal.s_msy);
  add("s_max", of_curve(&RickerFit::s_max, corrected), plain_goal.s_max);
  add("s_eq", of_curve(&RickerFit::s_eq, corrected), plain_goal.s_eq);
  add("log_alpha", &LifeCycleDraw::log_alpha, plain.log_alpha);
  add("beta", &LifeCycleDraw::beta, plain.beta);
  add("phi", &LifeCycleDraw::phi);
  add("sigma", &LifeCycleDraw::sigma);
  add("residual_sd", of_curve(&RickerFit::sigma), plain.sigma);
  if (fit.ages.size() > 1) add("concentration", &LifeCycleDraw::concentration);
  if (fit.draws[0].drift_sd > 0) add("drift_sd", &LifeCycleDraw::drift_sd);
  return table;
}

Table broods_table(const LifeCycleFit& fit, Style fish) {
  Table table{"broods",
              "Posterior medians by brood. `residual` is ln(return / median return), and the "
              "brood's own `log_alpha` is ln alpha plus that. The last broods are partly at sea.",
              {{"brood_year", Style::year},
               {"escapement", fish},
               {"return", fish},
               {"residual"},
               {"residual_lower95"},
               {"residual_upper95"},
               {"log_alpha"},
               {"log_alpha_lower95"},
               {"log_alpha_upper95"},
               {"mean_age", Style::general}}};
  const size_t early = fit.first_year - fit.first_brood;
  for (size_t b = early; b < fit.draws[0].residuals.size(); ++b) {
    const auto over = [&](const auto& quantity) { return interval_of(fit, quantity); };
    const CredibleInterval residual = over([&](const auto& draw) { return draw.residuals[b]; });
    const CredibleInterval own =
        over([&](const auto& draw) { return draw.log_alpha + draw.residuals[b]; });
    table.add_row({fit.first_brood + b,
                   over([&](const auto& draw) { return draw.spawners[b - early]; }).median,
                   std::exp(over([&](const auto& draw) { return draw.log_recruits[b]; }).median),
                   residual.median, residual.lower, residual.upper, own.median, own.lower,
                   own.upper,
                   over([&](const auto& draw) { return mean_age(draw, fit.ages, b); }).median});
  }
  return table;
}

Table draws_table(const LifeCycleFit& fit, bool corrected) {
  Table table{"draws", "Draws from the posterior. `beta` is for each fish, and is not scaled."};
  const auto add = [&](const char* name, const auto& quantity) {
    table.columns.push_back({name, Style::general, {}, values_of(fit, quantity)});
  };
  add("lnalpha", &LifeCycleDraw::log_alpha);
  add("beta", &LifeCycleDraw::beta);
  add("phi", &LifeCycleDraw::phi);
  add("sigma", &LifeCycleDraw::sigma);
  add("s_msy", of_curve(&RickerFit::s_msy, corrected));
  if (fit.ages.size() > 1) add("concentration", &LifeCycleDraw::concentration);
  if (fit.draws[0].drift_sd > 0) add("drift_sd", &LifeCycleDraw::drift_sd);
  number_draws(table);
  return table;
}

/// The goal is for the long run, so a stock that has lately been unlike itself needs a word.
void note_recent_broods(const LifeCycleFit& fit, const std::vector<int>& complete, Notes& notes) {
  constexpr int kRecent = 10;
  if (complete.size() < size_t{2} * kRecent) return;
  const auto recent = std::span(complete).last(kRecent);
  const auto mean_over = [&](std::span<const int> years, const auto& quantity) {
    Moments moments;
    for (const int y : years) moments.add(quantity(y + fit.first_year - fit.first_brood));
    return moments.mean();
  };
  const auto change_in = [&](const auto& quantity) {
    return interval_of(fit, [&](const LifeCycleDraw& draw) {
      const auto of_brood = [&](int b) { return quantity(draw, b); };
      return mean_over(recent, of_brood) -
             mean_over(std::span(complete).first(complete.size() - kRecent), of_brood);
    });
  };
  const auto is_clear = [](const CredibleInterval& change, double least) {
    return change.lower * change.upper > 0 && std::abs(change.median) > least;
  };
  const std::string broods = fmt::format("The broods of {}-{}", fit.first_year + recent.front(),
                                         fit.first_year + recent.back());
  const CredibleInterval yield =
      change_in([](const auto& draw, int b) { return draw.residuals[b]; });
  if (is_clear(yield, 0.3)) {
    notes.warn(fmt::format("{} returned {:.0f}% {} for their spawners than earlier ones.", broods,
                           100 * std::abs(std::expm1(yield.median)),
                           yield.median < 0 ? "fewer fish" : "more fish"),
               "The goal is for the long run, and takes that as a passing spell.");
  }
  const CredibleInterval age =
      change_in([&](const auto& draw, int b) { return mean_age(draw, fit.ages, b); });
  if (is_clear(age, 0.15) && fit.draws[0].drift_sd == 0) {
    notes.add({fmt::format("{} returned {:.2f} years {} than earlier ones.", broods,
                           std::abs(age.median), age.median < 0 ? "younger" : "older"),
               "This fit expects one maturity, but it can be left to drift.", "--maturity-drift"});
  }
}

void add_words(const LifeCycleData& data, const LifeCycleFit& fit, bool corrected,
               Document& document) {
  const CredibleInterval goal = interval_of(fit, of_curve(&RickerFit::s_msy, corrected));
  const auto complete = complete_broods(data);
  GoalSummary summary{goal.median,
                      goal.lower,
                      goal.upper,
                      fmt::format("a Bayesian life-cycle model of {}-{}{}", data.first_year,
                                  data.first_year + data.years() - 1,
                                  fit.draws[0].drift_sd > 0 ? " whose maturity drifts" : ""),
                      corrected,
                      interval_of(fit, of_curve(&RickerFit::s_msy, !corrected)).median};
  for (const int y : complete) {
    summary.fewest_spawners = std::fmin(summary.fewest_spawners, data.escapement[y]);
    summary.most_spawners = std::fmax(summary.most_spawners, data.escapement[y]);
  }
  open_goal(summary, document);
  Notes& notes = document.notes;
  note_assumed_errors(data.assumed, notes);
  notes.append(fit.prior_edges);
  note_recent_broods(fit, complete, notes);
  notes.append(data.notes);
  notes.add({fmt::format("The record spans {} whole broods.", complete.size()),
             "They are from " + data.source + "."});
}

[[noreturn]] void refuse(const LifeCycleData& data, const LifeCycleFit& fit) {
  std::vector<std::string> sentences{"there is no goal, because " + join(fit.faults, ", and ") +
                                     "."};
  sentences.emplace_back(
      "Ask for more draws. If that fails, the data may be too sparse for this model, or the CVs "
      "too large for the scatter.");
  for (const auto& edge : fit.prior_edges) sentences.push_back(edge);
  throw InputError(data.source, join(sentences, " "), "--draws");
}

}  // namespace

Document life_cycle_goal(const LifeCycleData& data, const LifeCycleOptions& options) {
  const LifeCycleFit fit = fit_life_cycle(data, options);
  if (!fit.good()) refuse(data, fit);
  std::vector<RickerFit> curves(fit.draws.size());
  const bool corrected = options.bias_correction;
  for (size_t d = 0; d < curves.size(); ++d)
    curves[d] = goal_curve(fit.draws[d].curve(), corrected);
  const auto median = [&](auto field) {
    return interval_of(fit, of_curve(field, corrected)).median;
  };
  const RickerFit central = ricker_curve(median(&RickerFit::log_alpha), median(&RickerFit::beta),
                                         median(&RickerFit::sigma));
  const double most = bounded_quantile(data.escapement, 1);
  const Table profile = yield_profile(central, curves, most);
  const Table estimates = estimates_table(fit, least_squares(data), corrected);
  std::vector<NamedMixing> checks;
  checks.reserve(fit.checks.size());
  for (const auto& [quantity, r_hat, bulk, tail] : fit.checks)
    checks.push_back({quantity, {r_hat, bulk, tail}});
  const Table chains = chains_table(checks, fit.draws.size(),
                                    {fit.transitions, fit.divergences, fit.depth_limit_hits});
  Document document{.facts = {{"source", data.source},
                              {"method", "life-cycle"},
                              {"brood_count", complete_broods(data).size()},
                              {"seed", options.seed},
                              {"transitions", fit.transitions},
                              {"divergences", fit.divergences},
                              {"depth_limit_hits", fit.depth_limit_hits},
                              {"state_r_hat", fit.state_r_hat}},
                    .tables = {estimates, yield_ranges(profile), chains, profile,
                               broods_table(fit, fish_style(most)), draws_table(fit, corrected)}};
  add_words(data, fit, corrected, document);
  for (size_t row = 0; row < estimates.rows(); ++row)
    document.facts.emplace_back(estimates.text("quantity", row), estimates.number("estimate", row));
  return document;
}

}  // namespace runrecon
