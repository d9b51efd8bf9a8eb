#include "results/results.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace runrecon {
namespace {

template <class Owner>
struct Field {
  const char* name;
  std::vector<double> Owner::*member;
  bool by_year = false;
  bool is_integer = false;
};

// The order of these fields is that of the columns in a checkpoint.
constexpr std::array<Field<TruthResults>, 4> kTruthFields{{
    {"run", &TruthResults::run, true},
    {"escapement", &TruthResults::escapement, true},
    {"reported_harvest", &TruthResults::reported_harvest, true},
    {"next_run", &TruthResults::next_run},
}};

constexpr std::array<Field<FitResults>, 7> kFitFields{{
    {"run", &FitResults::run, true},
    {"log_run_se", &FitResults::log_run_se, true},
    {"nrmse", &FitResults::nrmse},
    {"status", &FitResults::status, false, true},
    {"nll", &FitResults::nll},
    {"max_gradient", &FitResults::max_gradient},
    {"on_bounds", &FitResults::on_bounds, false, true},
}};

}  // namespace

std::vector<std::vector<double>*> Results::arrays() {
  std::vector<std::vector<double>*> all;
  for (auto& scenario : truth) {
    for (const auto& field : kTruthFields) all.push_back(&(scenario.*field.member));
  }
  for (auto& cell : fits) {
    for (const auto& field : kFitFields) all.push_back(&(cell.*field.member));
  }
  return all;
}

std::string truth_path(const Outline& outline, int scenario) {
  return "/truth/" + path_component(outline.levels[kScenario][scenario].name);
}

std::string fit_path(const Outline& outline, int cell) {
  std::string path = "/fits";
  for (const Axis axis : {kScenario, kDesign, kEstimator}) {
    path += "/" + path_component(outline.name_of(cell, axis));
  }
  return path;
}

std::vector<ArrayPlace> array_layout(const Outline& outline) {
  std::vector<ArrayPlace> places;
  const auto add = [&](const std::string& group, const auto& fields) {
    for (const auto& field : fields)
      places.push_back({group + "/" + field.name, field.by_year, field.is_integer});
  };
  for (int s = 0; s < outline.count(kScenario); ++s) add(truth_path(outline, s), kTruthFields);
  for (int c = 0; c < outline.cells(); ++c) add(fit_path(outline, c), kFitFields);
  return places;
}

size_t bytes_per_replicate(const Outline& outline) {
  const auto values_in = [&](const auto& fields) {
    size_t values = 0;
    for (const auto& field : fields) values += field.by_year ? outline.years.size() : 1;
    return values;
  };
  return sizeof(double) * (outline.count(kScenario) * values_in(kTruthFields) +
                           outline.cells() * values_in(kFitFields));
}

int slice_size(const Outline& outline) {
  constexpr size_t kSliceBytes = 16'000'000;
  const auto fitting =
      static_cast<int>(std::clamp<size_t>(kSliceBytes / bytes_per_replicate(outline), 1, 500));
  return std::min(fitting, outline.replicates);
}

}  // namespace runrecon
