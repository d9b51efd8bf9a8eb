#include "simulation/annual/annual.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <stdexcept>

#include "estimators/details.hpp"
#include "estimators/diagnostics/diagnostics.hpp"
#include "estimators/diagnostics/start_ranges.hpp"
#include "estimators/fit_tables.hpp"
#include "forecast/forecast.hpp"
#include "simulation/annual/tables.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"

namespace runrecon::inline annual {
namespace {

/// Two series of one river's estimates that differ by more than this on average are suspect.
constexpr double kSuspectDifference = 0.25;

/// The mean of |one / other - 1| over the years that have both.
double mean_difference(const std::vector<double>& one, const std::vector<double>& other) {
  Moments difference;
  for (size_t y = 0; y < one.size(); ++y) {
    if (other[y] > 0) difference.add(std::abs(one[y] / other[y] - 1));
  }
  return difference.mean();
}

class Compiler {
 public:
  explicit Compiler(const AnnualInput& input)
      : input_(input), data_(input.data), model_(input.model), fit_(reference_fit(data_, model_)) {}

  Annual run() {
    Document described = describe_fit(data_, model_, fit_);
    document_ = {.lead = described.lead, .facts = described.facts, .notes = described.notes};
    document_.lead.resize(std::min(std::ssize(document_.lead), kOpeningSentences));
    document_.facts.emplace_back("year", data_.years.back());
    add_runs(described);
    document_.tables.push_back(observations_table(data_));
    add_part("tributaries", "the tributary goals", [&] {
      if (!described.has_table("tributaries"))
        throw InputError("no project has a goal in the river file");
      return described.table("tributaries");
    });
    add_part("scalers", "the scalers", [&] { return scalers_table(data_, described); });
    if (described.has_table("residuals")) document_.tables.push_back(described.table("residuals"));
    add_part("sensitivity", "the sensitivity to the last counts", [&] { return sensitivity(); });
    add_part("starting_values", "the starting values",
             [&] { return start_ranges(data_, model_, fit_, document_.notes); });
    add_part("forecasts", "the forecast", [&] { return forecasts(); });
    add_part("brood", "the brood table", [&] { return brood(); });
    document_.tables.push_back(std::move(skipped_));
    return {std::move(document_), std::move(described), input_.previous.has_value()};
  }

 private:
  void skip(const std::string& name, const std::string& title, const std::string& reason) {
    skipped_.add_row({name, reason});
    document_.notes.add({"Skipped: " + title + ".", "The reason: " + reason + "."});
  }

  void add_part(const std::string& name, const std::string& title,
                const std::function<Table()>& make) {
    try {
      Table table = make();
      document_.tables.push_back(std::move(table));
    } catch (const std::runtime_error& error) {
      skip(name, title, error.what());
    }
  }

  /// The notes of another part, without those of the data and the fit, which it repeats.
  void add_notes(const Notes& notes) {
    for (Note& note : notes.typed()) {
      if (std::count(document_.notes.begin(), document_.notes.end(), note.whole()) == 0)
        document_.notes.add(std::move(note));
    }
  }

  PreviousRuns refit_without_last_year() {
    const std::vector<double> none(data_.years.size(), kMissing);
    const Fit earlier = data_.year_count() > 1
                            ? fit(data_.up_to(data_.years.back() - 1), model_)
                            : failed_fit(data_, Status::bad_input, "there is only one year");
    if (earlier.status != Status::converged && earlier.status != fit_.status) {
      skip("previous", "last year's runs", "without the last year, " + earlier.reason);
      return {none, none};
    }
    PreviousRuns previous{earlier.whole_run(), earlier.whole_escapement()};
    previous.run.push_back(kMissing);
    previous.escapement.push_back(kMissing);
    return previous;
  }

