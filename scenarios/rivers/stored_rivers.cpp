#include "scenarios/rivers/stored_rivers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "operating_model/plausible_river.hpp"
#include "support/text.hpp"

namespace runrecon::inline rivers {
namespace {

using Visitor = std::function<void(const std::string& column, double& value)>;

std::string column_name(const std::string& name) {
  return replace_all(path_component(name), ",", "%2C");
}

/// A project whose scaler changes stands once for each period.
std::string series_name(const DrawnRiver& river, size_t j, const Dataset& record) {
  const DrawnSeries& one = river.series[j];
  const bool is_later = j > 0 && river.series[j - 1].name == one.name;
  return is_later ? fmt::format("{}@{}", one.name, record.years[one.from]) : one.name;
}

void visit_broods(DrawnLifeCycle& life, const Dataset& record, const Visitor& visit) {
  visit("maturity_concentration", life.concentration);
  visit("maturity_drift_sd", life.maturity_drift_sd);
  const size_t ages = life.ages.size();
  for (size_t a = 0; a < ages; ++a)
    visit(fmt::format("maturity_age_{}", life.ages[a]), life.expected_maturity[a]);
  for (size_t i = 0; i < life.recruits_by_age.size(); ++i) {
    const int brood = record.years[0] - life.ages.back() + static_cast<int>(i / ages);
    visit(fmt::format("brood_{}_age_{}", brood, life.ages[i % ages]), life.recruits_by_age[i]);
  }
}

/// Visits every number that was drawn for a river, in the order of the table. Its other fields
/// follow from these, from the record and from the seed.
void visit_numbers(DrawnRiver& river, const std::vector<std::string>& parameter_names,
                   const Dataset& record, const Visitor& visit) {
  for (size_t k = 0; k < river.parameters.size(); ++k)
    visit(column_name(parameter_names[k]), river.parameters[k]);
  visit("log_run_mean", river.log_run_mean);
  visit("last_common_drift", river.last_common_drift);
  DrawnLifeCycle& life = river.life_cycle;
  if (!life.ages.empty()) {
    visit("lnalpha", life.log_alpha);
    visit("beta", life.beta);
    visit("phi", life.phi);
    visit("sigma", life.sigma);
    visit("last_residual", life.last_residual);
  }
  for (size_t j = 0; j < river.series.size(); ++j) {
    const std::string name = series_name(river, j, record);
    visit(column_name("multiplier_" + name), river.series[j].multiplier);
    visit(column_name("log_scale_" + name), river.series[j].log_scale);
    visit(column_name("last_drift_" + name), river.series[j].last_drift);
  }
  const auto harvest = record.harvest();
  for (size_t y = 0; y < harvest.size(); ++y) {
    double run = std::max(1.0, std::round(river.escapement[y])) + harvest[y];
    visit(fmt::format("run_{}", record.years[y]), run);
    river.escapement[y] = run - harvest[y];
  }
  if (!life.ages.empty()) visit_broods(life, record, visit);
}

/// Sets the SDs and correlations from the parameters and multipliers. One that is no parameter came
/// from its prior by the seed alone, and is as in `fresh`.
void follow_parameters(DrawnRiver& river, const DrawnRiver& fresh,
                       const std::vector<std::string>& names) {
  for (const auto& [name, field] : {std::pair{"sd_run", &river.log_run_sd},
                                    {"correlation_run_lag1", &river.lag1},
                                    {"correlation_run_lag2", &river.lag2},
                                    {"correlation_drift", &river.drift_correlation},
                                    {"sd_common_drift", &river.common_drift_sd},
                                    {"sd_survey_effect", &river.survey_effect_sd}}) {
    if (const auto found = std::ranges::find(names, name); found != names.end())
      *field = river.parameters[found - names.begin()];
  }
  for (size_t j = 0; j < river.series.size(); ++j) {
    DrawnSeries& one = river.series[j];
    const auto sd = [&](int parameter, double fresh_sd) {
      return one.multiplier *
             (parameter >= 0 ? river.parameters[parameter] : fresh_sd / fresh.series[j].multiplier);
    };
    one.error_sd = sd(one.error_parameter, one.error_sd);
    one.drift_sd = sd(one.drift_parameter, one.drift_sd);
  }
}

/// Puts a table's numbers into rivers of the same study. False if it lacks some.
bool read_rivers(const Table& table, const Dataset& record, DrawnRivers& drawn) {
  std::map<std::string, const Column*> columns;
  for (const Column& column : table.columns) {
    if (column.numbers.size() == drawn.rivers.size()) columns[column.name] = &column;
  }
  // The first files drew no share for an estimate of the escapement, which then kept the fit's.
  const auto was_not_drawn = [&](const DrawnSeries& one) {
    const Series* series = record.find(one.name);
    return series != nullptr && series->is_estimate() &&
           !columns.contains(column_name("log_scale_" + one.name));
  };
  bool is_whole = true;
  for (size_t row = 0; row < drawn.rivers.size(); ++row) {
    DrawnRiver& river = drawn.rivers[row];
    std::erase_if(river.series, was_not_drawn);
    const DrawnRiver fresh = river;
    visit_numbers(river, drawn.parameter_names, record, [&](const auto& name, double& value) {
      is_whole = is_whole && columns.contains(name);
      if (is_whole) value = columns[name]->numbers[row];
    });
    follow_parameters(river, fresh, drawn.parameter_names);
  }
  return is_whole;
}

void note_stored_draws(Study& study, bool were_checked) {
  Notes notes;
  for (Note& note : study.notes.typed()) {
    if (note.subject != kAboutDraws) notes.add(std::move(note));
  }
  notes.add({were_checked
                 ? "The plausible rivers are those stored with the saved work."
                 : "The stored plausible rivers come from an older, less reliable sampler.",
             were_checked ? "Their table has the measures of their chains."
                          : "The study goes on with them, so that its replicates belong together. "
                            "That sampler's count of effective draws could be far too high, above "
                            "all with many projects. A new run draws better rivers."});
  study.notes = study.outline.notes = notes;
}

}  // namespace

Table rivers_table(const DrawnRivers& drawn, const Dataset& record) {
  Table table{"rivers",
              "The draws from the record's posterior. Replicates take them in turn.",
              {{"river", Style::count}}};
  for (DrawnRiver river : drawn.rivers) {
    const bool is_first = table.rows() == 0;
    table.columns[0].numbers.push_back(static_cast<double>(table.rows() + 1));
    size_t column = 0;
    const auto add = [&](const std::string& name, double value) {
      if (is_first) table.columns.push_back({name, Style::general});
      table.columns[++column].numbers.push_back(value);
    };
    add("effective_draws", drawn.effective);
    visit_numbers(river, drawn.parameter_names, record, add);
    add("tail_effective_draws", drawn.tail_effective);
    add("r_hat", drawn.r_hat);
    add("divergences", drawn.divergences);
    add("depth_limit_hits", drawn.depth_limit_hits);
  }
  return table;
}

bool have_same_draws(const Outline& one, const Outline& other) {
  const auto are_close = [](double a, double b) {
    return std::abs(a - b) <= 1e-7 * (1 + std::abs(a));
  };
  const auto are_same = [&](const Column& a, const Column& b) {
    // A repeated draw's rank, and with it the chains' measures, can turn on the last digit.
    const bool is_measure =
        a.name == "effective_draws" || a.name == "tail_effective_draws" || a.name == "r_hat";
    return a.name == b.name && (is_measure || std::ranges::equal(a.numbers, b.numbers, are_close));
  };
  for (int s = 0; s < one.count(kScenario); ++s) {
    if (one.rivers_of(s) != other.rivers_of(s)) return false;
    if (one.rivers_of(s) > 0 &&
        !std::ranges::equal(one.rivers[s].columns, other.rivers[s].columns, are_same))
      return false;
  }
  return true;
}

std::optional<Study> with_stored_rivers(Study study, const Outline& stored) {
  bool were_checked = true;
  for (int s = 0; s < study.outline.count(kScenario); ++s) {
    if (study.outline.rivers_of(s) == 0) continue;
    const auto& fresh = dynamic_cast<const PlausibleRivers&>(study.river(s));
    DrawnRivers drawn = fresh.drawn();
    if (stored.rivers_of(s) == 0 || !read_rivers(stored.rivers[s], study.record.data, drawn))
      return std::nullopt;
    study.fitted_rivers[s] =
        std::make_shared<PlausibleRivers>(std::move(drawn), fresh.has_real_past());
    study.outline.rivers[s] = stored.rivers[s];
    were_checked = std::ranges::count(stored.rivers[s].columns, "r_hat", &Column::name) > 0;
  }
  note_stored_draws(study, were_checked);
  return study;
}

}  // namespace runrecon::inline rivers
