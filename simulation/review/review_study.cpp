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

constexpr int kFullReplicates = 400;
constexpr int kFirstPublishedYears = 10;

/// A scenario or a design.
struct Choice {
  std::string name;
  std::string phrase;  ///< in a sentence
  std::string keys;
};

std::string text_value(const std::string& text) { return to_toml_value(Setting::of_text(text)); }

std::string list_value(std::vector<std::string> texts) {
  for (auto& text : texts) text = text_value(text);
  return "[" + join(texts) + "]";
}

bool either(const Review& review, const std::function<bool(const Model&)>& has) {
  return std::any_of(review.models.begin(), review.models.end(), has);
}

bool is_changed(const Review& review, std::string_view prefix) {
  const auto& keys = review.document.table("changes").column("setting").texts;
  return std::any_of(keys.begin(), keys.end(), [&](auto& key) { return key.starts_with(prefix); });
}

/// The 40 stocks as the panel had them, and again with each feature that only one model allows for.
std::vector<Choice> stock_rivers(const Review& review) {
  std::vector<Choice> rivers{
      {"stable", "on 40 stable stocks", ""},
      {"regimes", "on 40 stocks with regime shifts", "regimes.enabled = true\n"}};
  const auto only_one = [&](const std::function<bool(const Model&)>& has) {
    return has(review.models[kOld]) != has(review.models[kNew]);
  };
  if (only_one([](auto& model) { return model.counts.likelihood == "student-t"; }))
    rivers.push_back({"outliers", "where counts have outliers", "counts.degrees_of_freedom = 3\n"});
  if (only_one([](auto& model) { return model.sonar_use == SonarUse::absolute; }))
    rivers.push_back(
        {"low_sonar", "where the sonar misses a fifth of the fish", "sonar.detection = 0.8\n"});
  if (only_one([](auto& model) { return model.sonar_use != SonarUse::none; }))
    rivers.push_back({"noisy_sonar", "where the sonar errs by 25%", "sonar.sd = 0.25\n"});
  if (only_one([](auto& model) { return model.estimate_harvest; }))
    rivers.push_back({"harvest_error", "where the harvest is reported with 15% error",
                      "harvest.error_sd = 0.15\n"});
  if (is_changed(review, "scaler_changes")) {
    const Side side = review.models[kNew].scaler_changes.empty() ? kOld : kNew;
    const ScalerChange& change = review.models[side].scaler_changes.at(0);
    rivers.push_back(
        {"shift", fmt::format("where the rescaled stocks double from {}", change.from),
         fmt::format("shift = {{ from = {}, projects = {}, harvest_factor = 1, run_factor = 2 }}\n",
                     change.from, list_value(change.projects))});
  }
  // A model may hold the real scalers, and stocks of any other size would be unfair to it.
  if (either(review,
             [](auto& model) { return !model.fixed.empty() || !offers_of(model).likelihood; })) {
    for (Choice& river : rivers) river.keys += "stocks.real_sizes = true\n";
  }
  return rivers;
}

