// Writes the study file of a review, with the rivers and the series that the change calls for.

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "datasets/selection.hpp"
#include "estimators/chosen_estimates.hpp"
#include "estimators/details.hpp"
#include "estimators/fitter.hpp"
#include "estimators/method.hpp"
#include "scenarios/measure_list.hpp"
#include "simulation/review/checks.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon::inline review {
namespace {

constexpr int kFirstPublishedYears = 10;

std::string text_value(const std::string& text) { return to_toml_value(Setting::of_text(text)); }

std::string list_value(std::vector<std::string> texts) {
  for (auto& text : texts) text = text_value(text);
  return "[" + join(texts) + "]";
}

bool either(const Review& review, const std::function<bool(const Model&)>& has) {
  return std::any_of(review.models.begin(), review.models.end(), has);
}

/// The 40 stocks as the panel had them, and again with each feature that only one model allows for.
std::vector<Condition> stock_rivers(const Review& review) {
  std::vector<Condition> rivers{
      {{"stable", "stable stocks"}, "on stable stocks"},
      {{"regimes", "regime shifts"}, "with regime shifts", "regimes.enabled = true\n"}};
  const auto only_one = [&](const std::function<bool(const Model&)>& has) {
    return has(review.models[kOld]) != has(review.models[kNew]);
  };
  if (only_one([](auto& model) { return model.counts.likelihood == "student-t"; }))
    rivers.push_back({{"outliers", "counts with outliers"},
                      "where counts have outliers",
                      "counts.degrees_of_freedom = 3\n"});
  if (review.is_changed({"sonar", "use"})) {
    // The stocks' own sonar is an ideal one, so the record's stands beside it.
    const bool is_known = present(review.sonar_error);
    const double error =
        is_known ? std::round(100 * std::min(review.sonar_error, 3.0)) / 100 : 0.25;
    const std::string ideal = fmt::format("{:.0f}%", 100 * Scenario().sonar.sd);
    const std::string real = fmt::format("{:.0f}%", 100 * error);
    rivers[0].name.label = "ideal sonar, " + ideal;
    rivers[0].phrase = "if the sonar errs by " + ideal;
    rivers.insert(rivers.begin() + 1,
                  {{"noisy_sonar", (is_known ? "real sonar, " : "noisy sonar, ") + real},
                   is_known ? "if the sonar errs by " + real + ", as on record"
                            : "if the sonar errs by " + real,
                   fmt::format("sonar.sd = {}\n", error),
                   is_known});
  }
  if (only_one([](auto& model) { return model.sonar_use == SonarUse::absolute; }))
    rivers.push_back({{"low_sonar", "sonar misses a fifth"},
                      "if the sonar misses a fifth",
                      "sonar.detection = 0.8\n"});
  if (only_one([](auto& model) { return model.estimate_harvest; }))
    rivers.push_back({{"harvest_error", "harvest errs by 15%"},
                      "if the harvest is reported with 15% error",
                      "harvest.error_sd = 0.15\n"});
  if (review.is_changed({"scaler_changes"})) {
    const Side side = review.models[kNew].scaler_changes.empty() ? kOld : kNew;
    const ScalerChange& change = review.models[side].scaler_changes.at(0);
    rivers.push_back(
        {{"shift", "scalers change"},
         fmt::format("where the rescaled stocks double from {}", change.from),
         fmt::format("shift = {{ from = {}, projects = {}, harvest_factor = 1, run_factor = 2 }}\n",
                     change.from, list_value(change.projects))});
  }
  // A model may hold the real scalers, and stocks of any other size would be unfair to it.
  if (either(review,
             [](auto& model) { return !model.fixed.empty() || !offers_of(model).likelihood; })) {
    for (Condition& river : rivers) river.keys += "stocks.real_sizes = true\n";
  }
  return rivers;
}

/// The years in which a design adds a series that the record lacks: the last ones for a sonar, and
/// for an estimate those in which the record has another.
std::vector<int> added_years(const Dataset& data, const std::string& name) {
  std::vector<int> with_estimates;
  std::vector<int> recent;
  for (size_t y = 0; y < data.years.size(); ++y) {
    const auto has_one = [&](const Series& one) {
      return one.is_estimate() && present(one.value[y]);
    };
    if (std::any_of(data.series.begin(), data.series.end(), has_one))
      with_estimates.push_back(data.years[y]);
    if (data.years[y] >= first_recent_year(data)) recent.push_back(data.years[y]);
  }
  return name == "sonar" || with_estimates.empty() ? recent : with_estimates;
}

std::vector<Condition> programmes(const Review& review) {
  const auto additions = [&](const std::vector<int>& without) {
    std::string keys;
    for (auto [name, years] : added_series(review)) {
      if (name != "sonar")
        std::erase_if(
            years, [&](int year) { return std::count(without.begin(), without.end(), year) > 0; });
      keys += fmt::format("add.{}.years = \"{}\"\n", to_toml_key(name), describe_years(years));
    }
    return keys;
  };
  std::vector<std::string> projects;
  for (const auto& series : review.data.series) {
    // With its years, a name that holds a colon is still read whole.
    if (series.measures(Measured::tributary))
      projects.push_back(fmt::format("{}:{}-", series.name, review.data.years[0]));
  }
  std::vector<Condition> designs{
      {{"full", "the real programme"}, "with the full programme", additions({})},
      {{"thinned", "half the projects"},
       "with half of the escapement projects",
       additions({}) + "random.lose_projects = 0.5\nrandom.among = " + list_value(projects) +
           "\n"}};
  if (const auto recent = recent_years(review); !recent.empty())
    designs.push_back({{"no_recent", "no run estimates of " + describe_years(recent)},
                       "without the run estimates of " + describe_years(recent),
                       additions(recent) + "drop = " + list_value(recent_drops(review)) + "\n"});
  return designs;
}

/// Built-in likelihoods always get the full number, so that their review is the same on any
/// machine.
int choose_replicates(const Review& review, size_t cells) {
  constexpr double kBudgetSeconds = 200;
  constexpr int kFewest = 10;
  if (review.request.replicates > 0) return review.request.replicates;
  if (!either(review, [](auto& model) { return offers_of(model).years_per_task == 0; }))
    return kFullReplicates;
  std::chrono::duration<double> pair_of_fits{};
  for (const Model& model : review.models) {
    Fitter fitter(model);
    fitter.fit(review.data);  // a worker's first fit includes its start
    const auto start = std::chrono::steady_clock::now();
    fitter.fit(review.data);
    pair_of_fits += std::chrono::steady_clock::now() - start;
  }
  const double each =
      pair_of_fits.count() * static_cast<double>(cells) * (kFirstPublishedYears + 2);
  return kFewest *
         static_cast<int>(std::clamp<double>(kBudgetSeconds / each, kFewest, kFullReplicates) /
                          kFewest);
}

/// A model cannot publish before there is a series to give it its scale, and that is no failure.
int first_published_year(const Review& review) {
  Dataset data = review.data;
  for (const auto& text : recent_drops(review)) drop(data, parse_selection(text, "review"));
  for (int year = first_recent_year(data); year <= data.years.back(); ++year) {
    const auto lacks_scale = [&](Side side) {
      return review.has_fit(side) &&
             fit(data.up_to(year), review.models[side]).status == Status::unidentified;
    };
    if (!lacks_scale(kOld) && !lacks_scale(kNew)) return year;
  }
  return first_recent_year(data);
}

std::string study_text(const Review& review, int replicates, const std::vector<Condition>& rivers,
                       const std::vector<Condition>& designs) {
  const ReviewRequest& request = review.request;
  std::string text = fmt::format("replicates = {}\nseed = {}\ntemplate = {}\n", replicates,
                                 request.seed, text_value(request.data));
  if (!request.river.empty()) text += "template_river = " + text_value(request.river) + "\n";
  text += "rank_by = \"mean_error\"\nscore_as = \"first-published\"\n";
  text += fmt::format("score_years = \"{}-\"\n", first_published_year(review));
  for (const Condition& river : rivers)
    text += fmt::format("\n[scenarios.{}]  # {}\n{}", river.name.key, river.phrase, river.keys);
  for (const Condition& design : designs)
    text += fmt::format("\n[designs.{}]  # {}\n{}", design.name.key, design.phrase, design.keys);
  for (const Side side : kSides)
    text += fmt::format("\n[estimators.{}]\nmodel = {}\n", kSideNames[side],
                        text_value(request.models[side]));
  return text;
}

}  // namespace

