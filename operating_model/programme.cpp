#include "operating_model/programme.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "datasets/river.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

bool same(double a, double b) { return a == b || (!present(a) && !present(b)); }

bool same_weeks(const FisheryYear& a, const FisheryYear& b) {
  return std::equal(a.effort.begin(), a.effort.end(), b.effort.begin(), same) &&
         std::equal(a.gear.begin(), a.gear.end(), b.gear.begin(), same);
}

/// For an escapement estimate that the record lacks: about the share that passes Kalskag.
constexpr double kUsualShare = 0.84;

constexpr const char* kYearsHint = "; see `last_year`";

constexpr double kDefaultCv = 0.1;

/// After the record, the projects of its last year go on. Run estimates and fishing do not, unless
/// `go_on` picks them; an estimate then keeps its last CV.
Dataset plan_from_record(const Record& record, int last_year) {
  Dataset plan = record.data.up_to(last_year);
  plan.notes.clear();
  while (plan.years.back() < last_year) plan.years.push_back(plan.years.back() + 1);
  const size_t years = plan.years.size();
  for (auto& series : plan.series) {
    if (series.is_observation()) {
      for (size_t y = 0; y < series.sd.size(); ++y) series.sd[y] /= series.value[y];
      for (double& value : series.value) value = present(value) ? 1 : kMissing;
    }
    const bool goes_on = (series.is_project() && series.gear == 0) || !series.is_observation();
    const bool is_picked = selects_any(record.go_on, series);
    series.value.resize(years, is_picked ? 1 : goes_on ? series.value.back() : kMissing);
    if (is_picked && series.is_estimate()) {
      const auto last = std::find_if(series.sd.rbegin(), series.sd.rend(), present);
      series.sd.resize(years, last == series.sd.rend() ? kDefaultCv : double{*last});
    }
    if (series.is_project() && !series.traits().own_errors) series.sd.clear();
    if (!series.sd.empty() || series.role == Role::sonar) series.sd.resize(years, kMissing);
  }
  FisheryYear closed;
  closed.share.fill(kMissing);
  if (!plan.fishery.empty()) plan.fishery.resize(years, closed);
  return plan;
}

Series new_series(const Design::Addition& addition, const Dataset& plan) {
  std::vector<std::string> names;
  names.reserve(plan.series.size());
  for (const auto& series : plan.series) names.push_back(series.name);
  auto series = guess_river(names).describe(addition.name);
  if (addition.role) series = Series{addition.name, *addition.role, "survey", "", addition.name};
  if (!series || !series->is_observation() ||
      addition.name.find_first_of("*?=") != std::string::npos) {
    throw InputError(addition.place,
                     "this matches no project or estimate. A new one needs a name such as w.new, "
                     "a.new or sonar, or else a `role`. " +
                         valid_choices(addition.name, names));
  }
  if (plan.find(series->name) != nullptr) throw InputError(addition.place, "this name is taken");
  series->goal.reset();
  if (!addition.kind.empty()) series->kind = addition.kind;
  if (!addition.region.empty()) series->region = addition.region;
  series->value.assign(plan.years.size(), kMissing);
  return *series;
}

/// Counts at the sonar site mean something only beside the harvest below it.
void add_harvest_below_sonar(Dataset& plan) {
  const auto has = [&](Role role) {
    return std::any_of(plan.series.begin(), plan.series.end(),
                       [&](const Series& series) { return series.role == role; });
  };
  if (!has(Role::sonar) && !has(Role::passage_estimate)) return;
  if (has(Role::harvest_below_sonar) || has(Role::subtotal_below_sonar)) return;
  plan.series.push_back({"H.Sub.l", Role::subtotal_below_sonar, "subsistence", "",
                         "Harvest below the sonar", std::vector(plan.years.size(), kMissing)});
}

