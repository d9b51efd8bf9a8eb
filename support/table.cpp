#include "support/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "support/error.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

size_t display_width(std::string_view text) {
  return std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80; });
}

}  // namespace

std::string wrapped(const std::string& paragraph) {
  constexpr size_t kWidth = 100;
  std::string out;
  size_t width = 0;
  for (const auto& word : split(paragraph, ' ')) {
    if (width > 0) {
      const bool fits = width + 1 + display_width(word) <= kWidth;
      out += fits ? ' ' : '\n';
      width = fits ? width + 1 : 0;
    }
    out += word;
    width += display_width(word);
  }
  return out + "\n";
}

std::vector<std::string> opening(const Document& document) {
  std::vector<std::string> lines;
  for (const Note& note : document.notes.of_weight(Weight::warning))
    lines.push_back("Warning: " + note.text);
  lines.insert(lines.end(), document.lead.begin(), document.lead.end());
  return lines;
}

void Table::add_row(const std::vector<Cell>& cells) {
  if (cells.size() != columns.size()) throw std::logic_error("wrong row length in table " + name);
  for (size_t i = 0; i < cells.size(); ++i) {
    if (columns[i].style == Style::text) {
      columns[i].texts.push_back(std::get<std::string>(cells[i].value));
    } else {
      columns[i].numbers.push_back(std::get<double>(cells[i].value));
    }
  }
}

const Column& Table::column(std::string_view column_name) const {
  for (const auto& candidate : columns) {
    if (candidate.name == column_name) return candidate;
  }
  throw std::out_of_range(fmt::format("table {} has no column {}", name, column_name));
}

double Table::number(std::string_view column_name, size_t row) const {
  return column(column_name).numbers.at(row);
}

const std::string& Table::text(std::string_view column_name, size_t row) const {
  return column(column_name).texts.at(row);
}

bool Document::has_table(std::string_view name) const {
  return std::any_of(tables.begin(), tables.end(),
                     [&](const Table& candidate) { return candidate.name == name; });
}

const Table& Document::table(std::string_view name) const {
  std::vector<std::string> names;
  for (const auto& candidate : tables) {
    if (candidate.name == name) return candidate;
    names.push_back(candidate.name);
  }
  throw InputError("there is no table " + quote(name) + ". " + valid_choices(name, names));
}

std::string format_number(double value, Style style) {
  if (!present(value)) return "-";
  switch (style) {
    case Style::year: return fmt::format("{:.0f}", value);
    case Style::count:
    case Style::fish: return with_thousands(value);
    case Style::decimal: return fmt::format("{:.4f}", value);
    case Style::percent: return fmt::format("{:.1f}%", 100 * value);
    default: break;
  }
  const bool is_fish = std::abs(value) >= 999.5 && std::abs(value) < 1e12;
  return is_fish ? with_thousands(value) : fmt::format("{:.3g}", value);
}

std::string format_cell(const Column& column, size_t row) {
  return column.style == Style::text ? column.texts[row]
                                     : format_number(column.numbers[row], column.style);
}

std::string csv_field(std::string_view text) {
  std::string field(text);
  if (field.find_first_of("=+-@\t\r") == 0) field.insert(0, "'");
  if (field.find_first_of(",;\"\n\r\t") == std::string::npos) return field;
  return '"' + replace_all(field, "\"", "\"\"") + '"';
}

std::string to_text(const Table& table) {
  std::vector<std::string> lines(table.rows() + 1);
  for (const auto& column : table.columns) {
    std::vector<std::string> cells{column.name};
    for (size_t row = 0; row < table.rows(); ++row) cells.push_back(format_cell(column, row));
    size_t width = 0;
    for (const auto& cell : cells) width = std::max(width, display_width(cell));
    for (size_t i = 0; i < cells.size(); ++i) {
      const std::string padding(width - display_width(cells[i]), ' ');
      lines[i] += (column.style == Style::text ? cells[i] + padding : padding + cells[i]) + "  ";
    }
  }
  std::string out = table.title.empty() ? "" : wrapped(table.title);
  for (const auto& line : lines) out += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  return out;
}

std::string to_text(const Document& document) {
  std::vector<std::string> blocks(1);
  for (const Note& note : document.notes.of_weight(Weight::warning))
    blocks.back() += wrapped("Warning: " + note.whole());
  blocks.emplace_back();
  for (const auto& line : document.lead) blocks.back() += wrapped(line);
  for (const auto& table : document.tables) {
    if (table.rows() > 0) blocks.push_back(to_text(table));
  }
  blocks.emplace_back();
  for (const Note& note : document.notes.of_weight(Weight::note))
    blocks.back() += wrapped(note.whole());
  std::erase(blocks, "");
  return join(blocks, "\n");
}

std::string to_csv(const Table& table) {
  std::vector<std::string> fields;
  fields.reserve(table.columns.size());
  for (const auto& column : table.columns) fields.push_back(csv_field(column.name));
  std::string out = join(fields, ",") + "\n";
  for (size_t row = 0; row < table.rows(); ++row) {
    fields.clear();
    for (const auto& column : table.columns) {
      if (column.style == Style::text) {
        fields.push_back(csv_field(column.texts[row]));
      } else {
        fields.push_back(present(column.numbers[row]) ? fmt::format("{}", column.numbers[row])
                                                      : "");
      }
    }
    out += join(fields, ",") + "\n";
  }
  return out;
}

}  // namespace runrecon