std::vector<std::string> lacking_series(const Model& model, const Dataset& data) {
  std::vector<std::string> names;
  const auto has = [&](auto is_it) {
    return std::any_of(data.series.begin(), data.series.end(), is_it);
  };
  if (model.sonar_use != SonarUse::none &&
      !has([](const Series& one) { return one.role == Role::sonar; }))
    names.emplace_back("sonar");
  // Only these two can be added by their names alone.
  for (const auto& name : model.use_estimates.value_or(std::vector<std::string>{})) {
    if ((name == "tmr" || name == "mr") && data.find(name) == nullptr) names.push_back(name);
  }
  return names;
}

int first_recent_year(const Dataset& data) {
  return std::max(data.years.back() - kFirstPublishedYears + 1, data.years[data.years.size() / 2]);
}

std::vector<std::pair<std::string, std::vector<int>>> added_series(const Review& review) {
  std::vector<std::pair<std::string, std::vector<int>>> added;
  for (const Model& model : review.models) {
    for (const auto& name : lacking_series(model, review.data)) {
      if (std::ranges::none_of(added, [&](auto& one) { return one.first == name; }))
        added.emplace_back(name, added_years(review.data, name));
    }
  }
  return added;
}

bool differ_in_scale(const Review& review) {
  return review.is_changed({"use_estimates"}) ||
         (review.models[kOld].sonar_use == SonarUse::absolute) !=
             (review.models[kNew].sonar_use == SonarUse::absolute);
}

