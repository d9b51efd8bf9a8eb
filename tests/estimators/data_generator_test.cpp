#include "estimators/data_generator.hpp"

#include <algorithm>

#include "estimators/details.hpp"
#include "estimators/draws.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"
#include "tests/estimators/fitting.hpp"

namespace runrecon {
namespace {

RandomSource source_of(int replicate) {
  return [random = Random(1, replicate)](Variate kind, std::string_view stream,
                                         std::span<double> out) {
    (kind == Variate::normal ? random.normals(Noise::observation, stable_hash(stream), 0, out)
                             : random.uniforms(Noise::observation, stable_hash(stream), 0, out));
  };
}

TEST(Draws, HaveTheirDistributionsMoments) {
  std::vector<double> normals(100'000);
  std::vector<double> uniforms(normals.size());
  source_of(1)(Variate::normal, "a", normals);
  source_of(1)(Variate::uniform, "b", uniforms);
  Moments counts;
  Moments beyond;
  for (size_t i = 0; i < normals.size(); ++i) {
    counts.add(draw_negative_binomial(50, 2.5, {normals[i], uniforms[i]}));
    beyond.add(std::abs(draw_student_t(4, {normals[i], uniforms[i]})) > student_t95(4) ? 1 : 0);
  }
  EXPECT_NEAR(counts.mean(), 50, 4 * counts.se());
  EXPECT_NEAR(counts.sd() / std::sqrt(50 + 50 * 50 / 2.5), 1, 0.015);
  EXPECT_NEAR(beyond.mean(), 0.05, 4 * beyond.se());
}

/// The root mean square error of ln run over the root mean square of its standard error.
double error_over_standard_error(const Dataset& data, const Model& model, int replicates) {
  const Fit truth = fit(data, model);
  const DataGenerator generator(data, model, truth);
  Moments squared_error;
  Moments variance;
  for (int replicate = 1; replicate <= replicates; ++replicate) {
    const Fit result = fit(generator.draw(source_of(replicate)), model);
    if (result.status != Status::converged) continue;
    for (size_t y = 0; y < truth.run.size(); ++y) {
      if (!present(result.log_run_se[y])) continue;
      squared_error.add(square(std::log(result.run[y] / truth.run[y])));
      variance.add(square(result.log_run_se[y]));
    }
  }
  EXPECT_GT(variance.count(), 0.9 * replicates * data.year_count()) << model.name;
  return std::sqrt(squared_error.mean() / variance.mean());
}

TEST(SelfTest, TheSpreadOfTheEstimatesAgreesWithTheirStandardErrors) {
  // Maximum likelihood understates variances by the share of the data that its parameters use.
  EXPECT_NEAR(error_over_standard_error(real(), Model(), 300), std::sqrt(456.0 / (456 - 64)), 0.05);
  EXPECT_NEAR(
      error_over_standard_error(load_dataset("nushagak-2020"), load_model("nushagak-2020"), 200), 1,
      0.05);
  // The fitted runs are smoother than the model's own, and so a little easier to recover.
  EXPECT_NEAR(error_over_standard_error(real(), load_model("state-space"), 300), 1, 0.1);
}

TEST(SelfTest, TheOldModelsStandardErrorsAreRightWhenItsDispersionsAreKnown) {
  for (const char* name : {"negbin-2012", "negbin-2014"}) {
    Model model = load_model(name);
    const Table parameters = describe_fit(real(), model, fit(real(), model)).table("parameters");
    for (size_t row = 0; row < parameters.rows(); ++row) {
      const std::string& parameter = parameters.text("parameter", row);
      if (parameter.starts_with("log_s"))
        model.fixed.push_back({parameter, parameters.number("estimate", row)});
    }
    EXPECT_NEAR(error_over_standard_error(real(), model, 300), 1, 0.05) << name;
  }
}

TEST(DataGenerator, KeepsTheScheduleAndTheHarvestAndGivesTheSameDataForTheSameNumbers) {
  for (const char* name : {"lognormal-2018", "negbin-2014", "state-space"}) {
    const Model model = load_model(name);
    const Fit truth = fit(real(), model);
    const DataGenerator generator(real(), model, truth);
    const Dataset drawn = generator.draw(source_of(1));
    EXPECT_EQ(to_csv(drawn), to_csv(generator.draw(source_of(1))));
    EXPECT_NE(to_csv(drawn), to_csv(generator.draw(source_of(2))));
    EXPECT_EQ(drawn.harvest(), real().harvest());
    const Table before = describe_fit(real(), model, truth).table("residuals");
    const Table after = describe_fit(drawn, model, fit(drawn, model)).table("residuals");
    EXPECT_EQ(after.column("series").texts, before.column("series").texts);
    EXPECT_EQ(after.column("year").numbers, before.column("year").numbers);
  }
}

TEST(DataGenerator, WithoutNoiseGivesDataThatTheTruthFitsExactly) {
  const auto no_noise = [](Variate kind, std::string_view, std::span<double> out) {
    std::fill(out.begin(), out.end(), kind == Variate::normal ? 0 : 0.5);
  };
  for (const std::string term : {"cpue", "baranov-catch", "baranov-effort"}) {
    const Model model = model_of("fishery.term = '" + term + "'");
    const Fit truth = fit(real(), model);
    const Dataset drawn = DataGenerator(real(), model, truth).draw(no_noise);
    const Table residuals = describe_fit(drawn, model, truth).table("residuals");
    for (size_t row = 0; row < residuals.rows(); ++row) {
      const bool is_rounded = present(residuals.number("implied_escapement", row));
      EXPECT_NEAR(residuals.number("observed", row), residuals.number("fitted", row),
                  is_rounded ? 0.5 : 1e-6);
    }
  }
}

TEST(DataGenerator, RefusesAFitWithoutRuns) {
  const Dataset data = without(real(), {"In.river"});
  EXPECT_TRUE(
      refuses([&] { return DataGenerator(data, Model(), fit(data, Model())); }, {"unidentified"}));
}

}  // namespace
}  // namespace runrecon
