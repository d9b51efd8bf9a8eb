#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>

#include "datasets/selection.hpp"
#include "estimators/cautions.hpp"
#include "estimators/chosen_estimates.hpp"
#include "estimators/diagnostics/diagnostics.hpp"
#include "estimators/method.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

struct Case {
  std::string kind;
  std::string name;
  std::vector<Selection> drops;
  std::string label;  ///< the case in a reader's words
};

void add_project_cases(const Dataset& data, const Model& model, bool last_year_only,
                       std::vector<Case>& cases) {
  YearSet years;
  if (last_year_only) years.ranges = {{data.years.back(), data.years.back()}};
  const auto add = [&](const std::string& kind, const std::string& name, const std::string& pattern,
                       const std::string& label) {
    const auto same = [&](const Case& other) { return other.kind == kind && other.name == name; };
    if (name.empty() || std::any_of(cases.begin(), cases.end(), same)) return;
    cases.push_back({kind, name, {{pattern, years, "leave-out"}}, "Without " + label});
  };
  std::vector<const Series*> projects;
  for (const auto& series : data.series) {
    const bool unused = series.role == Role::sonar && !offers_of(model).uses_sonar;
    const auto first = series.value.begin() + (last_year_only ? data.year_count() - 1 : 0);
    if (series.is_project() && !unused && std::any_of(first, series.value.end(), present)) {
      projects.push_back(&series);
    }
  }
  for (const Series* series : projects)
    add("project", series->name, series->name,
        series->label.empty() ? series->name : series->label);
  for (const Series* series : projects)
    add("type", series->kind, "type=" + series->kind, "any " + series->kind + " data");
  if (!data.fishery.empty() && !last_year_only) add("type", "fishery", "fishery", "the fishery");
  for (const Series* series : projects)
    add("region", series->region, "region=" + series->region, "the " + series->region + " region");
}

/// None of the recent estimates, then more and more of them from the first, then from the last.
void add_estimate_cases(const Dataset& data, int wanted, std::vector<Case>& cases) {
  const std::vector<int> recent = recent_estimate_years(data, wanted);
  const auto add = [&](std::ptrdiff_t first_kept, std::ptrdiff_t kept_count) {
    const std::vector<int> kept(recent.begin() + first_kept,
                                recent.begin() + first_kept + kept_count);
    YearSet dropped;
    for (const int year : recent) {
      if (std::count(kept.begin(), kept.end(), year) == 0) dropped.ranges.emplace_back(year, year);
    }
    Case added{"recent estimates", kept.empty() ? "none" : "only " + describe_years(kept)};
    added.label = kept.empty() ? "No recent run estimates" : "Recent: only " + describe_years(kept);
    for (const auto& series : data.series) {
      if (series.is_estimate()) added.drops.push_back({series.name, dropped, "leave-out"});
    }
    cases.push_back(std::move(added));
  };
  const auto count = static_cast<std::ptrdiff_t>(recent.size());
  for (std::ptrdiff_t kept = 0; kept < count; ++kept) add(0, kept);
  for (std::ptrdiff_t kept = 1; kept < count; ++kept) add(count - kept, kept);
}

void add_answer(const std::vector<Case>& cases, const std::vector<Fit>& fits, int year,
                Document& document) {
  const auto run = [&](size_t i) { return fits[i].run.back(); };
  if (!present(run(0)))
    return document.lead.push_back(fmt::format("There is no estimate for {}.", year));
  size_t lowest = 0;
  size_t highest = 0;
  int lost = 0;
  for (size_t i = 1; i < cases.size(); ++i) {
    if (run(i) < run(lowest)) lowest = i;
    if (run(i) > run(highest)) highest = i;
    lost += present(run(i)) ? 0 : 1;
  }
  const auto end = [&](size_t i) {
    const std::string& label = cases[i].label;
    return fmt::format("{} ({}{})", with_thousands(run(i)), lower_case(label.substr(0, 1)),
                       label.substr(1));
  };
  document.lead.push_back(fmt::format("With data left out, the {} run of {} ranges from {} to {}.",
                                      year, with_thousands(run(0)), end(lowest), end(highest)));
  if (lost > 0) {
    document.lead.push_back(
        fmt::format("In {} of the {} cases, that year has no estimate.", lost, cases.size() - 1));
  }
}

}  // namespace