  void add_runs(const Document& described) {
    const PreviousRuns previous =
        input_.previous ? read_previous_runs(*input_.previous, data_.years, document_.notes)
                        : refit_without_last_year();
    const std::string source =
        input_.previous ? "published" : fmt::format("refit without {}", data_.years.back());
    Table table = whole_river(described);
    table.title +=
        input_.previous
            ? " The previous estimates are those published in " + input_.previous->name + "."
            : " The previous estimates are a " + source + ", and not the published ones.";
    const double revision = mean_difference(fit_.whole_run(), previous.run);
    if (revision > kSuspectDifference) {
      document_.notes.warn(
          fmt::format("The runs differ from the previous ones by {:.0f}% on average.",
                      100 * revision),
          input_.previous ? "Check that the file is this river's, and in fish."
                          : "The last year's data change the whole series.");
    }
    Column cv{"cv", Style::percent};
    for (size_t y = 0; y < data_.years.size(); ++y)
      cv.numbers.push_back(fit_.whole_uncertainty(y).log_run_se);
    table.columns.insert(
        table.columns.end(),
        {{.name = "previous_run", .style = Style::fish, .numbers = previous.run},
         {.name = "previous_escapement", .style = Style::fish, .numbers = previous.escapement},
         {.name = "previous_is", .style = Style::text, .texts = std::vector(table.rows(), source)},
         cv,
         {.name = "projects", .style = Style::count, .numbers = projects_used(data_, described)}});
    for (const char* name : {"run", "escapement", "cv"}) {
      Moments earlier;
      for (size_t y = 0; y + 1 < table.rows(); ++y) earlier.add(table.number(name, y));
      document_.facts.emplace_back(std::string("mean_") + name, earlier.mean());
    }
    document_.facts.emplace_back("mean_revision", revision);
    document_.tables.push_back(std::move(table));
  }

  Table sensitivity() const {
    const Document all = diagnose_leave_out(data_, model_, {.last_year_only = true});
    Table cases = all.table("cases");
    cases.columns.push_back({.name = "label", .style = Style::text, .texts = case_labels(all)});
    std::vector<size_t> rows;
    for (size_t row = 0; row < cases.rows(); ++row) {
      if (cases.text("kind", row) != "recent estimates") rows.push_back(row);
    }
    if (rows.size() < 2) throw InputError("no project has a count in the last year");
    cases.name = "sensitivity";
    if (!fit_.total_run.empty()) cases.title += " These runs are the main stem's.";
    return table_of_rows(cases, rows);
  }

  Table forecasts() {
    if (!present(fit_.whole_run().back()))
      throw InputError("the last year has no run to start from");
    const Document all =
        forecast_from_fit(data_, model_, {.hindcast_years = 0, .whole_river = true});
    add_notes(all.notes);
    if (all.has_table("quantiles")) document_.tables.push_back(all.table("quantiles"));
    const Table& table = all.table("forecasts");
    for (size_t row = 0; row < table.rows(); ++row) {
      if (table.text("method", row) != "p-star") continue;
      const auto cell = [&](const char* name) { return format_cell(table.column(name), row); };
      document_.lead.push_back(fmt::format("P-star's 95% interval for the {} run is {} to {}.",
                                           cell("year"), cell("lower"), cell("upper")));
    }
    return table;
  }

  /// A brood table is taken as it stands, so its escapements need not be this fit's.
  void compare_escapements(const AgeTable& ages) {
    std::vector<double> theirs;
    for (const int year : data_.years) {
      const int y = year - ages.first_year;
      theirs.push_back(y >= 0 && y < ages.years() ? ages.escapement[y] : kMissing);
    }
    const double difference = mean_difference(theirs, fit_.whole_escapement());
    if (!present(difference))
      throw InputError(ages.source, "it has no escapement for any year of the fit");
    document_.notes.add(
        {.text = fmt::format(
             "The brood table's own escapements differ from this fit's by {:.1f}% on average.",
             100 * difference),
         .detail =
             "A brood table is taken as it stands. Ages by year of return are scaled to the fit.",
         .weight = difference > kSuspectDifference ? Weight::warning : Weight::note});
  }

  Table brood() {
    if (!input_.ages) throw InputError("no ages were given; name a table of them after --ages");
    AgeTable ages = *input_.ages;
    if (ages.ages.empty() && ages.recruits.empty()) throw InputError(ages.source, "it has no ages");
    if (ages.by_brood_year) {
      compare_escapements(ages);
    } else {
      rescale(ages, data_.years, fit_.whole_run(), fit_.whole_escapement());
    }
    const Document described = describe_brood(make_brood_table(ages));
    add_notes(described.notes);
    Table table = described.table("brood");
    table.title =
        fmt::format("Returns by brood year and age, from {}, {}.", ages.source,
                    ages.by_brood_year ? "with its own escapements" : "scaled to this fit");
    return table;
  }

  const AnnualInput& input_;
  const Dataset& data_;
  const Model& model_;
  Fit fit_;
  Document document_;
  Table skipped_{"skipped",
                 "The parts that could not be made.",
                 {{"part", Style::text}, {"reason", Style::text}}};
};

}  // namespace

Annual make_annual(const AnnualInput& input) { return Compiler(input).run(); }

}  // namespace runrecon::inline annual
