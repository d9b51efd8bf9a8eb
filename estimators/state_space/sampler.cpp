#include "estimators/draws.hpp"
#include "estimators/state_space/state_space.hpp"
#include "estimators/state_space/structure.hpp"

namespace runrecon::state_space {
namespace {

void draw_series(const Structure& structure, const Fit& truth,
                 const std::vector<double>& below_sonar, const RandomSource& source,
                 const Sampler::Emit& emit) {
  // A stationary AR(1) series over the calendar years, or zeros for a part that is off.
  const auto drift = [&](const std::string& stream, int log_sd, int atanh) {
    std::vector<double> path(structure.years());
    if (log_sd < 0) return path;
    const double sd = std::exp(truth.parameters[log_sd]);
    const double correlation = atanh < 0 ? 0 : std::tanh(truth.parameters[atanh]);
    const double step_sd = sd * std::sqrt(1 - square(correlation));
    source(Variate::normal, stream, path);
    for (size_t y = 0; y < path.size(); ++y)
      path[y] = y == 0 ? sd * path[y] : correlation * path[y - 1] + step_sd * path[y];
    return path;
  };
  const auto common = drift("common drift", structure.common_drift, structure.drift_correlation);
  const auto survey = drift("survey effect", structure.survey_effect, -1);
  for (const Component& part : structure.components) {
    for (const SeriesFit& series : part.series) {
      const auto own =
          drift(series.name + " drift", structure.drift_of(part), structure.drift_correlation);
      const double log_scale =
          series.scaler < 0 ? 0 : part.scaler_sign * truth.parameters[series.scaler];
      const double variance =
          series.dispersion < 0 ? 0 : std::exp(2 * truth.parameters[series.dispersion]);
      std::vector<double> values(series.end - series.begin);
      source(Variate::normal, series.name, values);
      for (size_t i = 0; i < values.size(); ++i) {
        const Observation& one = part.observations[series.begin + i];
        const int at = structure.position[one.year];
        const double fish =
            part.quantity == kEscapement
                ? truth.escapement[one.year]
                : truth.run[one.year] - (part.quantity == kPassage ? below_sonar[one.year] : 0);
        const double shared =
            (part.is_counts() ? common[at] : 0) + (is_survey(part) ? survey[at] : 0);
        values[i] = draw_lognormal(fish * std::exp(log_scale + shared + own[at]),
                                   std::sqrt(variance + one.variance), {values[i]});
      }
      emit(part, series, values);
    }
  }
}

}  // namespace

Sampler StateSpace::sampler(const Dataset& data, const Fit& truth) const {
  const auto structure = std::make_shared<const Structure>(data, model());
  return {&structure->components,
          [=, below = data.harvest_below_sonar()](const auto& source, const auto& emit) {
            draw_series(*structure, truth, below, source, emit);
          }};
}

}  // namespace runrecon::state_space
