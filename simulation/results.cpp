#include "simulation/results.hpp"

#include <algorithm>

namespace runrecon {

std::vector<Field<TruthResults>> truth_fields(const Outline& outline) {
  std::vector<Field<TruthResults>> fields{
      {"run", &TruthResults::run, true},
      {"escapement", &TruthResults::escapement, true},
      {"reported_harvest", &TruthResults::reported_harvest, true},
      {"next_run", &TruthResults::next_run}};
  if (outline.managed_from > 0) fields.push_back({"depleted", &TruthResults::depleted, true});
  return fields;
}

std::vector<Field<FitResults>> fit_fields(const Outline& outline) {
  std::vector<Field<FitResults>> fields{{"run", &FitResults::run, true},
                                        {"log_run_se", &FitResults::log_run_se, true},
                                        {"nrmse", &FitResults::nrmse},
                                        {"status", &FitResults::status, false, true},
                                        {"nll", &FitResults::nll},
                                        {"max_gradient", &FitResults::max_gradient},
                                        {"on_bounds", &FitResults::on_bounds, false, true}};
  if (outline.score_goals)
    fields.insert(fields.end(),
                  {{"s_msy", &FitResults::s_msy}, {"true_s_msy", &FitResults::true_s_msy}});
  if (outline.managed_from > 0) {
    fields.insert(fields.end(), {{"true_run", &FitResults::true_run, true},
                                 {"true_escapement", &FitResults::true_escapement, true},
                                 {"reported_harvest", &FitResults::reported_harvest, true},
                                 {"depleted", &FitResults::depleted, true},
                                 {"forecast", &FitResults::forecast, true},
                                 {"target", &FitResults::target, true},
                                 {"fallback", &FitResults::fallback, true, true},
                                 {"true_next_run", &FitResults::true_next_run}});
  }
  if (outline.has_first_runs) {
    fields.insert(fields.end(), {{"first_run", &FitResults::first_run, true},
                                 {"first_log_run_se", &FitResults::first_log_run_se, true},
                                 {"first_status", &FitResults::first_status, true, true}});
  }
  return fields;
}

Results::Results(const Outline& outline)
    : truth(outline.count(kScenario)),
      fits(outline.cells()),
      truth_fields_(truth_fields(outline)),
      fit_fields_(fit_fields(outline)) {}

std::vector<std::vector<double>*> Results::arrays() {
  std::vector<std::vector<double>*> all;
  for (auto& scenario : truth) {
    for (const auto& field : truth_fields_) all.push_back(&(scenario.*field.member));
  }
  for (auto& cell : fits) {
    for (const auto& field : fit_fields_) all.push_back(&(cell.*field.member));
  }
  return all;
}

void Results::append(Results& more) {
  const auto to = arrays();
  const auto from = more.arrays();
  for (size_t i = 0; i < to.size(); ++i)
    to[i]->insert(to[i]->end(), from[i]->begin(), from[i]->end());
  failures.insert(failures.end(), more.failures.begin(), more.failures.end());
  replicates += more.replicates;
}

size_t bytes_per_replicate(const Outline& outline) {
  const auto values_in = [&](const auto& fields) {
    size_t values = 0;
    for (const auto& field : fields) values += field.by_year ? outline.years.size() : 1;
    return values;
  };
  return sizeof(double) * (outline.count(kScenario) * values_in(truth_fields(outline)) +
                           outline.cells() * values_in(fit_fields(outline)));
}

int slice_size(const Outline& outline) {
  constexpr size_t kSliceBytes = 16'000'000;
  const auto fitting =
      static_cast<int>(std::clamp<size_t>(kSliceBytes / bytes_per_replicate(outline), 1, 500));
  return std::min(fitting, outline.replicates);
}

CellResults ResultsInMemory::read_cell(int cell, int offset, int count) const {
  const auto copy = [&](const auto& fields, const auto& from, auto& to) {
    for (const auto& field : fields) {
      const auto width = field.by_year ? std::ssize(outline_.years) : 1;
      const auto start = (from.*field.member).begin() + offset * width;
      (to.*field.member).assign(start, start + count * width);
    }
  };
  CellResults part;
  copy(fit_fields(outline_), results_.fits[cell], part.fits);
  copy(truth_fields(outline_), results_.truth[outline_.cell(cell)[kScenario]], part.truth);
  return part;
}

void ResultsInMemory::for_each_failures(
    const std::function<bool(std::vector<Failure>&)>& visit) const {
  auto failures = results_.failures;
  visit(failures);
}

}  // namespace runrecon
