#include "scenarios/identity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "datasets/io.hpp"
#include "scenarios/measure_list.hpp"
#include "scenarios/read/study_file.hpp"
#include "scenarios/read/sweep.hpp"
#include "support/paths.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

std::string fingerprint(std::string_view content) {
  return fmt::format("{:016x}", stable_hash(content));
}

/// The file may be a program of any size, so it is hashed a block at a time.
std::string file_fingerprint(const std::string& path) {
  std::ifstream file(as_path(path), std::ios::binary);
  std::string hashes;
  for (std::string block(1 << 20, '\0'); file.read(block.data(), std::ssize(block)).gcount() > 0;)
    hashes += fingerprint(std::string_view(block).substr(0, file.gcount()));
  return fingerprint(hashes);
}

std::string last_part(const std::string& path) { return path.substr(path.find_last_of("/\\") + 1); }

/// In either system's form, since a study may move between them.
bool is_absolute(const std::string& word) {
  return word.starts_with('/') || word.starts_with("\\\\") || (word.size() > 2 && word[1] == ':');
}

/// The first release kept no fingerprints, so beside its files a file is known by its name alone.
void remove_paths(Setting& setting, bool fingerprinted) {
  const auto remove = [&](Setting& word) {
    word.text = fingerprinted ? "a file" : last_part(word.text);
  };
  if ((setting.key == "template_model" || setting.key == "truth_from" || setting.key == "ages") &&
      !setting.is_table())
    remove(setting);
  for (Setting& child : setting.children) {
    if (setting.key == "command" && is_absolute(child.text)) remove(child);
    remove_paths(child, fingerprinted);
  }
}

/// Keys that some release left out of a resolved study unless they were given, each with the value
/// that means the same as leaving it out.
constexpr const char* kUnwrittenDefaults = R"(
score_goals = false
score_as = "final"
go_on = []
[scenarios."*"]
stocks.recruitment = "ricker"
regimes = { upward = false, keep_capacity = false }
harvest = { fish = [], max_rate = 0.8 }
shift.all_stocks = false
counts = { aerial_year_sd = 0, degrees_of_freedom = 0, weir_miss_chance = 0, weir_miss_share = 0.3, delivery = 1 }
[estimators."*"]
external.persistent = false
own_errors = false
leave_out = []
assumed_cvs = {}
[estimators."*".state_space]
enabled = false
autoregression = 2
project_drift = true
catchability_drift = true
common_drift = true
survey_effect = true
penalties = true
)";

void erase_defaults(Setting& table, const Setting& defaults) {
  for (Setting& child : table.children) {
    const Setting* usual = defaults.find(defaults.find("*") != nullptr ? "*" : child.key);
    if (usual != nullptr && usual->is_table()) erase_defaults(child, *usual);
  }
  std::erase_if(table.children, [&](const Setting& child) {
    const Setting* usual = defaults.find(child.key);
    return usual != nullptr && (child.is_table() ? child.children.empty()
                                                 : to_toml_value(child) == to_toml_value(*usual));
  });
}

/// Puts what the outline makes of a key in place of the several ways to write it. A level's label
/// shapes no result.
void write_meanings(const Outline& outline, Setting& settings) {
  const auto scored = scored_years(outline, outline.scoring);
  std::vector<int> years;
  for (size_t y = 0; y < scored.size(); ++y) {
    if (scored[y] != 0) years.push_back(outline.years[y]);
  }
  for (Setting& table : settings.children) {
    for (const Axis axis : {kScenario, kDesign, kEstimator}) {
      const auto& levels = outline.levels[axis];
      for (size_t i = 0; table.key == table_name(axis) && i < table.children.size(); ++i) {
        // Releases wrote a scenario's tables in different orders, and there the order means
        // nothing.
        if (axis == kScenario) {
          std::stable_sort(table.children[i].children.begin(), table.children[i].children.end(),
                           [](const Setting& a, const Setting& b) { return a.key < b.key; });
        }
        table.children[i].erase("label");
        table.children[i].erase("compare_with");
        table.children[i].put("compare_with",
                              Setting::of_text(levels[levels.at(i).compare_with].name));
      }
    }
  }
  for (const char* key : {"score_years", "rank_by", "margin"}) settings.erase(key);
  settings.put("score_years", Setting::of_text(describe_years(years)));
  settings.put("rank_by", Setting::of_text(outline.scoring.rank_by));
  settings.put("margin.errors", Setting::of_real(outline.scoring.error_margin));
  settings.put("margin.shares", Setting::of_real(outline.scoring.share_margin));
}

