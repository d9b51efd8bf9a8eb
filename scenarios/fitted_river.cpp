#include "scenarios/fitted_river.hpp"

#include <algorithm>

#include "estimators/method.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

Fit whole_fit(const Dataset& data, const Model& model, const std::string& place) {
  if (!offers_of(model).likelihood)
    throw InputError(place, "an external estimator has no likelihood to draw from");
  check_model(model, {data});
  Fit result = fit(data, model);
  if (!is_scored(result.status) || result.status == Status::collapsed ||
      !std::all_of(result.run.begin(), result.run.end(), present)) {
    throw InputError(place, model.name + " must give a proper run for every year of " + data.name +
                                ", and does not. " + result.reason + join(result.notes, " "));
  }
  return result;
}

}  // namespace

FittedRiver::FittedRiver(const Dataset& data, const Model& model, const std::string& place)
    : FittedRiver(data, model, whole_fit(data, model, place)) {}

FittedRiver::FittedRiver(const Dataset& data, const Model& model, const Fit& result)
    : truth_{.first_year = data.years.front(),
             .run = result.run,
             .escapement = result.escapement,
             .next_run = kMissing},
      generator_(data, model, result) {
  for (size_t y = 0; y < result.run.size(); ++y)
    truth_.harvest.push_back(result.run[y] - result.escapement[y]);
}

Dataset FittedRiver::sample(const Programme& programme, const Random& random) const {
  Dataset data = generator_.draw([&](Variate kind, std::string_view stream, std::span<double> out) {
    if (kind == Variate::normal)
      return random.normals(Noise::fitted_normal, stable_hash(stream), 0, out);
    random.uniforms(Noise::fitted_uniform, stable_hash(stream), 0, out);
  });
  Dataset plan = programme.plan();
  programme.lose_at_random(plan, random);
  for (Series& series : data.series) {
    const Series& planned = *plan.find(series.name);
    for (size_t y = 0; y < data.years.size() && series.is_observation(); ++y) {
      if (present(planned.value[y])) continue;
      series.value[y] = kMissing;
      if (!series.sd.empty()) series.sd[y] = kMissing;
    }
  }
  for (size_t y = 0; y < data.fishery.size(); ++y) {
    FisheryYear& year = data.fishery[y];
    for (int w = 0; w < kCatchWeeks; ++w) {
      const bool dropped = programme.fishery()[y].effort[w] > 0 && !(plan.fishery[y].effort[w] > 0);
      if (dropped) year.caught[w] = year.effort[w] = year.gear[w] = 0;
    }
  }
  return data;
}

}  // namespace runrecon