std::vector<int> recent_estimate_years(const Dataset& data, int wanted) {
  std::vector<int> years;
  for (int y = 0; y < data.year_count(); ++y) {
    const auto has_one = [&](const Series& series) {
      return series.is_estimate() && present(series.value[y]);
    };
    if (std::none_of(data.series.begin(), data.series.end(), has_one)) continue;
    if (wanted == 0 && !years.empty() && data.years[y] != years.back() + 1) years.clear();
    years.push_back(data.years[y]);
  }
  if (wanted > static_cast<int>(years.size())) {
    throw InputError(data.name, fmt::format("the number of recent estimates must be at most {}, "
                                            "the number of years with a run estimate",
                                            years.size()));
  }
  if (wanted > 0) years.erase(years.begin(), years.end() - wanted);
  return years;
}

Document diagnose_leave_out(const Dataset& all_data, const Model& model,
                            const LeaveOutOptions& options) {
  check_dataset(all_data);
  const Dataset data = with_chosen_estimates(all_data, model);
  std::vector<Case> cases{{"all data", "all data", {}, "All data"}};
  add_project_cases(data, model, options.last_year_only, cases);
  add_estimate_cases(data, options.recent, cases);
  std::vector<Fit> fits(cases.size());
  fits[0] = reference_fit(data, model);
  tbb::parallel_for(size_t{1}, cases.size(), [&](size_t i) {
    Dataset reduced = data;
    for (const auto& selection : cases[i].drops) drop(reduced, selection);
    fits[i] = fit(reduced, model);
    if (!is_scored(fits[i].status)) fits[i] = failed_fit(data, fits[i].status, fits[i].reason);
  });

  Table summary{
      "cases",
      fmt::format(
          "The {} run in each case, and the change in all years. Projects, types and regions "
          "are left out of {}.",
          data.years.back(), options.last_year_only ? "that year only" : "every year"),
      {{"kind", Style::text},
       {"case", Style::text},
       {"last_run", Style::fish},
       {"lower95", Style::fish},
       {"upper95", Style::fish},
       {"last_change", Style::percent},
       {"mean_abs_change", Style::percent},
       {"years_lost", Style::count},
       {"status", Style::text}}};
  Table runs{"runs",
             "The runs in each case.",
             {{"kind", Style::text},
              {"case", Style::text},
              {"year", Style::year},
              {"run", Style::fish},
              {"change", Style::percent},
              {"label", Style::text}}};
  const size_t last = data.years.size() - 1;
  const auto estimated = std::count_if(fits[0].run.begin(), fits[0].run.end(), present);
  for (size_t i = 0; i < cases.size(); ++i) {
    const Fit& one = fits[i];
    const auto change = [&](size_t y) { return one.run[y] / fits[0].run[y] - 1; };
    Moments size;
    for (size_t y = 0; y <= last; ++y) {
      size.add(std::abs(change(y)));
      runs.add_row(
          {cases[i].kind, cases[i].name, data.years[y], one.run[y], change(y), cases[i].label});
    }
    summary.add_row({cases[i].kind, cases[i].name, one.run[last], one.lower95(last),
                     one.upper95(last), change(last), size.mean(),
                     static_cast<int>(estimated) - size.count(), status_name(one.status)});
  }
  Document document = diagnostic_document("Leave-out analysis", data, model);
  document.notes.append(fit_warnings(data, fits[0]));
  add_answer(cases, fits, data.years.back(), document);
  document.tables = {summary, runs};
  return document;
}

}  // namespace runrecon