void skip_years_without_runs(const Record& record, Dataset& plan) {
  for (size_t y = 0; y < plan.years.size(); ++y) {
    if (record.has_run_in(plan.years[y])) continue;
    for (auto& series : plan.series) {
      if (!series.is_observation()) continue;
      series.value[y] = kMissing;
      if (!series.sd.empty()) series.sd[y] = kMissing;
    }
  }
}

/// Gives the added years the CV that they have in the record's own plan. Where that has none, an
/// estimate takes its last one.
void restore_own_errors(const Design::Addition& addition, const Dataset& own, Dataset& plan) {
  for (Series& series : plan.series) {
    if (!selects(addition.name, series) || !series.traits().own_errors) continue;
    const Series* real = own.find(series.name);
    const auto cvs = real != nullptr ? real->sd : std::vector(series.sd.size(), kDefaultCv);
    const auto last = std::find_if(cvs.rbegin(), cvs.rend(), present);
    for (size_t y = 0; y < series.sd.size(); ++y) {
      if (!present(series.value[y]) || present(series.sd[y])) continue;
      series.sd[y] = present(cvs.at(y)) || !series.is_estimate() ? cvs.at(y)
                     : last != cvs.rend()                        ? *last
                                                                 : kDefaultCv;
    }
  }
}

void note_overridden_cvs(const Design& design, const Design::Error& error, Dataset& plan) {
  for (const auto& addition : design.add) {
    const auto has_both = [&](const Series& series) {
      return selects(addition.name, series) && selects(error.pattern, series);
    };
    if (present(addition.cv.value_or(kMissing)) &&
        std::any_of(plan.series.begin(), plan.series.end(), has_both)) {
      plan.notes.push_back(
          fmt::format("error_sd.{} overrides add.{}.cv in the years that both cover.",
                      error.pattern, addition.name));
    }
  }
}

std::vector<bool> fishing_weeks(const Dataset& plan) {
  std::vector<bool> fished;
  for (const auto& year : pool_weeks(plan.fishery)) {
    for (const auto& week : year) fished.push_back(week.effort > 0);
  }
  return fished;
}

}  // namespace

Programme::Programme(const Record& record, const Design& design, int last_year)
    : design_(design),
      plan_(plan_from_record(record, last_year)),
      fishery_(plan_.fishery),
      weeks_(pool_weeks(fishery_)) {
  for (const auto& selection : design.drop) {
    drop(plan_, selection, kYearsHint);
    note_overrun(selection.years, selection.pattern);
  }
  for (const auto& addition : design.add) {
    add(addition);
    if (addition.cv && !present(*addition.cv))
      restore_own_errors(addition, plan_from_record(record, last_year), plan_);
  }
  add_harvest_below_sonar(plan_);
  skip_years_without_runs(record, plan_);
  for (const auto& error : design.errors) {
    check_pattern(error.pattern, plan_, error.place);
    check_years(error.years, error.pattern, error.place);
    note_overridden_cvs(design, error, plan_);
  }
  for (const auto& text : design.among) {
    const Selection among = parse_selection(text, design.place);
    check_pattern(among.pattern, plan_, design.place);
    check_years(among.years, among.pattern, design.place);
  }
  check_years(design.random_years, "random loss", design.place);
  check_years(design.ages.years, "the age samples", design.ages.place);
  set_up_stations(record);
  fishing_weeks_ = fishing_weeks(plan_);
  drops_weeks_ = !std::equal(fishery_.begin(), fishery_.end(), plan_.fishery.begin(), same_weeks);
  notes_ = std::exchange(plan_.notes, {});
}

void Programme::check_years(const YearSet& years, const std::string& name,
                            const std::string& place) {
  if (std::none_of(plan_.years.begin(), plan_.years.end(),
                   [&](int year) { return years.contains(year); })) {
    throw InputError(place, "none of the years for " + quote(name) +
                                " is in the study, which has " + describe_years(plan_.years) +
                                kYearsHint);
  }
  note_overrun(years, name);
}

