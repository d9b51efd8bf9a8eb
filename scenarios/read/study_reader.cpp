#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "datasets/io.hpp"
#include "estimators/chosen_estimates.hpp"
#include "estimators/fit.hpp"
#include "estimators/state_space/posterior.hpp"
#include "scenarios/identity.hpp"
#include "scenarios/read/level_readers.hpp"
#include "scenarios/read/overrides.hpp"
#include "scenarios/read/scenario_presets.hpp"
#include "scenarios/read/study_file.hpp"
#include "scenarios/read/study_notes.hpp"
#include "scenarios/read/sweep.hpp"
#include "scenarios/study.hpp"
#include "support/error.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

constexpr size_t kLongestName = 80;

void check_name(const std::string& name, const std::string& place) {
  if (trim(name).empty() || name.size() > kLongestName ||
      std::any_of(name.begin(), name.end(), [](char c) { return c >= 0 && c < ' '; })) {
    throw InputError(place, quote(name) + " cannot be a name; use 1 to 80 printable characters");
  }
}

/// The levels of a sweep share one label, in which {} stands for each one's value, and {%} for that
/// as a percentage.
std::string swept_label(const std::string& label, const std::string& value) {
  const auto share = parse_number(value);
  const std::string own = replace_all(replace_all(label, "{}", value), "{%}",
                                      share ? fmt::format("{:g}%", 100 * *share) : value);
  return own != label || label.empty() ? own : label + " (" + value + ")";
}

/// A swept level also answers to the name with all its value's digits.
void read_level_name(SettingsReader& reader, const std::string& key, int& level,
                     std::vector<std::string> names) {
  const Setting* given = reader.take(key);
  if (given != nullptr && std::count(names.begin(), names.end(), given->text) == 0) {
    const auto found = std::find(names.begin(), names.end(), without_stray_digits(given->text));
    if (found != names.end()) {
      level = static_cast<int>(found - names.begin());
      reader.record(key, Setting::of_text(*found));
      return;
    }
  }
  reader.option(key, level, names);
}

/// The study's designs, and that of a plan's candidates.
std::vector<const Programme*> programmes_of(const Study& study) {
  std::vector<const Programme*> all;
  all.reserve(study.designs.size() + 1);
  for (const auto& design : study.designs) all.push_back(&design);
  if (study.plan && study.plan->everything) all.push_back(&*study.plan->everything);
  return all;
}

std::ptrdiff_t observations_in(const Dataset& data) {
  std::ptrdiff_t count = 0;
  for (const auto& series : data.series)
    count += std::count_if(series.value.begin(), series.value.end(), present);
  return count;
}

/// The series of all the designs, each once.
Dataset every_series(const Study& study) {
  Dataset all{.name = "the study's designs"};
  for (const Programme* design : programmes_of(study)) {
    for (const auto& series : design->plan().series) {
      if (all.find(series.name) == nullptr) all.series.push_back(series);
    }
  }
  return all;
}

class StudyReader {
 public:
  StudyReader(SettingsReader& reader, Study& study)
      : reader_(reader), study_(study), outline_(study.outline) {}

  void read() {
    reader_.text("name", outline_.name);
    check_name(outline_.name, reader_.place("name"));
    reader_.text("description", outline_.description);
    reader_.integer("replicates", outline_.replicates, 1, kMaxReplicates);
    reader_.integer("seed", outline_.seed, 0, std::numeric_limits<int>::max());
    read_template();
    read_goal(reader_, outline_.goal);
    reader_.boolean("score_forecasts", outline_.score_forecasts);
    reader_.boolean("score_goals", outline_.score_goals);
    for (const Axis axis : {kScenario, kDesign, kEstimator}) list_levels(axis);
    drop_unrequested();
    fit_template();
    if (has_key(reader_, "go_on")) reader_.texts("go_on", study_.record.go_on);
    for (const auto& pattern : study_.record.go_on)
      check_pattern(pattern, study_.record.data, reader_.place("go_on"));
    if (tables_[kScenario].size() * tables_[kDesign].size() * tables_[kEstimator].size() >
        kMaxCells) {
      reader_.fail("designs", "the study is over the limit of 2,000 cells");
    }
    reader_.section("baseline", [&](SettingsReader& baseline) {
      for (const Axis axis : {kScenario, kDesign, kEstimator})
        read_level_name(baseline, kAxisNames[axis], baseline_[axis], names_[axis]);
    });
    read_designs();
    read_scenarios();
    check_age_samples();
    read_estimators();
    read_scoring(reader_, study_);
    outline_.data_digest = data_fingerprint(study_);
  }

