#include "estimators/external.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "datasets/io.hpp"
#include "datasets/selection.hpp"
#include "support/error.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

constexpr double kLargestLogSe = 20;

Fit read_answer(const Dataset& data, std::string_view output) {
  const std::string source = "the output";
  const Sheet sheet = parse_sheet(decode_text(output, source), source, {"year"});
  const int run_column = sheet.find("run");
  const int log_se_column = sheet.find("log_run_se");
  const int se_column = std::max(sheet.find("se"), sheet.find("run_se"));
  if (run_column < 0) throw InputError(source, "there is no column named run");
  if (sheet.header.size() > 2 && log_se_column < 0 && se_column < 0) {
    throw InputError(source, "name the standard error log_run_se (of ln run) or se (in fish)");
  }
  std::vector<int> years;
  for (size_t row = 0; row < sheet.rows.size(); ++row) years.push_back(sheet.year(row));
  if (years != data.years) {
    throw InputError(source, fmt::format("it has the years {}, not {}; write NA for no estimate",
                                         describe_years(years), describe_years(data.years)));
  }
  Fit result = failed_fit(data, Status::converged, "");
  const auto harvest = data.harvest();
  int below_harvest = 0;
  for (size_t y = 0; y < years.size(); ++y) {
    const double run = result.run[y] = sheet.number(y, run_column);
    if (run == 0) throw InputError(sheet.place(y, run_column), "a run must be above 0");
    if (!present(run)) continue;
    below_harvest += run < harvest[y] ? 1 : 0;
    result.escapement[y] = run - harvest[y];
    if (se_column >= 0) result.log_run_se[y] = sheet.number(y, se_column) / run;
    if (log_se_column >= 0) result.log_run_se[y] = sheet.number(y, log_se_column);
    if (result.log_run_se[y] > kLargestLogSe && log_se_column >= 0)
      throw InputError(sheet.place(y, log_se_column),
                       "too large for ln run; a standard error in fish goes under `se`");
    if (result.log_run_se[y] > 0 && result.log_run_se[y] * run < 1 && log_se_column < 0)
      throw InputError(sheet.place(y, se_column),
                       "under one fish; a standard error of ln run goes under `log_run_se`");
  }
  const auto estimates = std::count_if(result.run.begin(), result.run.end(), present);
  if (estimates == 0) throw InputError(source, "every run is missing");
  // A poor estimator may fall below the harvest now and then, and is scored for it.
  if (below_harvest > estimates / 2)
    throw InputError(
        source, "most runs are below the harvest; give them in fish, not as logs or thousands");
  return result;
}

/// The end of the error output, where R and Python put the cause.
std::string last_words(const std::string& errors) {
  constexpr size_t kMostShown = 110;
  std::string text(trim(errors));
  if (text.size() > kMostShown) {
    const size_t cut = text.size() - kMostShown;
    const size_t space = text.find_first_of(" \n", cut);
    text.replace(0, space == std::string::npos ? cut : space, "...");
  }
  std::erase_if(text, [](char c) { return (c & 0x80) != 0; });  // the cut may split a character
  return text.empty() ? "" : ": " + quote(text);
}

}  // namespace

Fit read_external_answer(const Dataset& data, std::string_view output) {
  try {
    return read_answer(data, output);
  } catch (const InputError& error) {
    return failed_fit(data, Status::bad_output, error.what());
  }
}

Fit fit_external(const Dataset& data, const Model::External& external,
                 const FitOptions& /*options*/) {
  const TemporaryFile input(to_csv(data), ".csv");
  std::vector<std::string> command = external.command;
  for (auto& word : command) word = replace_all(word, "{data}", input.path());
  if (command == external.command) command.push_back(input.path());
  const ProcessResult result = run_process(command, input.path(), external.timeout_seconds);
  switch (result.ending) {
    case ProcessResult::Ending::succeeded: return read_external_answer(data, result.output);
    case ProcessResult::Ending::timed_out: return failed_fit(data, Status::timed_out, result.cause);
    case ProcessResult::Ending::flooded: return failed_fit(data, Status::bad_output, result.cause);
    case ProcessResult::Ending::failed: break;
  }
  return failed_fit(
      data, Status::crashed,
      result.cause + last_words(trim(result.errors).empty() ? result.output : result.errors));
}

}  // namespace runrecon
