#include <algorithm>

#include "datasets/io.hpp"
#include "datasets/selection.hpp"
#include "estimators/details.hpp"
#include "results/report/report.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/output.hpp"
#include "support/error.hpp"
#include "support/files.hpp"

namespace runrecon::cli {
namespace {

struct Input {
  Dataset data;
  Model model;
};

Input prepare(Dataset data, const Arguments& arguments) {
  Model model = load_model(arguments.model.empty() ? data.default_model : arguments.model);
  for (const auto& text : arguments.drops) drop(data, parse_selection(text, "--drop " + text));
  check_model(model, {data});
  if (!arguments.report.empty()) check_report_path(arguments.report, arguments.force);
  return {std::move(data), std::move(model)};
}

Input load_input(const Source& source, const Arguments& arguments) {
  return prepare(read_dataset(source, {arguments.river, arguments.first_year}), arguments);
}

Input load_input(const std::string& name, const Arguments& arguments) {
  return load_input(load_source("data", name), arguments);
}

void refuse_fit_options(const Arguments& arguments, const std::string& why) {
  if (!arguments.model.empty() || !arguments.drops.empty() || !arguments.river.empty() ||
      arguments.first_year) {
    throw InputError("--model, --drop, --river and --first-year are for a data set to fit, and " +
                     why);
  }
}

Sheet age_sheet(const Source& source) {
  return parse_sheet(source.text, source.name, {"brood_year", "year"});
}

void tell_about_fit(const Input& input, const Fit& result, Document& document) {
  for (const auto* notes : {&input.data.notes, &result.notes})
    document.notes.insert(document.notes.end(), notes->begin(), notes->end());
  if (result.status != Status::converged)
    document.notes.push_back("In the fit, " + result.reason + ".");
}

/// A fit's runs for every year from the data's first, with gaps where it has no row.
std::vector<double> consecutive_runs(const Dataset& data, const Fit& result) {
  std::vector<double> runs(data.years.back() - data.years.front() + 1, kMissing);
  for (size_t y = 0; y < data.years.size() && is_scored(result.status); ++y)
    runs[data.years[y] - data.years.front()] = result.run[y];
  return runs;
}

Document forecast_from_fit(const Input& input, ForecastOptions options) {
  const Fit result = reference_fit(input.data, input.model);
  AgeTable table{.source = input.data.name + " fitted with " + input.model.name,
                 .first_year = input.data.years.front(),
                 .run = consecutive_runs(input.data, result)};
  table.escapement.assign(table.run.size(), kMissing);
  // Later data revise earlier runs, so each hindcast gets a fit of its own.
  options.runs_known_before = [&](int year) {
    const Dataset known = input.data.up_to(year - 1);
    return consecutive_runs(known, fit(known, input.model));
  };
  Document document = forecast(table, options);
  tell_about_fit(input, result, document);
  return document;
}

}  // namespace

int fit_command(const Arguments& arguments) {
  const auto [data, model] = load_input(arguments.subject, arguments);
  const Fit result = fit(data, model);
  const Document document = describe_fit(data, model, result);
  print_document(document, arguments, {"residuals"});
  if (result.status != Status::converged)
    tell("Warning: " + status_name(result.status) + ": " + result.reason + ".");
  if (!arguments.report.empty())
    write_file(arguments.report, fit_report(data, document, command_line(arguments.words)));
  return is_scored(result.status) ? 0 : 1;
}

int diagnose_command(const Arguments& arguments) {
  const auto [data, model] = load_input(arguments.subject, arguments);
  const std::string& kind = arguments.kind;
  const Document document = kind == "starts"    ? diagnose_starts(data, model, arguments.starts)
                            : kind == "profile" ? diagnose_profile(data, model, arguments.profile)
                            : kind == "retro"
                                ? diagnose_retro(data, model, arguments.peels)
                                : diagnose_leave_out(data, model, arguments.leave_out);
  print_document(document, arguments, {"runs", "curves"});
  if (!arguments.report.empty())
    write_file(arguments.report, diagnostic_report(kind, document, command_line(arguments.words)));
  return 0;
}

int brood_command(const Arguments& arguments) {
  AgeTable table = read_age_table(age_sheet(load_source("ages", arguments.subject)));
  if (arguments.rescale.empty()) {
    refuse_fit_options(arguments, "there is no --rescale");
    print_document(describe_brood(make_brood_table(table)), arguments);
    return 0;
  }
  if (table.by_brood_year)
    throw InputError(table.source,
                     "--rescale needs run by age and calendar year, not a brood table");
  const Input input = load_input(arguments.rescale, arguments);
  const Fit result = reference_fit(input.data, input.model);
  rescale(table, input.data.years, result.run, result.escapement);
  table.source += ", rescaled to " + input.model.name + " fitted to " + input.data.name;
  Document document = describe_brood(make_brood_table(table));
  tell_about_fit(input, result, document);
  print_document(std::move(document), arguments);
  return 0;
}

int forecast_command(const Arguments& arguments) {
  const bool bundled_ages = find_bundled("ages", arguments.subject) != nullptr;
  const Source source = load_source(bundled_ages ? "ages" : "data", arguments.subject);
  if (!is_admb(source.text)) {
    const Sheet sheet = age_sheet(source);
    const AgeTable table = read_age_table(sheet);
    if (sheet.find("run") >= 0 || !table.ages.empty()) {
      refuse_fit_options(arguments, source.name + " already has runs or ages");
      print_document(forecast(table, arguments.forecast), arguments, {"hindcast_years"});
      return 0;
    }
    if (sheet.header.size() == 2)
      throw InputError(source.name, "to forecast from a series of runs, name its column `run`");
  }
  print_document(forecast_from_fit(load_input(source, arguments), arguments.forecast), arguments,
                 {"hindcast_years"});
  return 0;
}

}  // namespace runrecon::cli
