#include "scenarios/rivers/river_draws.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>

#include "estimators/state_space/posterior.hpp"
#include "forecast/sampler/chains.hpp"
#include "support/error.hpp"
#include "support/stop.hpp"
#include "support/text.hpp"

namespace runrecon::inline rivers {
namespace {

/// The first draws of each chain, which still remember its start.
constexpr int kDiscarded = 20;
constexpr int kDrawsAtFirst = 500;
constexpr int kMostDraws = 8000;
constexpr int kMostAttempts = 5;
/// Jumps are tried after two failures, or from the first with more coordinates than this.
constexpr size_t kMostWithoutJumps = 50;
constexpr int kJumps = 6;

/// Up to twice as far out as draws lie, but nearer while there is no density.
std::vector<double> starting_point(const RiverPosterior& posterior, const Random& random) {
  std::vector<double> start(posterior.size());
  std::vector<double> gradient(start.size());
  random.uniforms(Noise::posterior, stable_hash("start"), 0, start);
  for (double& value : start) value = 4 * value - 2;
  const LogDensity density = posterior.standard_density();
  for (int halving = 0; halving < 60 && !std::isfinite(density(start, gradient)); ++halving) {
    for (double& value : start) value /= 2;
  }
  return start;
}

/// The steps are set and not tuned, because tuning magnifies rounding, and each kind of processor
/// would then draw other rivers.
Chains run_chains(const RiverPosterior& posterior, double step, int draws, int jumps, int seed) {
  Chains chains =
      sample_chains({posterior.standard_density(),
                     [&](const Random& random) { return starting_point(posterior, random); },
                     std::vector<double>(posterior.size(), 1.0)},
                    {.warm_up = 0,
                     .draws = kDiscarded + draws,
                     .step = step,
                     .jump = std::bind_front(&RiverPosterior::jump, &posterior),
                     .jumps = jumps},
                    seed);
  std::vector<std::vector<double>> kept;
  for (size_t i = 0; i < chains.draws.size(); ++i) {
    if (i % (kDiscarded + draws) >= kDiscarded) kept.push_back(std::move(chains.draws[i]));
  }
  chains.draws = std::move(kept);
  return chains;
}

/// Keeps the chains' measures in `drawn`, and returns their faults.
std::vector<std::string> judge(const RiverPosterior& posterior, Chains chains, DrawnRivers& drawn) {
  for (auto& draw : chains.draws) draw = posterior.point_at(draw);
  std::vector<NamedMixing> parameters;
  drawn.effective = drawn.tail_effective = kInfinity;
  drawn.r_hat = 0;
  for (size_t k = 0; k < drawn.parameter_names.size(); ++k) {
    const Mixing mixing = mixing_of(chains.coordinate(k), kChains);
    parameters.push_back({drawn.parameter_names[k], mixing});
    drawn.effective = std::min(drawn.effective, mixing.effective_draws);
    drawn.tail_effective = std::min(drawn.tail_effective, mixing.tail_effective_draws);
    drawn.r_hat = std::max(drawn.r_hat, mixing.r_hat);
  }
  drawn.divergences = chains.divergences;
  drawn.depth_limit_hits = chains.depth_limit_hits;
  return faults_of(chains, parameters, chains.worst_r_hat(), "a project's multiplier");
}

}  // namespace

DrawnRivers draw_rivers(const Dataset& record, const Model& model,
                        const std::vector<Series>& others, int count, int seed) {
  RiverPosterior posterior(record, model);
  DrawnRivers drawn{std::vector<DrawnRiver>(count), posterior.parameter_names()};
  // On independent normals, about three in four moves of this length are accepted.
  double step = std::min(0.65, 1.6 / std::pow(static_cast<double>(posterior.size()), 0.25));
  int draws = std::max(kDrawsAtFirst, count / 2);
  Chains chains;
  for (int attempt = 1;; ++attempt) {
    const int jumps = attempt > 2 || posterior.size() > kMostWithoutJumps ? kJumps : 0;
    chains = run_chains(posterior, step, draws, jumps, seed);
    const auto faults = judge(posterior, chains, drawn);
    if (faults.empty()) break;
    if (attempt == kMostAttempts || draws == kMostDraws)
      throw InputError(record.name,
                       "this record cannot support plausible rivers: " + join(faults, ", and "));
    if (chains.divergences > chains.transitions / 500) {
      // Divergences that shorter steps do not end come from a singular point of Laplace's method.
      if (attempt == 2) posterior = RiverPosterior(record, model, true);
      step *= 0.6;
    } else {
      draws = std::min(kMostDraws, attempt == 1 ? draws + draws / 2 : 3 * draws);
      step *= 0.8;
    }
  }
  tbb::parallel_for(0, count, [&](int i) {
    throw_if_stopped();
    drawn.rivers[i] = posterior.river_at(
        chains.draws[i * chains.draws.size() / count], others,
        [random = Random(seed, i)](Variate /*always normal*/, std::string_view stream,
                                   std::span<double> out) {
          random.normals(Noise::posterior, stable_hash(stream), 0, out);
        });
  });
  return drawn;
}

}  // namespace runrecon::inline rivers