 private:
  void read_template() {
    const std::string name = read_reference(reader_, "template", "data", "kuskokwim-2017");
    Dataset data =
        load_dataset(name, {.river = read_reference(reader_, "template_river", "river", "")});
    template_model_ =
        read_named_model(reader_, "template_model", "template_model", data.default_model, outline_);
    int last_year = data.years.back();
    reader_.integer("last_year", last_year, data.years.front(),
                    std::min(9999, data.years.front() + kMaxYears - 1));
    for (int year = data.years.front(); year <= last_year; ++year) outline_.years.push_back(year);
    outline_.goal = data.goal;
    study_.record.data = std::move(data);
  }

  /// A template's `on_request` estimates are part of a study only if one of its models names them.
  void drop_unrequested() {
    auto& columns = study_.record.data.series;
    if (std::none_of(columns.begin(), columns.end(), std::mem_fn(&Series::on_request))) return;
    std::vector<Setting> models;
    for (const auto& table : tables_[kEstimator]) {
      if (table.is_table()) models.push_back(over_model(table));
    }
    for (const auto& table : tables_[kScenario]) {
      if (const Setting* truth = table.find("truth_from"))
        models.push_back(over_model(estimator_of(*truth)));
    }
    std::vector<std::string> named;
    for (const auto& model : models) {
      if (const Setting* patterns = model.find("use_estimates")) {
        for (const auto& pattern : patterns->as_list()) named.push_back(pattern.text);
      }
    }
    std::erase_if(columns, [&](const Series& series) {
      return series.on_request && passes_over(template_model_, series) &&
             !selects_any(named, series);
    });
  }

  void fit_template() {
    const Dataset data = study_.record.data;
    try {
      study_.record = make_record(data, template_model_);
    } catch (const InputError&) {
      // Plausible rivers need only the state-space model to fit.
      unfit_template_ = std::current_exception();
      try {
        study_.record = make_record(data, state_space_version(template_model_));
      } catch (const InputError&) {
        std::rethrow_exception(unfit_template_);
      }
    }
  }

  void list_levels(Axis axis) {
    const Setting* given = reader_.take(table_name(axis));
    tables_[axis] =
        given != nullptr
            ? expand_sweeps(given->children)
            : std::vector{estimator_of(Setting::of_text(study_.record.data.default_model))};
    for (const auto& table : tables_[axis]) {
      check_name(table.key, table.place);
      if (std::count(names_[axis].begin(), names_[axis].end(), table.key) > 0) {
        throw InputError(table.place,
                         fmt::format("two {} are named {}", table_name(axis), quote(table.key)));
      }
      if (axis == kDesign && lower_case(table.key) == "truth") {
        throw InputError(
            table.place,
            "a design cannot be named 'truth', which `simulate` uses for the true runs");
      }
      names_[axis].push_back(table.key);
    }
  }

