#include <algorithm>

#include "datasets/age_names.hpp"
#include "datasets/io.hpp"
#include "datasets/series_reader.hpp"
#include "support/error.hpp"

namespace runrecon {
namespace {

constexpr int kFirstKuskokwimYear = 1976;

/// A table of ages would otherwise be told that it lacks a harvest.
void refuse_age_table(const Sheet& sheet, const River& river) {
  const auto& header = sheet.header;
  const auto is_age = [](const std::string& name) { return parse_age_name(name).has_value(); };
  const bool by_brood = names_brood_years(header[sheet.year_column]);
  if (!by_brood &&
      (has_harvest(sheet, river) || std::count_if(header.begin(), header.end(), is_age) < 2))
    return;
  throw InputError(sheet.source,
                   "this looks like a brood table or a table of ages, which gives forecasts and "
                   "escapement goals but has no counts to fit. If it does hold counts, describe "
                   "its columns in a river file",
                   "--river");
}

Sheet parse_table(std::string_view text, const std::string& source) {
  try {
    return parse_sheet(text, source, {"Year"});
  } catch (const InputError& without_year) {
    try {
      return parse_sheet(text, source, age_year_names());
    } catch (const InputError&) {
      throw InputError(without_year.what());
    }
  }
}

Dataset parse(std::string_view text, const std::string& source, std::optional<River> given,
              std::optional<int> first_year) {
  Dataset data{.name = source};
  const bool admb = is_admb(text);
  const bool has_years = !admb || admb_has_years(text);
  if (has_years && first_year) {
    throw InputError(
        source,
        "a first year is only for ADMB files in the older layout; this file has its own years");
  }
  if (!has_years && !first_year)
    data.notes.add({.text = "This ADMB file has no years: the first is taken as 1976.",
                    .hint = "--first-year"});
  const Sheet sheet = admb ? parse_admb(text, source, first_year.value_or(kFirstKuskokwimYear))
                           : parse_table(text, source);
  // A river file may be there only to name the columns of a table of ages.
  const bool describes_data = given && (!given->columns.empty() || given->age_columns.empty());
  const River river = describes_data ? *given : guess_river(sheet.header);
  refuse_age_table(sheet, river);
  data.goal = river.goal;
  data.default_model = river.model;
  for (size_t row = 0; row < sheet.rows.size(); ++row) data.years.push_back(sheet.year(row));
  read_series(sheet, river, data);
  return data;
}

}  // namespace

bool has_harvest(const Sheet& sheet, const River& river) {
  return std::any_of(sheet.header.begin(), sheet.header.end(), [&](const std::string& name) {
    const auto series = river.describe(name);
    return series && series->adds_to_harvest();
  });
}

Dataset parse_dataset(std::string_view text, const std::string& source,
                      const ReadOptions& options) {
  std::optional<River> river;
  if (!options.river.empty()) river = parse_river(load_source("river", options.river));
  return parse(text, source, std::move(river), options.first_year);
}

Dataset load_dataset(const std::string& name_or_path, const ReadOptions& options) {
  return read_dataset(load_source("data", name_or_path), options);
}

Dataset read_dataset(const Source& source, const ReadOptions& options) {
  return parse(source.text, source.name, river_given_for(source, options.river),
               options.first_year);
}

}  // namespace runrecon
