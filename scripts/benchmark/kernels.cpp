#include <benchmark/benchmark.h>

#include <numeric>

#include "datasets/io.hpp"
#include "estimators/fit.hpp"
#include "estimators/likelihood/solvers/start.hpp"
#include "scenarios/study.hpp"
#include "support/vector_math.hpp"

namespace runrecon {
namespace {

constexpr size_t kCounts = 412;  // as in kuskokwim-2017

template <class Work>
void repeat(benchmark::State& state, Work work) {
  while (state.KeepRunning()) {
    work();
    benchmark::ClobberMemory();
  }
}

struct Kuskokwim {
  explicit Kuskokwim(const benchmark::State& state)
      : model(load_model(state.range(0) == 0 ? "lognormal-2018" : "negbin-2014")) {}

  Dataset data = load_dataset("kuskokwim-2017");
  Model model;
  Problem problem{data, model};
  std::vector<double> start = starting_values(problem);
};

std::vector<double> counts() {
  std::vector<double> values(kCounts);
  std::iota(values.begin(), values.end(), 50.5);
  return values;
}

void log_of_counts(benchmark::State& state) {
  const auto in = counts();
  auto out = in;
  repeat(state, [&] { vector_log(in, out); });
}

void gamma_family_of_counts(benchmark::State& state) {
  const auto in = counts();
  std::vector<std::vector<double>> out(3, in);
  repeat(state, [&] { gamma_family(in, out[0], out[1], out[2]); });
}

void normal_draws(benchmark::State& state) {
  auto out = counts();
  repeat(state, [&] { Random(1, 1).normals(Noise::observation, 0, 0, out); });
}

void set_up(benchmark::State& state) {
  const Kuskokwim river(state);
  repeat(state, [&] { benchmark::DoNotOptimize(Problem(river.data, river.model).size()); });
}

void start_values(benchmark::State& state) {
  Kuskokwim river(state);
  repeat(state, [&] { river.start = starting_values(river.problem); });
}

void derivatives(benchmark::State& state) {
  Kuskokwim river(state);
  repeat(state, [&] { river.problem.differentiate(river.start); });
}

void derivatives_and_step(benchmark::State& state) {
  Kuskokwim river(state);
  Derivatives& at = river.problem.derivatives();
  const std::vector<char> held(river.start.size());
  auto step = river.start;
  repeat(state, [&] {
    river.problem.differentiate(river.start);
    at.hessian.factorise(at.gradient, held);
    at.hessian.newton_step(step);
  });
}

void whole_fit(benchmark::State& state) {
  const Kuskokwim river(state);
  repeat(state, [&] { benchmark::DoNotOptimize(fit(river.data, river.model)); });
}

void simulate_stocks(benchmark::State& state) {
  const Study study = load_study("panel");
  repeat(state, [&] { benchmark::DoNotOptimize(study.truth(1, 1)); });
}

void sample_data(benchmark::State& state) {
  const Study study = load_study("panel");
  const Truth truth = study.truth(1, 1);
  repeat(state, [&] { benchmark::DoNotOptimize(study.data(1, 1, truth, 1)); });
}

BENCHMARK(log_of_counts);
BENCHMARK(gamma_family_of_counts);
BENCHMARK(normal_draws);
BENCHMARK(set_up)->ArgName("negbin")->DenseRange(0, 1);
BENCHMARK(start_values)->ArgName("negbin")->DenseRange(0, 1);
BENCHMARK(derivatives)->ArgName("negbin")->DenseRange(0, 1);
BENCHMARK(derivatives_and_step)->ArgName("negbin")->DenseRange(0, 1);
BENCHMARK(whole_fit)->ArgName("negbin")->DenseRange(0, 1);
BENCHMARK(simulate_stocks);
BENCHMARK(sample_data);

}  // namespace
}  // namespace runrecon