  /// Reads each level's table, as `prepare` completes it, with `body` and the keys all share.
  void read_levels(Axis axis, const std::function<Setting(const Setting&)>& prepare,
                   const std::function<void(SettingsReader&, Level&)>& body) {
    Setting resolved;
    for (const auto& table : tables_[axis]) {
      Level level{.name = table.key, .compare_with = baseline_[axis]};
      const auto read_keys = [&](SettingsReader& reader) {
        reader.take("description");
        if (has_key(reader, "label")) {
          reader.text("label", level.label);
          check_name(level.label, reader.place("label"));
        }
        reader.take("sweep");
        reader.take("compare_with");
        if (reader.has("compare_with"))
          read_level_name(reader, "compare_with", level.compare_with, names_[axis]);
        if (reader.has("swept")) {
          reader.section("swept", [&](SettingsReader& origin) {
            origin.text("from", level.sweep);
            origin.text("key", level.sweep_key);
            origin.text("value", level.sweep_value);
          });
          level.label = swept_label(level.label, level.sweep_value);
        }
        body(reader, level);
      };
      const std::string path = table_name(axis) + "." + to_toml_key(table.key);
      resolved.put(table.key, SettingsReader::read_table(table.is_table() ? prepare(table) : table,
                                                         path, read_keys));
      outline_.levels[axis].push_back(std::move(level));
    }
    reader_.record(table_name(axis), std::move(resolved));
  }

  void add_plan(const Design& design) {
    Plan& plan = study_.plan.emplace(Plan{.last_year = outline_.years.back(),
                                          .design = baseline_[kDesign],
                                          .estimator = baseline_[kEstimator],
                                          .design_table = tables_[kDesign][baseline_[kDesign]]});
    for (const char* key : {"description", "label", "compare_with", "swept"})
      plan.design_table.erase(key);
    reader_.section(
        "plan", [&](SettingsReader& reader) { read_plan(reader, study_.record, design, plan); });
    if (plan.rivers > 0) plan.replicates = plan.rivers;
    if (reader_.has("replicates")) plan.replicates = outline_.replicates;
    const std::array everything{design_of_everything(plan)};
    study_.record = with_new_projects(std::move(study_.record), everything, plan.last_year);
    plan.everything.emplace(study_.record, everything[0], plan.last_year);
    designs_add_ = true;
  }

  void read_designs() {
    std::vector<Design> designs;
    read_levels(kDesign, std::identity(), [&](SettingsReader& reader, Level& /*level*/) {
      designs.push_back(read_design(reader));
    });
    study_.record = with_new_projects(std::move(study_.record), designs, outline_.years.back());
    if (has_key(reader_, "plan")) add_plan(designs[baseline_[kDesign]]);
    for (const auto& design : designs) {
      designs_add_ = designs_add_ || !design.add.empty() || !design.errors.empty();
      study_.designs.emplace_back(study_.record, design, outline_.years.back());
      outline_.projects.push_back(study_.designs.back().mean_projects());
    }
    const auto is_narrower = [](const Programme& a, const Programme& b) {
      return observations_in(a.plan()) < observations_in(b.plan());
    };
    const auto widest = std::max_element(study_.designs.begin(), study_.designs.end(), is_narrower);
    study_.widest_design = static_cast<int>(widest - study_.designs.begin());
    for (int d = 0; d < outline_.count(kDesign); ++d) {
      study_.is_part_of_widest.push_back(study_.designs[d].is_part_of(*widest));
      Level& level = outline_.levels[kDesign][d];
      level.dropped_project = study_.designs[d].sole_loss(study_.designs[level.compare_with]);
      if (const Series* lost = study_.designs[d].plan().find(level.dropped_project))
        level.dropped_label = lost->label;
    }
  }

  void read_scenarios() {
    const Setting* shared = reader_.take("operating_model");
    ScenarioContext context{study_.record,        outline_,     programmes_of(study_),
                            every_series(study_), designs_add_, template_model_};
    if (shared != nullptr) {
      SettingsReader::read_table(shared->is_table() ? complete_scenario(*shared, nullptr) : *shared,
                                 "operating_model", [&](SettingsReader& reader) {
                                   if (reader.has("truth_from"))
                                     reader.fail("truth_from", "give it in a scenario");
                                   Scenario unused;
                                   read_scenario(reader, context, unused);
                                 });
    }
    const auto complete = [&](const Setting& table) { return complete_scenario(table, shared); };
    read_levels(kScenario, complete, [&](SettingsReader& reader, Level& level) {
      context.name = level.name;
      study_.fitted_rivers.push_back(
          read_scenario(reader, context, study_.scenarios.emplace_back()));
    });
    check_scenario_switches(shared, tables_[kScenario]);
    for (int s = 0; s < outline_.count(kScenario); ++s) {
      if (unfit_template_ && outline_.rivers_of(s) == 0) std::rethrow_exception(unfit_template_);
    }
    Setting unused = shared != nullptr && outline_.has_plausible_rivers() ? *shared : Setting{};
    if (const auto keys = erase_stock_settings(unused); !keys.empty())
      outline_.notes.push_back(
          "Plausible rivers ignore these settings under operating_model: " + join(keys) + ".");
    for (auto& note : overridden_settings(study_, shared, tables_[kScenario]))
      outline_.notes.push_back(std::move(note));
  }

