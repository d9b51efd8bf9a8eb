#pragma once

// A long table has a row for each project and year, as a database or R's pivot_longer gives it.

#include "datasets/sheet.hpp"
#include "support/error.hpp"

namespace runrecon::inline datasets {

/// No line of a file has a column with one of the names that were sought.
struct NoHeader : InputError {
  using InputError::InputError;
  std::vector<std::string> columns;  ///< the cells of the line that is most like a header
};

/// The first half of `parse_sheet`: the rows as the file has them, so a year may stand twice.
Sheet parse_rows(std::string_view text, const std::string& source,
                 const std::vector<std::string>& year_names);

/// The second half: one row for each year, in order.
Sheet by_year(Sheet rows);

/// "The columns found are a, b, c."
std::string columns_found(std::vector<std::string> header);

/// Whether a header has a column for the project's name and one for its value.
bool may_be_long(const std::vector<std::string>& header);

/// The same table with a row for each year and a column for each project. A sheet in which no year
/// stands twice is returned as it is.
Sheet widen(Sheet sheet);

/// Whether a header has a column of ages and one of fish, as ForecastR's files do.
bool may_be_long_by_age(const std::vector<std::string>& header);

/// The same table with a row for each year and a column for each age. Where it has both years of
/// return and brood years, the rows are years of return.
Sheet widen_by_age(Sheet sheet);

}  // namespace runrecon::inline datasets