std::optional<Study> compose_study(Review& review) {
  constexpr int kPlausibleRivers = 100;
  const auto designs = programmes(review);
  const auto stocks = stock_rivers(review);
  const int replicates = choose_replicates(review, (stocks.size() + 1) * designs.size());
  Condition plausible{{"plausible", "plausible rivers"},
                      "on the plausible rivers",
                      fmt::format("preset = \"plausible\"\nplausible.rivers = {}\n",
                                  std::min(replicates, kPlausibleRivers))};
  // These rivers take the size of the runs from the series of the data's usual model.
  if (differ_in_scale(review) && review.request.models[kOld] == review.data.default_model) {
    plausible.name.label = "old series are right";
    plausible.phrase = "if the old model's series are right";
  }
  // The first river is the one that the findings lead with, so it must not be drawn to suit one
  // model.
  auto all = stocks;
  all.insert(review.is_changed({"state_space", "enabled"}) || differ_in_scale(review) ||
                     review.is_changed({"sonar", "use"})
                 ? all.end()
                 : all.begin(),
             plausible);

  std::string obstacle;
  for (const auto& [rivers, left_out] :
       {std::pair{all, ""}, {stocks, "The plausible rivers"}, {{plausible}, "The 40 stocks"}}) {
    const std::string text = study_text(review, replicates, rivers, designs);
    std::optional<Study> study;
    try {
      study = parse_study({.name = "review", .text = text});
    } catch (const InputError& error) {
      if (obstacle.empty()) obstacle = error.what();
      continue;
    }
    review.study = text;
    review.rivers = rivers;
    review.programmes = designs;
    if (!obstacle.empty()) review.skip(left_out, obstacle);
    for (const auto& [axis, choices] : {std::pair{"river", &rivers}, {"programme", &designs}}) {
      for (const Condition& one : *choices)
        review.add_rows({"tests", "The simulated rivers and programmes."},
                        {{"kind", axis}, {"name", one.name.key}, {"meaning", one.phrase}});
    }
    return study;
  }
  review.skip("All simulated rivers", obstacle);
  review.say(
      Remark::doubt, "rivers",
      "No river could be simulated, so nothing here says which model is nearer to the truth.",
      kFault);
  return std::nullopt;
}

}  // namespace runrecon::inline review
