#pragma once

#include <string>
#include <vector>

namespace runrecon::inline drawing {

inline constexpr size_t kTerminalWidth = 100;

/// A table that is laid out for people, the same on a terminal and on a page.
struct Grid {
  enum class Tone { plain, good, bad, doubtful };
  struct Entry {
    std::string text;
    Tone tone = Tone::plain;
  };

  std::string name;
  std::vector<std::string> headings;
  size_t label_columns = 1;  ///< these come first, and are set to the left
  /// A row of one entry is a heading for the rows below it.
  std::vector<std::vector<Entry>> rows;
  std::vector<std::string> footnotes;

  /// On a terminal.
  size_t width() const;
};

/// Labels are wrapped, or lose their middles, if that is what it takes to fit a terminal.
std::string grid_text(Grid grid);

/// The end of a name is often what tells it from its neighbours, so the middle goes.
std::string shortened(const std::string& text, size_t width);

}  // namespace runrecon::inline drawing