  static Setting over_model(Setting table) {
    const bool has_base = table.find("model") != nullptr || table.find("preset") != nullptr;
    if (!has_base && table.find("external") == nullptr) {
      const Setting* unswept = table.find_path({"swept", "from"});
      const std::string name = unswept != nullptr ? unswept->text : table.key;
      if (find_bundled("model", name) == nullptr) {
        throw InputError(
            table.place,
            fmt::format("the estimator {} needs a `model`: a model file, or a bundled name. {}",
                        quote(name), valid_choices(name, bundled_names("model"))));
      }
      table.put("model", Setting::of_text(name));
    }
    return expand_preset(table, table.find("model") != nullptr ? "model" : "preset");
  }

  void check_age_samples() const {
    for (const Programme* programme : programmes_of(study_)) {
      const auto& samples = programme->age_samples();
      for (int s = 0; s < outline_.count(kScenario) && samples.fish > 0; ++s) {
        if (!study_.truth(s, 1).ages.empty()) continue;
        throw InputError(samples.place,
                         fmt::format("the river of the scenario {} has no ages to sample, since it "
                                     "has runs but no life cycle",
                                     quote(names_[kScenario][s])));
      }
    }
  }

  void read_estimators() {
    // The models are checked against one sample of each design, before any random loss.
    const Truth truth = study_.truth(0, 1);
    std::vector<Dataset> samples;
    samples.reserve(study_.designs.size());
    for (const Programme* programme : programmes_of(study_))
      samples.push_back(study_.river(0).sample(study_.draw(0, 1), *programme, truth));
    read_levels(kEstimator, over_model, [&](SettingsReader& reader, Level& level) {
      reader.take("model");
      // The resolved table gives every key, so it needs nothing from its base but the name.
      if (!reader.has("external")) reader.record("model", Setting::of_text(Model().name));
      Model& model = study_.estimators.emplace_back(read_model(reader));
      model.name = level.name;
      level.intervals_on_escapement = model.interval_scale() == IntervalScale::log_escapement;
      check_model(model, samples);
      for (auto& input : command_inputs(
               "estimators." + to_toml_key(level.name) + ".external.command", model.external))
        outline_.inputs.push_back(std::move(input));
    });
  }

  SettingsReader& reader_;
  Study& study_;
  Outline& outline_;
  std::array<std::vector<Setting>, kAxes> tables_;
  std::array<std::vector<std::string>, kAxes> names_;
  Model template_model_;
  std::exception_ptr unfit_template_;
  StudyCell baseline_{};
  bool designs_add_ = false;  ///< whether some design asks for data of another kind than the real
};

}  // namespace

Study parse_study(const Source& source, const std::vector<std::string>& changes) {
  const Setting file = study_settings(source, changes);
  Study study;
  study.outline.name = source.bundled ? source.name : stem_of(source.name);
  study.outline.resolved = to_toml(SettingsReader::read_table(
      file, "", [&](SettingsReader& reader) { StudyReader(reader, study).read(); }));
  study.notes = study_notes(study);
  study.notes.append(study.outline.notes);
  study.outline.notes = study.notes;
  return study;
}

Study load_study(const std::string& name_or_path, const std::vector<std::string>& changes) {
  return parse_study(load_source("study", name_or_path), changes);
}

}  // namespace runrecon