void Programme::note_overrun(const YearSet& years, const std::string& name) {
  const auto overruns = [&](const auto& range) {
    return range.second > plan_.years.back() && range.second < YearSet::kOpenEnd;
  };
  if (std::any_of(years.ranges.begin(), years.ranges.end(), overruns)) {
    plan_.notes.push_back(
        fmt::format("The years for {} run past the study's end in {}; see `last_year`.", name,
                    plan_.years.back()));
  }
}

void Programme::add(const Design::Addition& addition) {
  std::vector<Series*> chosen;
  for (auto& series : plan_.series) {
    if (selects(addition.name, series)) chosen.push_back(&series);
  }
  if (chosen.empty()) chosen.push_back(&plan_.series.emplace_back(new_series(addition, plan_)));
  if (present(addition.cv.value_or(kMissing)) && chosen[0]->is_project()) {
    throw InputError(addition.place,
                     "`cv` is for run estimates; set a project's error under `error_sd`");
  }
  for (const Series* series : chosen) {
    if (addition.role.value_or(series->role) != series->role ||
        (!addition.kind.empty() && addition.kind != series->kind) ||
        (!addition.region.empty() && addition.region != series->region)) {
      throw InputError(addition.place,
                       series->name + " exists, and its role, kind and region cannot change");
    }
  }
  check_years(addition.years, addition.name, addition.place);
  int seen = 0;
  for (size_t y = 0; y < plan_.years.size(); ++y) {
    if (!addition.years.contains(plan_.years[y]) || seen++ % addition.every != 0) continue;
    for (Series* series : chosen) {
      series->value[y] = 1;
      if (series->is_project() && !series->traits().own_errors) continue;
      series->sd.resize(plan_.years.size(), kMissing);
      series->sd[y] = addition.cv.value_or(present(series->sd[y]) ? series->sd[y] : kDefaultCv);
    }
  }
}

void Programme::set_up_stations(const Record& record) {
  const auto known = record.projects_by_stock();
  stocks_needed_ = static_cast<int>(known.size());
  const auto stock_of = [&](const Series& series) {
    const auto found = std::find_if(known.begin(), known.end(),
                                    [&](const Series* one) { return one->key() == series.key(); });
    if (found == known.end()) return stocks_needed_++;
    if ((*found)->kind != series.kind || (*found)->region != series.region) {
      throw InputError(
          design_.add.at(0).place,
          series.name +
              " has another kind or region in an earlier design; give the two different names");
    }
    return static_cast<int>(found - known.begin());
  };
  int at_risk = 0;
  for (size_t j = 0; j < plan_.series.size(); ++j) {
    const Series& series = plan_.series[j];
    Station station{.key = stable_hash(series.key())};
    if (series.role == Role::escapement_index) station.stock = stock_of(series);
    if (series.role == Role::escapement_estimate) station.index_scale = kUsualShare;
    if (j < record.residual_sd.size()) station.real_sd = record.residual_sd[j];
    if (j < record.counted_share.size() && present(record.counted_share[j]))
      station.index_scale = record.counted_share[j];
    set_errors(series, station);
    set_risk(series, station);
    at_risk += station.at_risk ? 1 : 0;
    stations_.push_back(station);
  }
  if (design_.keep > at_risk) {
    throw InputError(design_.place,
                     fmt::format("keep must be from 0 to {}, the number of projects, "
                                 "not {}",
                                 at_risk, design_.keep));
  }
}

/// Where several rules pick a series in one year, the last wins.
void Programme::set_errors(const Series& series, Station& station) const {
  for (const auto& error : design_.errors) {
    if (!selects(error.pattern, series)) continue;
    if (error.years.ranges.empty()) {
      station.error_sd = error.sd;
      station.error_sd_in.clear();
      continue;
    }
    station.error_sd_in.resize(plan_.years.size(), station.error_sd);
    for (size_t y = 0; y < plan_.years.size(); ++y) {
      if (error.years.contains(plan_.years[y])) station.error_sd_in[y] = error.sd;
    }
  }
}

