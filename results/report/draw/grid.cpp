#include "results/report/draw/grid.hpp"

#include <algorithm>
#include <numeric>

#include "support/table.hpp"
#include "support/text.hpp"

namespace runrecon::inline drawing {
namespace {

constexpr size_t kHeadingLines = 3;

size_t characters(std::string_view text) {
  return std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80; });
}

std::vector<std::string> lines_of(const std::string& heading, size_t width) {
  std::vector<std::string> lines;
  for (const auto& word : split(heading, ' ')) {
    if (lines.empty() || characters(lines.back()) + 1 + characters(word) > width) {
      lines.push_back(word);
    } else {
      lines.back() += " " + word;
    }
  }
  return lines;
}

std::vector<size_t> widths_of(const Grid& grid) {
  std::vector<size_t> widths(grid.headings.size());
  for (size_t c = 0; c < widths.size(); ++c) {
    for (const auto& row : grid.rows)
      widths[c] = std::max(widths[c], row.size() > 1 ? characters(row[c].text) : 0);
    for (const auto& word : split(grid.headings[c], ' '))
      widths[c] = std::max(widths[c], characters(word));
    while (lines_of(grid.headings[c], widths[c]).size() > kHeadingLines) ++widths[c];
  }
  return widths;
}

/// A label in whole words that is too long goes on in the next row.
void wrap_labels(Grid& grid) {
  constexpr size_t kLeastRoom = 30;
  const size_t room = kTerminalWidth - std::min(grid.width() - widths_of(grid)[0], kTerminalWidth);
  if (room < kLeastRoom) return;
  for (size_t r = 0; r < grid.rows.size(); ++r) {
    const auto lines = lines_of(grid.rows[r][0].text, room - 2);
    if (grid.rows[r].size() == 1 || characters(grid.rows[r][0].text) <= room) continue;
    grid.rows[r][0].text = lines[0];
    for (size_t i = 1; i < lines.size(); ++i)
      (*grid.rows.emplace(grid.rows.begin() + static_cast<std::ptrdiff_t>(++r),
                          grid.headings.size()))[0]
          .text = "  " + lines[i];
  }
}

}  // namespace

size_t Grid::width() const {
  const auto widths = widths_of(*this);
  return std::accumulate(widths.begin(), widths.end(), 2 * (widths.size() - 1));
}

std::string shortened(const std::string& text, size_t width) {
  if (characters(text) <= width) return text;
  size_t head = (width - 1) / 2;
  size_t tail = text.size() - (width - 1 - head);
  while (head > 0 && (text[head] & 0xC0) == 0x80) --head;
  while (tail < text.size() && (text[tail] & 0xC0) == 0x80) ++tail;
  return text.substr(0, head) + "…" + text.substr(tail);
}

std::string grid_text(Grid grid) {
  constexpr size_t kShortestLabel = 10;
  if (grid.label_columns == 1) wrap_labels(grid);
  for (size_t most = kTerminalWidth; most >= kShortestLabel && grid.width() > kTerminalWidth;
       --most) {
    for (size_t c = 0; c < grid.label_columns; ++c) {
      grid.headings[c] = shortened(grid.headings[c], 2 * most);
      for (auto& row : grid.rows) {
        if (row.size() > 1) row[c].text = shortened(row[c].text, most);
      }
    }
  }
  const auto widths = widths_of(grid);
  std::vector<std::vector<Grid::Entry>> rows(kHeadingLines,
                                             std::vector<Grid::Entry>(widths.size()));
  for (size_t c = 0; c < widths.size(); ++c) {
    const auto lines = lines_of(grid.headings[c], widths[c]);
    for (size_t i = 0; i < lines.size(); ++i)
      rows[kHeadingLines - lines.size() + i][c].text = lines[i];
  }
  rows.insert(rows.end(), grid.rows.begin(), grid.rows.end());
  std::string text;
  for (const auto& row : rows) {
    std::string line = row.size() == 1 ? shortened(row[0].text, kTerminalWidth - 1) + ":" : "";
    for (size_t c = 0; c < row.size() && row.size() > 1; ++c) {
      const std::string padding(widths[c] - characters(row[c].text), ' ');
      line += (c < grid.label_columns ? row[c].text + padding : padding + row[c].text) + "  ";
    }
    line.erase(line.find_last_not_of(' ') + 1);
    if (!line.empty()) text += line + "\n";
  }
  return grid.footnotes.empty() ? text : text + wrapped(join(grid.footnotes, " "));
}

}  // namespace runrecon::inline drawing
