#pragma once

#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "support/note.hpp"

namespace runrecon {

/// How a column is stored, and how it is rounded for people. CSV and JSON keep every digit.
enum class Style {
  text,
  year,     ///< a whole number without separators
  count,    ///< a whole number with thousands separators
  fish,     ///< a real number, shown like a count
  decimal,  ///< four decimals
  percent,  ///< a share, shown as a percentage
  general,  ///< three significant digits, or whole from 1,000 up
};

struct Column {
  std::string name;
  Style style = Style::decimal;
  std::vector<std::string> texts;
  std::vector<double> numbers;  ///< NaN is an empty cell

  size_t size() const { return style == Style::text ? texts.size() : numbers.size(); }
};

/// One cell, on its way into a table.
struct Cell {
  // NOLINTBEGIN(google-explicit-constructor): rows are written as braced lists.
  Cell(std::string text) : value(std::move(text)) {}
  Cell(std::string_view text) : value(std::string(text)) {}
  Cell(const char* text) : value(std::string(text)) {}
  Cell(double number) : value(number) {}
  Cell(int number) : value(static_cast<double>(number)) {}
  Cell(size_t number) : value(static_cast<double>(number)) {}
  // NOLINTEND(google-explicit-constructor)

  std::variant<std::string, double> value;
};

/// A tidy table: what summaries, fits, diagnostics and forecasts hand to the writers.
struct Table {
  std::string name;
  std::string title;
  std::vector<Column> columns;

  size_t rows() const { return columns.empty() ? 0 : columns.front().size(); }
  void add_row(const std::vector<Cell>& cells);
  const Column& column(std::string_view column_name) const;
  double number(std::string_view column_name, size_t row) const;
  const std::string& text(std::string_view column_name, size_t row) const;
};

/// Sentences and tables: the whole answer of one command.
struct Document {
  std::vector<std::string> lead;                    ///< printed above the tables
  std::vector<std::pair<std::string, Cell>> facts;  ///< single values, for JSON
  std::vector<Table> tables;
  Notes notes;  ///< the warnings are printed first, and the others below the tables

  /// The table of this name. Throws InputError with the valid names.
  const Table& table(std::string_view name) const;
  bool has_table(std::string_view name) const;
};

/// A number as people read it.
std::string format_number(double value, Style style);
std::string format_cell(const Column& column, size_t row);
/// Text as one CSV field. A leading ' keeps a spreadsheet from running it as a formula.
std::string csv_field(std::string_view text);

/// A paragraph as lines of at most 100 columns.
std::string wrapped(const std::string& paragraph);
/// What opens an answer: the first sentence of each warning, and then the lead.
std::vector<std::string> opening(const Document& document);

std::string to_text(const Table& table);
std::string to_text(const Document& document);
std::string to_csv(const Table& table);
std::string to_json(const Document& document);

}  // namespace runrecon