void Programme::set_risk(const Series& series, Station& station) const {
  std::vector<YearSet> picked(design_.among.empty() && series.is_project() ? 1 : 0);
  for (const auto& text : design_.among) {
    const Selection among = parse_selection(text, design_.place);
    if (selects(among.pattern, series)) picked.push_back(among.years);
  }
  for (size_t y = 0; y < plan_.years.size() && !picked.empty(); ++y) {
    const auto has_year = [&](const YearSet& years) { return years.contains(plan_.years[y]); };
    const bool is_picked =
        has_year(design_.random_years) && std::any_of(picked.begin(), picked.end(), has_year);
    station.at_risk_in.push_back(is_picked ? 1 : 0);
    station.at_risk = station.at_risk || (is_picked && present(series.value[y]));
  }
}

void Programme::enter_new_projects(Record& record) const {
  const auto known = static_cast<int>(record.projects_by_stock().size());
  for (size_t j = 0; j < stations_.size(); ++j) {
    if (stations_[j].stock >= known) record.new_projects.push_back(plan_.series[j]);
  }
}

Record with_new_projects(Record record, std::span<const Design> designs, int last_year) {
  for (const auto& design : designs) {
    if (!design.add.empty()) Programme(record, design, last_year).enter_new_projects(record);
  }
  return record;
}

std::string Programme::sole_loss(const Programme& baseline) const {
  const Design& other = baseline.design_;
  if (plan_.series.size() != baseline.plan_.series.size() || design_.keep != other.keep ||
      design_.lose_projects != other.lose_projects || design_.lose_counts != other.lose_counts ||
      design_.among != other.among || design_.random_years.ranges != other.random_years.ranges ||
      fishing_weeks_ != baseline.fishing_weeks_ || design_.ages.fish != other.ages.fish ||
      design_.ages.years.ranges != other.ages.years.ranges) {
    return "";
  }
  std::string lost;
  for (size_t j = 0; j < stations_.size(); ++j) {
    const Series& here = plan_.series[j];
    const Series& there = baseline.plan_.series[j];
    if (here.key() != there.key()) return "";
    for (size_t y = 0; y < plan_.years.size(); ++y) {
      if (!same(stations_[j].design_sd(y), baseline.stations_[j].design_sd(y))) return "";
      if (here.is_estimate() && present(here.value[y] + there.value[y]) &&
          !same(here.sd[y], there.sd[y]))
        return "";
      if (same(here.value[y], there.value[y])) continue;
      if (present(here.value[y]) || !here.is_observation() || (!lost.empty() && lost != here.name))
        return "";
      lost = here.name;
    }
  }
  return lost;
}

bool Programme::is_part_of(const Programme& whole) const {
  const auto& fishery = whole.plan_.fishery;
  if (plan_.series.size() != whole.plan_.series.size() ||
      !std::equal(plan_.fishery.begin(), plan_.fishery.end(), fishery.begin(), fishery.end(),
                  same_weeks))
    return false;
  for (size_t j = 0; j < stations_.size(); ++j) {
    const Series& here = plan_.series[j];
    const Series& there = whole.plan_.series[j];
    if (std::tie(here.name, here.role, here.kind, here.region, here.on_request) !=
            std::tie(there.name, there.role, there.kind, there.region, there.on_request) ||
        here.sd.size() != there.sd.size())
      return false;
    for (size_t y = 0; y < plan_.years.size(); ++y) {
      if (!present(here.value[y])) continue;
      if (!present(there.value[y]) ||
          !same(stations_[j].design_sd(y), whole.stations_[j].design_sd(y)) ||
          (!here.sd.empty() && !same(here.sd[y], there.sd[y])))
        return false;
    }
  }
  return true;
}

}  // namespace runrecon
