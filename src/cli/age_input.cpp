#include "src/cli/age_input.hpp"

#include <algorithm>

#include "datasets/age_names.hpp"
#include "datasets/io.hpp"

namespace runrecon::cli {

AgeOptions age_options(const Source& source, const AgeArguments& arguments) {
  const auto river = river_given_for(source, arguments.river);
  AgeOptions options{.stock = arguments.stock};
  if (!arguments.years_are.empty())
    options.years_are = arguments.years_are == "brood" ? YearsAre::brood : YearsAre::calendar;
  if (!arguments.rescale.empty()) options.otherwise = YearsAre::calendar;
  if (river) options.columns = river->age_columns;
  return options;
}

bool is_data_set(const Source& source, const AgeArguments& arguments) {
  if (is_admb(source.text)) return true;
  const Sheet sheet = parse_age_sheet(source.text, source.name, age_options(source, arguments));
  const auto& header = sheet.header;
  const auto given = river_given_for(source, arguments.river);
  // A simulated data set's river file describes its age samples.
  const auto is_age = [&](const std::string& name) {
    const auto age = parse_age_name(name);
    return age && age->prefix == "age" && !(given && given->describe(name));
  };
  if (sheet.find("run") >= 0 || std::any_of(header.begin(), header.end(), is_age)) return false;
  const River river = given ? *given : guess_river(header);
  return std::any_of(header.begin(), header.end(), [&](const std::string& name) {
    return river.describe(name) && (!parse_age_name(name) || has_harvest(sheet, river));
  });
}

Source load_ages_or_data(const std::string& name) {
  const bool is_data = find_bundled("data", name) != nullptr;
  return load_source(is_data ? "data" : "ages", name);
}

void refuse_data_set(const Source& source, const AgeArguments& arguments) {
  if (!is_data_set(source, arguments)) return;
  throw InputError(source.name,
                   "this is a data set to fit, and has no ages that can be read. Name a table of "
                   "ages first, and this file after --rescale");
}

void refuse_idle_fit_options(const Source& source, const AgeArguments& arguments,
                             const AgeOptions& options) {
  const bool has_fit_options = !arguments.model.empty() || !arguments.drops.empty() ||
                               arguments.first_year ||
                               (!arguments.river.empty() && options.columns.empty());
  if (arguments.rescale.empty() && has_fit_options) {
    throw InputError("--model, --drop, --river and --first-year are for a data set to fit, but " +
                     source.name + " already has runs or ages, and there is no --rescale");
  }
}

AgeTable load_ages(const Source& source, const AgeArguments& arguments) {
  refuse_data_set(source, arguments);
  const AgeOptions options = age_options(source, arguments);
  AgeTable table = read_age_table(parse_age_sheet(source.text, source.name, options), options);
  refuse_idle_fit_options(source, arguments, options);
  if (!arguments.rescale.empty() && (table.by_brood_year || table.ages.empty())) {
    throw InputError(table.source,
                     table.by_brood_year
                         ? "--rescale needs run by age and calendar year, not a brood table"
                         : "--rescale needs ages, and found no columns such as age_1.3 or age5");
  }
  return table;
}

void name_the_fit(AgeTable& table, const Input& input) {
  table.source += ", rescaled to " + input.model.name + " fitted to " + input.data.name;
}

void add_age_options(Command& command, AgeArguments& to) {
  command.text("--rescale", to.rescale, "DATA",
               "Scale the ages to the runs of a fit to this data set");
  command.choice("--years-are", to.years_are, {"brood", "return"},
                 "Whether the ages are by brood year or return year (default: inferred)");
  command.text("--stock", to.stock, "NAME", "The stock to read from a table of several");
  add_data_options(command, to);
}

}  // namespace runrecon::cli
