// Splits the change from one model to another into steps, and tries each step by itself.

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <map>

#include "estimators/chosen_estimates.hpp"
#include "estimators/details.hpp"
#include "estimators/fitter.hpp"
#include "simulation/phrases.hpp"
#include "simulation/replicate.hpp"
#include "simulation/replicates.hpp"
#include "simulation/review/checks.hpp"
#include "simulation/scoring/measures.hpp"
#include "support/error.hpp"
#include "support/stop.hpp"
#include "support/text.hpp"

namespace runrecon::inline review {
namespace {

/// Every key of a model, with the defaults filled in.
Setting all_settings(const std::string& model) {
  Setting file;
  file.put("preset", Setting::of_text(model));
  return SettingsReader::read_table(expand_preset(file, "preset"), "",
                                    [](SettingsReader& reader) { read_model(reader); });
}

/// The keys of most tables work only together, and so make one step.
KeyPath step_of(KeyPath path) {
  path.resize(path[0] == "counts" || path[0] == "fishery" ? 2 : 1);
  return path;
}

/// `table` with the value that `other` has at a path.
void take_from(const Setting& other, std::span<const std::string> path, Setting& table) {
  const Setting* given = other.find(path[0]);
  if (given == nullptr) return table.erase(path[0]);
  Setting value = *given;
  if (path.size() > 1 && table.find(path[0]) != nullptr)
    take_from(*given, path.subspan(1), value = *table.find(path[0]));
  table.put(path[0], std::move(value));
}

std::string on_estimates(const Review& review) {
  std::array<std::vector<std::string>, 2> only;
  for (const Series& series : review.data.series) {
    for (const Side side : kSides) {
      if (!passes_over(review.models[side], series) && passes_over(review.models[1 - side], series))
        only[side].push_back(series.label);
    }
  }
  if (only[kNew].empty())
    return only[kOld].empty() ? "Use other run estimates" : "Drop " + listed(only[kOld]);
  return "Use " + listed(only[kNew]) + (only[kOld].empty() ? "" : ", not " + listed(only[kOld]));
}

std::string in_words(const Review& review, const KeyPath& path,
                     const std::array<Setting, 2>& settings) {
  static const std::map<std::string, const char*> subjects{
      {"counts.likelihood", "Errors of counts"},
      {"counts.dispersion", "One size of error for each"},
      {"fishery.term", "The fishery's term"},
      {"fishery.gear_classes", "Gear classes"},
      {"fishery.allow_impossible_rates", "Impossible harvest rates allowed"},
      {"run_estimates.likelihood", "Errors of run estimates"}};
  const auto& [before, after] = review.models;
  if (path[0] == "use_estimates") return on_estimates(review);
  if (path[0] == "sonar" && before.sonar_use != after.sonar_use)
    return std::array{"Stop using the sonar", "Use the sonar as an index",
                      "Use the sonar as a full count"}
        .at(static_cast<size_t>(after.sonar_use));
  if (path[0] == "harvest")
    return after.estimate_harvest
               ? fmt::format("Estimate the harvest, with a CV of {}", after.harvest_cv)
               : "Take the harvest as known";
  if (path[0] == "unmonitored")
    return after.unmonitored.empty() ? "Leave out " + unmonitored_names(before)
                                     : "Add " + unmonitored_names(after) + " to the run";
  if (path[0] == "state_space" && before.is_state_space() != after.is_state_space())
    return after.is_state_space() ? "Link the years in a state-space model"
                                  : "Estimate each year's run by itself";
  std::vector<std::string> parts;
  for (const ModelChange& change : review.changes) {
    if (step_of(change.path) != path) continue;
    const std::string key = join(change.path, ".");
    const auto value = [&](Side side) {
      const Setting* found = settings[side].find_path(change.path);
      return found == nullptr                     ? "the default"
             : found->type == Setting::Type::text ? found->text
                                                  : change.values[side];
    };
    parts.push_back(fmt::format("{}: {}, not {}", subjects.contains(key) ? subjects.at(key) : key,
                                value(kNew), value(kOld)));
  }
  return join(parts, "; ");
}

/// Nothing, if the step makes no sense without the others.
std::optional<Model> model_of(const KeyPath& path, const std::array<Setting, 2>& settings) {
  Setting mixed = settings[kOld];
  take_from(settings[kNew], path, mixed);
  try {
    Model model;
    SettingsReader::read_table(mixed, "",
                               [&](SettingsReader& reader) { model = read_model(reader); });
    return model;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

void compare_with_old(const Review& review, const Fit& after, Step& step) {
  if (!review.has_fit(kOld) || !is_scored(after.status)) return;
  Moments changes;
  for (size_t y = 0; y < review.data.years.size(); ++y) {
    const double change = after.whole_run()[y] / review.fits[kOld].whole_run()[y] - 1;
    changes.add(change);
    if (!present(change) || std::abs(change) <= std::abs(step.largest_change)) continue;
    step.largest_change = change;
    step.year = review.data.years[y];
  }
  step.mean_change = changes.mean();
}

/// Each replicate's mean error under the full programme; missing where the fit fails.
std::vector<double> errors_of(const Study& study, int scenario, const Model& model) {
  const ScoringRules rules = rules_for(study.outline, Scoring{}, scenario);
  std::vector<double> errors(study.outline.replicates, kMissing);
  tbb::parallel_for(0, study.outline.replicates, [&](int r) {
    throw_if_stopped();
    CellRoom room;
    const Replicate replicate(study, scenario, r + 1);
    const auto [truth, data, decisions] = replicate.cell(monitoring_of(study, 0), kOld, room);
    const Fit result = Fitter(model).fit(data);
    if (!is_scored(result.status)) return;
    errors[r] = score({result.run, result.log_run_se, truth.run, truth.escapement, data.harvest()},
                      std::vector(data.years.size(), kMissing), rules)
                    .value[kMeanError];
  });
  return errors;
}

}  // namespace

void find_steps(Review& review) {
  const std::array settings{all_settings(review.request.models[kOld]),
                            all_settings(review.request.models[kNew])};
  std::vector<KeyPath> paths;
  for (const Side side : kSides) {
    for (const auto& path : value_paths(settings[side])) {
      ModelChange change{path};
      for (const Side of : kSides) {
        if (const Setting* found = settings[of].find_path(path))
          change.values[of] = to_toml_value(*found);
      }
      if (change.values[kOld] == change.values[kNew] ||
          (side == kNew && !change.values[kOld].empty()))
        continue;
      if (std::ranges::count(paths, step_of(path)) == 0) paths.push_back(step_of(path));
      review.changes.push_back(std::move(change));
    }
  }
  const bool is_external = review.models[kOld].is_external() || review.models[kNew].is_external();
  const bool is_bundle = paths.size() > 1 && !is_external;
  for (size_t i = 0; i < paths.size() && is_bundle; ++i) {
    Step& step = review.steps.emplace_back(Step{
        join(paths[i], "."), in_words(review, paths[i], settings), model_of(paths[i], settings)});
    if (step.model && lacking_series(*step.model, review.data).empty())
      compare_with_old(review, Fitter(*step.model).fit(review.data), step);
  }
  Step& all =
      review.steps.emplace_back(Step{"all", is_bundle       ? "All together"
                                            : paths.empty() ? "Nothing changes"
                                            : is_external   ? "Use another program"
                                                          : in_words(review, paths[0], settings)});
  compare_with_old(review, review.fits[kNew], all);
}

void simulate_steps(Review& review, const Study& study) {
  for (size_t i = 0; i < review.tests.size(); ++i) {
    const Test& test = review.tests[i];
    if (!test.is_final || !test.is_full || (i > 0 && !test.is_as_recorded)) continue;
    review.steps.back().errors.push_back(review.card.cases[i].main());
    review.step_rivers.push_back(review.card.cases[i].setting[0]);
    if (review.steps.size() == 1) continue;
    const auto before = errors_of(study, test.scenario, study.estimators[kOld]);
    for (Step& step : std::span(review.steps).first(review.steps.size() - 1)) {
      const auto after = step.model ? errors_of(study, test.scenario, *step.model)
                                    : std::vector(before.size(), kMissing);
      step.errors.push_back(
          finding_of(kMeanError, contrast(after, before, info_of(kMeanError), Scoring{}, true,
                                          study.outline.rivers_of(test.scenario))));
    }
  }
}

Table steps_table(const Review& review) {
  constexpr Style kShare = Style::percent;
  Table table{"steps",
              "Each change by itself: its effect on the real runs, and on the simulated error in a "
              "year's run.",
              {{"step", Style::text},
               {"change", Style::text},
               {"mean_change", kShare},
               {"largest_change", kShare},
               {"year", Style::year},
               {"river", Style::text},
               {"old", kShare},
               {"new", kShare},
               {"difference", kShare},
               {"mcse", kShare},
               {"verdict", Style::text}}};
  for (const Step& step : review.steps) {
    for (size_t r = 0; r < std::max<size_t>(step.errors.size(), 1); ++r) {
      const bool is_simulated = r < step.errors.size();
      const Finding one = is_simulated ? step.errors[r] : Finding{};
      table.add_row({step.key, step.words, step.mean_change, step.largest_change,
                     present(step.largest_change) ? step.year : kMissing,
                     is_simulated ? review.step_rivers[r].key : "", one.before, one.after,
                     one.change.value, one.change.se, is_simulated ? name_of(one.verdict) : ""});
    }
  }
  return table;
}

}  // namespace runrecon::inline review
