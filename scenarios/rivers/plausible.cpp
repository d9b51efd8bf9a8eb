// Draws plausible rivers from a study's template, and hands them to the operating model.

#include <fmt/format.h>

#include "estimators/chosen_estimates.hpp"
#include "operating_model/plausible_river.hpp"
#include "scenarios/read/level_readers.hpp"
#include "scenarios/read/scenario_presets.hpp"
#include "scenarios/rivers/life_cycle_draws.hpp"
#include "scenarios/rivers/river_draws.hpp"
#include "scenarios/rivers/stored_rivers.hpp"
#include "support/error.hpp"
#include "support/files.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace runrecon::inline rivers {
namespace {

constexpr int kMostRivers = 2000;

/// All that the rivers are drawn from, apart from the seed.
struct Origin {
  Dataset record;
  Model model;
  std::vector<Series> others;
  int count;
  std::optional<Source> ages;

  DrawnRivers draw(int seed, Notes& notes) const {
    DrawnRivers drawn = draw_rivers(record, model, others, count, seed);
    if (ages) notes = add_life_cycles(record, model, *ages, seed, drawn);
    return drawn;
  }
};

struct SeededRivers final : PlausibleRivers {
  SeededRivers(Origin from, DrawnRivers drawn, bool real_past)
      : PlausibleRivers(std::move(drawn), real_past), origin(std::move(from)) {}
  std::shared_ptr<const RiverModel> reseeded(int seed) const override {
    Notes told_before;
    return std::make_shared<SeededRivers>(origin, origin.draw(seed, told_before), has_real_past());
  }
  Origin origin;
};

/// A design may drop real data, but cannot add to them or change their errors.
void check_past_is_real(const ScenarioContext& context, const SettingsReader& reader) {
  const Dataset& record = context.record.data;
  for (const Programme* programme : context.programmes) {
    for (size_t j = 0; j < programme->stations().size(); ++j) {
      const Series& planned = programme->plan().series[j];
      const Series* real = record.find(planned.name);
      for (int y = 0; y < record.year_count() && planned.is_observation(); ++y) {
        if (!present(planned.value[y])) continue;
        const bool is_new = real == nullptr || !present(real->value[y]);
        const bool has_other_cv =
            !is_new && planned.is_estimate() && planned.sd[y] != real->sd[y] / real->value[y];
        if (!is_new && !has_other_cv && !present(programme->stations()[j].design_sd(y))) continue;
        reader.fail(
            "past",
            fmt::format("the years up to {} keep their real data, but a design or the plan {} {} "
                        "in {}. Start that in {}, or set plausible.past = \"simulated\"",
                        record.years.back(), is_new ? "adds" : "changes the error of", planned.name,
                        record.years[y], record.years.back() + 1));
      }
    }
  }
}

void note_rivers(const ScenarioContext& context, const DrawnRivers& drawn,
                 const Scenario& scenario) {
  const Dataset& record = context.record.data;
  const int last_year = record.years.back();
  Notes notes;
  notes.add(
      {.text = fmt::format("{} rivers were drawn, and their chains passed the checks.",
                           drawn.rivers.size()),
       .detail = fmt::format(
           "The worst of the parameters has an R-hat of {:.3f}, {:.0f} effective draws in the "
           "bulk and {:.0f} in the tails. {} transitions diverged, and {} reached the limit "
           "of tree depth.",
           drawn.r_hat, drawn.effective, drawn.tail_effective, drawn.divergences,
           drawn.depth_limit_hits),
       .subject = kAboutDraws});
  notes.add({"the size of the errors depends partly on a prior.",
             "A record says little about how far all monitored stocks can drift together. "
             "Differences between designs depend on that less."});
  if (context.last_year() > last_year && scenario.harvest.rates.empty() &&
      !scenario.has_quota(last_year + 1)) {
    const double harvest = record.harvest().back();
    Moments rate;
    for (const DrawnRiver& river : drawn.rivers)
      rate.add(harvest / (harvest + river.escapement.back()));
    notes.push_back(fmt::format("each river keeps its harvest rate of {}, on average {:.0f}%.",
                                last_year, 100 * rate.mean()));
  }
  if (!drawn.rivers[0].life_cycle.ages.empty()) {
    notes.add({fmt::format("runs after {} come from the life-cycle model.", last_year),
               "It starts from the broods then at sea. Do not read its runs as forecasts. It "
               "treats the river as one stock, so `depleted` is the share of years under a fifth "
               "of the unfished escapement."});
  }
  for (const Series& series : record.series) {
    if (!passes_over(context.template_model, series)) continue;
    notes.add({fmt::format("the rivers are drawn without {}.", series.name),
               "To use that estimate too, give a template_model that lists it in use_estimates."});
  }
  context.outline.notes.append(notes, "Scenario " + context.name + ": ");
}

}  // namespace

