#pragma once

// What the answers of a forecast and of its in-season update share.

#include <functional>

#include "forecast/forecast.hpp"

namespace runrecon::inline runs {

/// Whether the runs of odd years and those of even years are not related.
bool has_two_year_lines(const AgeTable& table);

/// The runs before a year as they were then known, from the table's first year.
std::vector<double> known_runs(const AgeTable& table, const ForecastOptions& options, int year);

/// The table `forecasts`, with no rows yet.
Table forecasts_table(std::string title);

/// Adds the sentence on the first row of a table of chances, if it has one.
void say_chance(const Table& chances, Document& document);

/// Methods' names and their forecasts. Every year has the same methods, in the same order.
using YearsForecasts = std::vector<std::pair<std::string, double>>;

/// Adds the tables `hindcast` and `hindcast_years`, for the years from `first` to before `end`.
void add_hindcasts(int first, int end, const std::function<double(int year)>& actual_of,
                   const std::function<YearsForecasts(int year)>& forecasts_of, Document& document);

/// The row of a table that has this `method`, or -1.
int row_of_method(const Table& table, std::string_view method);

using Forecasting = std::function<Document(const AgeTable&, const ForecastOptions&)>;

/// What `answer` makes of a table's runs, or of its escapements if it has nothing else.
Document of_runs_or_escapements(AgeTable table, ForecastOptions options, const Forecasting& answer);

/// What `answer` makes of a model's runs, where each earlier year is seen through its own fit.
Document answer_from_fit(const Dataset& data, const Model& model, ForecastOptions options,
                         const Forecasting& answer);

}  // namespace runrecon::inline runs
