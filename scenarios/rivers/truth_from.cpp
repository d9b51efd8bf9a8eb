#include <algorithm>

#include "estimators/method.hpp"
#include "scenarios/read/level_readers.hpp"
#include "support/text.hpp"

namespace runrecon::inline rivers {
namespace {

/// A river for self-tests and cross-tests: its truth is one model's fit to real data, the same in
/// every replicate, and its data are drawn from that model's likelihood on the real schedule.
class TruthFrom final : public RiverModel {
 public:
  TruthFrom(const Dataset& data, const Model& model, const Fit& result)
      : truth_{.first_year = data.years.front(),
               .run = result.run,
               .escapement = result.escapement,
               .next_run = kMissing},
        generator_(data, model, result) {
    std::copy_if(data.series.begin(), data.series.end(), std::back_inserter(respelt_),
                 [](const Series& series) { return series.key() != series.name; });
    for (size_t y = 0; y < result.run.size(); ++y)
      truth_.harvest.push_back(result.run[y] - result.escapement[y]);
  }

  Truth truth(const RiverDraw& /*draw*/) const override { return truth_; }

  Dataset sample(const RiverDraw& draw, const Programme& programme,
                 const Truth& /*truth*/) const override {
    Dataset data =
        generator_.draw([&](Variate kind, std::string_view stream, std::span<double> out) {
          if (kind == Variate::normal)
            return draw.random.normals(Noise::fitted_normal, key_of(stream), 0, out);
          draw.random.uniforms(Noise::fitted_uniform, key_of(stream), 0, out);
        });
    programme.keep_planned(data);
    return data;
  }

 private:
  /// A series' streams have its name, and then perhaps "@YEAR", " tail" or " drift".
  std::uint64_t key_of(std::string_view stream) const {
    for (const auto& series : respelt_) {
      if (!stream.starts_with(series.name)) continue;
      const std::string rest(stream.substr(series.name.size()));
      if (rest.empty() || rest[0] == '@' || rest == " tail" || rest == " drift")
        return stable_hash(series.key() + rest);
    }
    return stable_hash(stream);
  }

  std::vector<Series> respelt_;
  Truth truth_;
  DataGenerator generator_;
};

}  // namespace

std::shared_ptr<const RiverModel> read_truth_from(SettingsReader& reader,
                                                  const ScenarioContext& context,
                                                  Scenario& scenario) {
  reader.section("counts",
                 [&](SettingsReader& counts) { read_delivery(counts, context, false, scenario); });
  const Model model =
      read_named_model(reader, "truth_from", context.path() + ".truth_from", "", context.outline);
  const Dataset& data = context.record.data;
  if (context.outline.years != data.years || context.designs_add) {
    reader.fail("truth_from",
                "a model's fit knows only the template's years and counts, so the study cannot "
                "have another `last_year`, or a design with `add` or `error_sd`");
  }
  if (!offers_of(model).likelihood)
    reader.fail("truth_from", "an external estimator has no likelihood to draw from");
  check_model(model, {data});
  const Fit result = fit(data, model);
  if (!is_scored(result.status) || result.status == Status::collapsed ||
      !std::all_of(result.run.begin(), result.run.end(), present)) {
    reader.fail("truth_from", model.name + " must give a proper run for every year of " +
                                  data.name + ", and does not. " + result.reason +
                                  join(result.notes, " "));
  }
  return std::make_shared<TruthFrom>(data, model, result);
}

}  // namespace runrecon::inline rivers
