#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/note.hpp"

namespace runrecon {

/// A table of text cells with one row for each year, as read from a user's file.
struct Sheet {
  enum class DecimalMark { point, comma, unknown };

  std::string source;
  std::vector<std::string> header;
  std::vector<std::vector<std::string>> rows;  ///< each as long as the header
  std::vector<int> lines;  ///< each row's line in the file; empty if rows are not lines
  size_t year_column = 0;
  DecimalMark decimal_mark = DecimalMark::point;
  // For a sheet made from a long table.
  std::vector<std::vector<int>> cell_lines;  ///< each cell's line in the file, or 0
  std::vector<std::string> left_out;         ///< the file's columns that are not in `header`
  Notes notes;                               ///< of rows that were passed over

  /// The column whose name has this `column_key`, or -1.
  int find(std::string_view name) const;
  /// "data.csv, row 12 (year 1986), column w.kog"
  std::string place(size_t row, size_t column) const;
  /// A cell as a number from 0 up; missing for a blank, NA or a dash. Throws InputError.
  double number(size_t row, size_t column) const;
  /// Throws InputError for a count such as 5.822 that stands among whole numbers ten times its
  /// size, since its decimal mark is then likely to be a thousands separator.
  void refuse_stray_thousands(size_t column) const;
  int year(size_t row) const;
  /// Puts the rows in the order of their years. Throws InputError if a year stands twice.
  void sort_by_year();
};

/// A column name as it is compared: lower case, with "." for spaces and underscores.
std::string column_key(std::string_view name);
/// The same for the column of years, so that "BroodYr" is "brood_year".
std::string year_key(std::string_view name);

/// Whether a cell is blank, NA, a dash or the like.
bool means_missing(const std::string& cell);

/// Whether a cell is a number, with either decimal mark.
bool is_number(const std::string& cell);
/// A cell as a year, or nothing.
std::optional<int> as_year(const std::string& cell);

/// Finds the header (the line with a column named as one of `year_names`), the delimiter and the
/// decimal mark of decoded text, and returns its rows in the order of their years. A long table,
/// with a row for each project or age in each year, is given a column for each of those.
Sheet parse_sheet(std::string_view text, const std::string& source,
                  const std::vector<std::string>& year_names);

/// Sets `decimal_mark` from the cells that can be read in only one way, or else to `otherwise`.
void detect_decimal_mark(Sheet& sheet, Sheet::DecimalMark otherwise);

}  // namespace runrecon
