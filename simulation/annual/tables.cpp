#include "simulation/annual/tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "datasets/sheet.hpp"
#include "estimators/fit_tables.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace runrecon::inline annual {
namespace {

/// Counts, other observations and then harvests, with each kind together.
std::vector<const Series*> in_table_order(const Dataset& data) {
  std::vector<const Series*> shown;
  std::map<std::string, size_t> first_of_kind;
  for (const auto& series : data.series) {
    if (!series.is_observation() && !series.adds_to_harvest()) continue;
    first_of_kind.try_emplace(series.kind, shown.size());
    shown.push_back(&series);
  }
  const auto place = [&](const Series* series) {
    return std::tuple(series->adds_to_harvest(), !series->measures(Measured::tributary),
                      first_of_kind[series->kind]);
  };
  std::stable_sort(shown.begin(), shown.end(),
                   [&](const Series* a, const Series* b) { return place(a) < place(b); });
  return shown;
}

/// The first of these columns that the sheet has, or -1.
int first_column(const Sheet& sheet, const std::vector<std::string>& names) {
  for (const auto& name : names) {
    if (const int column = sheet.find(name); column >= 0) return column;
  }
  return -1;
}

}  // namespace

Table observations_table(const Dataset& data) {
  const int year = data.years.back();
  Table table{"observations",
              fmt::format("The counts and harvests. `years` is the number with a value. The means "
                          "end in {}, and are of the years with a value.",
                          year - 1),
              {{"kind", Style::text},
               {"series", Style::text},
               {"label", Style::text},
               {"years", Style::count},
               {"mean", Style::general},
               {"mean_10", Style::general},
               {"mean_5", Style::general},
               {"year_before", Style::general},
               {"last_year", Style::general}}};
  const size_t last = data.years.size() - 1;
  for (const Series* series : in_table_order(data)) {
    const auto& values = series->value;
    const auto mean = [&](int span) {
      Moments moments;
      for (size_t y = 0; y < last; ++y) {
        if (data.years[y] >= year - span) moments.add(values[y]);
      }
      return moments.mean();
    };
    const auto years = static_cast<int>(std::count_if(values.begin(), values.end(), present));
    table.add_row({series->adds_to_harvest() ? "harvest" : series->kind, series->name,
                   series->label, years, mean(year - data.years.front()), mean(10), mean(5),
                   last > 0 ? values[last - 1] : kMissing, values[last]});
  }
  return table;
}

Table scalers_table(const Dataset& data, const Document& fit) {
  if (!fit.has_table("residuals")) throw InputError("this model does not give its parameters");
  Table table{"scalers",
              fmt::format("The scalers on the log scale, with 95% limits. A count of {} times its "
                          "k is the escapement that it implies.",
                          data.years.back()),
              {{"parameter", Style::text},
               {"label", Style::text},
               {"estimate"},
               {"lower95"},
               {"upper95"},
               {"count", Style::general},
               {"implied_escapement", Style::fish}}};
  const Table parameters = parameters_by_kind(fit);
  const Table seen = years_from(fit.table("residuals"), data.years.back());
  const auto& counted = seen.column("series").texts;
  for (size_t row = 0; row < parameters.rows(); ++row) {
    const std::string& family = parameters.text("family", row);
    if (family != "log_k" && family != "log_q") continue;
    const size_t at =
        std::find(counted.begin(), counted.end(), parameters.text("of", row)) - counted.begin();
    const auto last = [&](const char* name) {
      return at < seen.rows() ? seen.number(name, at) : kMissing;
    };
    table.add_row({parameters.text("parameter", row), parameters.text("label", row),
                   parameters.number("estimate", row), parameters.number("lower95", row),
                   parameters.number("upper95", row), last("observed"),
                   last("implied_escapement")});
  }
  if (table.rows() == 0) throw InputError("this fit has no scalers");
  return table;
}

std::vector<double> projects_used(const Dataset& data, const Document& fit) {
  Dataset used = data;
  if (fit.has_table("residuals")) {
    const auto& fitted = fit.table("residuals").column("series").texts;
    std::erase_if(used.series, [&](const Series& series) {
      return std::find(fitted.begin(), fitted.end(), series.name) == fitted.end();
    });
  }
  const auto counts = used.projects_by_year();
  return {counts.begin(), counts.end()};
}

PreviousRuns read_previous_runs(const Source& source, const std::vector<int>& years, Notes& notes) {
  const Sheet sheet = parse_sheet(source.text, source.name, {"Year"});
  notes.append(sheet.notes, source.name + ": ");
  const int run = first_column(sheet, {"total_run", "run"});
  if (run < 0) {
    throw InputError(source.name, "found no column `run` or `total_run`. The columns found are " +
                                      join(sheet.header));
  }
  const auto read = [&](int column) {
    std::vector<double> values(years.size(), kMissing);
    if (column < 0) return values;
    sheet.refuse_stray_thousands(column);
    for (size_t row = 0; row < sheet.rows.size(); ++row) {
      const double fish = sheet.number(row, column);
      const size_t y = std::find(years.begin(), years.end(), sheet.year(row)) - years.begin();
      if (y < years.size() && fish > 0) values[y] = fish;
    }
    return values;
  };
  PreviousRuns previous{read(run), read(first_column(sheet, {"total_escapement", "escapement"}))};
  if (std::none_of(previous.run.begin(), previous.run.end(), present))
    throw InputError(source.name, "it has no run for any year of the data");
  if (present(previous.run.back())) {
    notes.warn(
        fmt::format("The previous runs include {}, so they are not last year's.", years.back()), "",
        "--previous");
  }
  return previous;
}

}  // namespace runrecon::inline annual