std::shared_ptr<const RiverModel> read_plausible(SettingsReader& reader,
                                                 const ScenarioContext& context,
                                                 Scenario& scenario) {
  const Dataset& record = context.record.data;
  Setting given;
  for (const auto& key : {"stocks", "process", "regimes", "shift", "fishery", "counts"}) {
    if (reader.has(key)) given.put(key, *reader.take(key));
  }
  if (const auto keys = erase_stock_settings(given); !keys.empty())
    reader.fail(split(keys[0], '.')[0],
                "plausible rivers take their runs and counting errors from the record, so they "
                "have no setting " +
                    keys[0]);
  Origin origin{record, context.template_model, context.monitored.series, 100};
  const bool has_future = context.last_year() > record.years.back();
  std::string past = has_future ? "real" : "simulated";
  reader.section("plausible", [&](SettingsReader& table) {
    bool enabled = true;
    table.boolean("enabled", enabled);
    table.integer("rivers", origin.count, 2, kMostRivers);
    if (has_key(table, "ages")) {
      origin.ages = load_source("ages", read_reference(table, "ages", "ages", ""));
      if (!context.name.empty())
        context.outline.inputs.push_back({context.path() + ".plausible.ages",
                                          stem_of(origin.ages->name),
                                          fmt::format("{:016x}", stable_hash(origin.ages->text))});
    }
    table.choice("past", past, {"real", "simulated"});
    if (past == "real" && !has_future)
      table.fail("past", fmt::format("the past years keep their real data, which leaves nothing to "
                                     "simulate unless last_year is after {}",
                                     record.years.back()));
    if (past == "real" && !context.name.empty()) check_past_is_real(context, table);
  });
  reader.section("counts",
                 [&](SettingsReader& counts) { read_delivery(counts, context, true, scenario); });
  if (reader.has("management") && !origin.ages && !context.name.empty()) {
    reader.fail("management",
                "these plausible rivers have no life cycle, so overfishing would cost them no "
                "future fish. Give them one with plausible.ages, a table of ages");
  }
  read_fishing(reader, context, scenario);
  if (scenario.is_managed(record.years.back()))
    reader.fail(
        "management",
        fmt::format("the record's years keep their real harvests, so `from` must be after {}",
                    record.years.back()));
  read_instruments(reader, context, scenario);
  if (context.name.empty()) return nullptr;

  Outline& outline = context.outline;
  auto& same = context.drawn[{origin.count, origin.ages ? origin.ages->name : ""}];
  DrawnRivers drawn;
  Notes of_ages;
  try {
    drawn = same ? dynamic_cast<const PlausibleRivers&>(*same).drawn()
                 : origin.draw(outline.seed, of_ages);
  } catch (const InputError& error) {
    throw InputError(reader.place("plausible"), error.what());
  }
  if (!same) note_rivers(context, drawn, scenario);
  outline.notes.append(of_ages);
  outline.rivers.resize(outline.count(kScenario));
  outline.rivers.push_back(rivers_table(drawn, record));
  if (past == "real") outline.scoring.years = fmt::format("{}-", record.years.back() + 1);
  return same = std::make_shared<SeededRivers>(std::move(origin), std::move(drawn), past == "real");
}

}  // namespace runrecon::inline rivers
