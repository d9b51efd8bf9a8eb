#pragma once

// A long table has a row for each project and year, as a database or R's pivot_longer gives it.

#include "datasets/sheet.hpp"

namespace runrecon::inline datasets {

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
