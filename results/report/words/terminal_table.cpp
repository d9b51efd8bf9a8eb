#include "results/report/words/terminal_table.hpp"

#include <algorithm>

namespace runrecon::inline words {
namespace {

size_t characters(std::string_view text) {
  return std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80; });
}

size_t width_of(const Column& column) {
  size_t width = characters(column.name);
  for (size_t row = 0; row < column.size(); ++row)
    width = std::max(width, characters(format_cell(column, row)));
  return width;
}

}  // namespace

void drop_column(Table& table, std::string_view name) {
  std::erase_if(table.columns, [&](const Column& column) { return column.name == name; });
}

std::string shortened(const std::string& text, size_t width) {
  if (characters(text) <= width) return text;
  size_t head = (width - 1) / 2;
  size_t tail = text.size() - (width - 1 - head);
  while (head > 0 && (text[head] & 0xC0) == 0x80) --head;
  while (tail < text.size() && (text[tail] & 0xC0) == 0x80) ++tail;
  return text.substr(0, head) + "…" + text.substr(tail);
}

void fit_to_terminal(Table& table, size_t most_rows) {
  for (auto& column : table.columns) {
    column.texts.resize(std::min(column.texts.size(), most_rows));
    column.numbers.resize(std::min(column.numbers.size(), most_rows));
  }
  const auto is_too_wide = [&] {
    size_t width = 0;
    for (const auto& column : table.columns) width += width_of(column) + 2;
    return width > kMostColumns + 2;
  };
  for (const char* name : {"forecast", "cv", "median", "baseline", "wins", "mean", "years_lost",
                           "bias", "last_year_error"}) {
    if (is_too_wide()) drop_column(table, name);
  }
  while (is_too_wide()) {
    const auto length = [](const Column& column) {
      return column.name == "verdict" || column.name == "difference" || column.name == "rivers" ||
                     column.name == "harvest"
                 ? 0
                 : width_of(column) - characters(column.name);
    };
    Column& widest =
        *std::max_element(table.columns.begin(), table.columns.end(),
                          [&](const Column& a, const Column& b) { return length(a) < length(b); });
    if (length(widest) == 0 || widest.texts.empty()) return;
    const size_t width = width_of(widest) - 1;
    for (auto& text : widest.texts) text = shortened(text, width);
  }
}

}  // namespace runrecon::inline words