/// Older files name a swept level with every digit of its value. Names that would then be the same
/// keep their digits, as they do in a sweep.
void shorten_names(Setting& table) {
  for (Setting& child : table.children) {
    const std::string key = without_stray_digits(child.key);
    if (key != child.key && table.find(key) == nullptr) child.key = key;
    child.text = without_stray_digits(child.text);
    shorten_names(child);
  }
}

Setting deciding_settings(const Outline& outline, bool fingerprinted) {
  Setting settings = parse_settings({"the stored study", "", outline.resolved});
  for (const char* key :
       {"name", "description", "replicates", "template", "template_river", "plan"})
    settings.erase(key);
  remove_paths(settings, fingerprinted);
  erase_defaults(settings, parse_settings({"the defaults", "", kUnwrittenDefaults}));
  write_meanings(outline, settings);
  shorten_names(settings);
  settings.put("data", Setting::of_text(outline.data_digest));
  return settings;
}

void compare_inputs(const Outline& there, const Outline& here, std::vector<std::string>& lines) {
  for (const auto& [ours, theirs] : {std::pair(&here, &there), std::pair(&there, &here)}) {
    for (const auto& input : ours->inputs) {
      const auto other =
          std::find_if(theirs->inputs.begin(), theirs->inputs.end(), [&](const auto& one) {
            return without_stray_digits(one.key) == without_stray_digits(input.key);
          });
      if (other == theirs->inputs.end()) {
        lines.push_back(fmt::format("{}: {} is a file only {}", input.key, input.name,
                                    ours == &here ? "here" : "there"));
      } else if (ours == &here && other->fingerprint != input.fingerprint) {
        lines.push_back(
            fmt::format("{}: the content of {} is not what it was there", input.key, input.name));
      }
    }
  }
}

}  // namespace

std::string model_fingerprint(const std::string& name_or_path) {
  Setting table;
  table.put("model", Setting::of_text(name_or_path));
  return fingerprint(to_toml(SettingsReader::read_table(
      expand_preset(table, "model"), "", [](SettingsReader& reader) { read_model(reader); })));
}

std::string data_fingerprint(const Study& study) {
  const auto has_sonar = [](const Programme& design) { return design.plan().has_sonar_site(); };
  const bool place_matters = std::any_of(study.designs.begin(), study.designs.end(), has_sonar);
  std::string content = to_keyed_csv(study.record.data);
  for (const auto& series : study.record.data.series) {
    content +=
        join({role_names()[static_cast<size_t>(series.role)], series.kind, series.region, ""});
    if (series.below_any_sonar && place_matters) content += "below the sonar";
    if (series.on_request) content += "on request";
    if (const Series* whole = study.record.data.find(series.within)) content += whole->key();
    if (series.gear > 0) content += std::to_string(series.gear);
  }
  return fingerprint(content);
}

std::vector<Outline::Input> command_inputs(const std::string& key,
                                           const Model::External& external) {
  std::vector<Outline::Input> inputs;
  for (size_t i = 0; i < external.command.size(); ++i) {
    const std::string& word = external.command[i];
    std::error_code error;
    if (!std::filesystem::is_regular_file(as_path(word), error)) continue;
    inputs.push_back(
        {fmt::format("{}, word {}", key, i + 1), last_part(word), file_fingerprint(word)});
  }
  return inputs;
}

std::vector<int> same_rivers(const Outline& outline) {
  const Setting settings = parse_settings({"the stored study", "", outline.resolved});
  std::vector<std::string> rivers;
  std::vector<int> firsts;
  for (const Level& level : outline.levels[kScenario]) {
    const Setting* own = settings.find_path({"scenarios", level.name});
    Setting river = own != nullptr ? *own : Setting{};
    for (const char* key : {"management", "swept", "compare_with", "label"}) river.erase(key);
    rivers.push_back(to_toml(river));
    firsts.push_back(
        static_cast<int>(std::find(rivers.begin(), rivers.end(), rivers.back()) - rivers.begin()));
  }
  return firsts;
}

std::vector<std::string> study_differences(const Outline& there, const Outline& here) {
  const bool fingerprinted = !there.inputs.empty() && !here.inputs.empty();
  const Setting theirs = deciding_settings(there, fingerprinted);
  const Setting ours = deciding_settings(here, fingerprinted);
  auto lines = differences(theirs, ours);
  if (lines.empty() && to_toml(theirs) != to_toml(ours))
    lines.emplace_back("the order of the scenarios, designs, estimators or their rules");
  if (fingerprinted) compare_inputs(there, here, lines);
  return lines;
}

}  // namespace runrecon