int first_recent_year(const Dataset& data) {
  return std::max(data.years.back() - kFirstPublishedYears + 1, data.years[data.years.size() / 2]);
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

std::vector<std::string> lacking_in_either(const Review& review) {
  auto names = lacking_series(review.models[kOld], review.data);
  for (const auto& name : lacking_series(review.models[kNew], review.data)) {
    if (std::count(names.begin(), names.end(), name) == 0) names.push_back(name);
  }
  return names;
}

std::vector<Choice> programmes(const Review& review) {
  const auto additions = [&](const std::vector<int>& without) {
    std::string keys;
    for (const auto& name : lacking_in_either(review)) {
      auto years = added_years(review.data, name);
      if (name != "sonar")
        std::erase_if(
            years, [&](int year) { return std::count(without.begin(), without.end(), year) > 0; });
      keys += fmt::format("add.{}.years = \"{}\"\n", to_toml_key(name), describe_years(years));
    }
    return keys;
  };
  std::vector<std::string> projects;
  for (const auto& series : review.data.series) {
    if (series.role == Role::escapement_index) projects.push_back(series.name);
  }
  std::vector<Choice> designs{{"full", "with the full programme", additions({})},
                              {"thinned", "with half of the escapement projects",
                               additions({}) + "random.lose_projects = 0.5\nrandom.among = " +
                                   list_value(projects) + "\n"}};
  if (const auto recent = recent_years(review); !recent.empty())
    designs.push_back({"no_recent", "without the run estimates of " + describe_years(recent),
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

/// Whether the models take the size of the runs from different series.
bool differ_in_scale(const Review& review) {
  return is_changed(review, "use_estimates") ||
         (review.models[kOld].sonar_use == SonarUse::absolute) !=
             (review.models[kNew].sonar_use == SonarUse::absolute);
}

std::string scale_caution(const Review& review, const Study& study) {
  std::string text =
      "The models take the size of the runs from different series, and no simulation can say which "
      "real series is right. On the 40 stocks all are unbiased, unless the test says otherwise.";
  if (either(review, [](auto& model) { return model.sonar_use != SonarUse::none; })) {
    text += fmt::format(" Their sonar errs by {:.0f}%", 100 * Scenario().sonar.sd);
    if (review.document.has_table("cross_validation")) {
      const Table& real = review.document.table("cross_validation");
      for (size_t row = 0; row < real.rows(); ++row) {
        if (real.text("kind", row) == "sonar")
          text += fmt::format(", while the real one and the other data disagree by {:.0f}%",
                              100 * real.number("new", row));
      }
    }
    text += ".";
  }
  if (study.outline.has_plausible_rivers())
    text += fmt::format(
        " The plausible rivers trust the series that {} trusts, and give a real sonar "
        "whatever bias makes it agree with them.",
        review.data.default_model);
  return text;
}

std::string study_text(const Review& review, int replicates, const std::vector<Choice>& rivers,
                       const std::vector<Choice>& designs) {
  const ReviewRequest& request = review.request;
  std::string text = fmt::format("replicates = {}\nseed = {}\ntemplate = {}\n", replicates,
                                 request.seed, text_value(request.data));
  if (!request.river.empty()) text += "template_river = " + text_value(request.river) + "\n";
  text += "rank_by = \"mean_error\"\nscore_as = \"first-published\"\n";
  text += fmt::format("score_years = \"{}-\"\n", first_published_year(review));
  for (const Choice& river : rivers)
    text += fmt::format("\n[scenarios.{}]  # {}\n{}", river.name, river.phrase, river.keys);
  for (const Choice& design : designs)
    text += fmt::format("\n[designs.{}]  # {}\n{}", design.name, design.phrase, design.keys);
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

std::optional<Study> compose_study(Review& review) {
  constexpr int kPlausibleRivers = 100;
  const auto designs = programmes(review);
  const auto stocks = stock_rivers(review);
  const int replicates = choose_replicates(review, (stocks.size() + 1) * designs.size());
  const Choice plausible{"plausible", "on the plausible rivers",
                         fmt::format("preset = \"plausible\"\nplausible.rivers = {}\n",
                                     std::min(replicates, kPlausibleRivers))};
  // The first river is the one that the findings lead with, so it must not be drawn to suit one
  // model.
  auto all = stocks;
  all.insert(is_changed(review, "state_space.enabled") || differ_in_scale(review) ? all.end()
                                                                                  : all.begin(),
             plausible);

  std::string obstacle;
  for (const auto& [rivers, left_out] :
       {std::pair{all, ""}, {stocks, "The plausible rivers"}, {{plausible}, "The 40 stocks"}}) {
    const std::string text = study_text(review, replicates, rivers, designs);
    std::optional<Study> study;
    try {
      study = parse_study({.name = "review.toml", .text = text});
    } catch (const InputError& error) {
      if (obstacle.empty()) obstacle = error.what();
      continue;
    }
    review.study = text;
    if (!obstacle.empty()) review.skip(left_out, obstacle);
    for (const auto& [axis, choices] : {std::pair{"river", &rivers}, {"programme", &designs}}) {
      for (const Choice& one : *choices)
        review.add_rows({"tests", "The simulated rivers and programmes."},
                        {{"kind", axis}, {"name", one.name}, {"meaning", one.phrase}});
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

void note_limits(Review& review, const Study& study) {
  const auto doubt = [&](const std::string& text) { review.say(Remark::doubt, "rivers", text, 4); };
  const auto scored = scored_years(study.outline, study.outline.scoring);
  std::vector<std::string> added;
  for (const auto& name : lacking_in_either(review))
    added.push_back(name + " in " + describe_years(added_years(review.data, name)));
  if (!added.empty())
    doubt("The simulated rivers add what the record lacks, with assumed errors: " +
          join(added, "; ") + ".");
  if (is_changed(review, "unmonitored")) {
    const Model& model = review.models[review.models[kNew].unmonitored.empty() ? kOld : kNew];
    doubt(
        "Nothing here tests the addition of " + unmonitored_names(model) +
        ": a simulated river has no fish outside its main stem, on which both models are scored.");
  }
  if (differ_in_scale(review)) review.say(Remark::doubt, "rivers", scale_caution(review, study), 7);
  if (const int from = study.outline.years.back() -
                       static_cast<int>(std::count(scored.begin(), scored.end(), 1)) + 1;
      from > first_recent_year(review.data))
    review.say(
        Remark::doubt, "rivers",
        fmt::format(
            "First-published runs are scored only from {}. Before then, a model "
            "has nothing to set the size of the runs unless it has the recent run estimates.",
            from));
  if (is_changed(review, "state_space.enabled") && study.outline.has_plausible_rivers())
    doubt("The plausible rivers are drawn from the state-space model, and so favour it.");
  if (is_changed(review, "fixed") || is_changed(review, "bounds"))
    doubt(
        "A value that is fixed or bounded to suit the real river need not suit the 40 stocks, so "
        "give more weight to the record and the plausible rivers.");
  if (is_changed(review, "external"))
    doubt(
        "The review cannot see what an external model is meant to allow for. If that is a feature "
        "that these rivers lack, add it to the review's study.");
  if (review.request.replicates == 0 && study.outline.replicates < kFullReplicates)
    doubt(
        fmt::format("A model is slow, so the simulations have {} replicates and not {}; give "
                    "--replicates for more.",
                    study.outline.replicates, kFullReplicates));
  for (const Note& note : study.notes.typed()) {
    if (note.kind == NoteKind::of_template) continue;
    if (note.weight == Weight::warning) doubt(note.whole());
    review.document.notes.push_back(note.whole());
  }
}

}  // namespace runrecon::inline review
