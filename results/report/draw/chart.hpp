#pragma once

// Self-contained SVG charts. A usual one fits a phone, and a page sets several side by side; a
// `wide` one spans the page. A label that is too long is wrapped, never cut.
// docs/develop/development.md says why they are not drawn with a plotting library.

#include <optional>
#include <string>
#include <vector>

#include "support/numbers.hpp"
#include "support/table.hpp"

namespace runrecon::inline drawing {

/// Series colours count from 0. These are for what is not a series, and no series gets them.
inline constexpr int kBlack = -1;
inline constexpr int kGrey = -2;
inline constexpr int kGood = -3;
inline constexpr int kBad = -4;
inline constexpr int kSame = -5;
inline constexpr int kWarning = -6;

struct Scale {
  std::string label;
  Style style = Style::general;
  /// Values that the axis must reach as well as the data, such as 0, or another panel's range.
  std::vector<double> include;
};

struct Layer {
  enum class Kind { line, dashed, points, band, whiskers, crosses, rings, bars };

  Kind kind = Kind::line;
  std::string name;  ///< in the legend, if not empty
  int colour = 0;
  std::vector<double> x;
  std::vector<double> y;      ///< a missing value breaks a line
  std::vector<double> upper;  ///< for a band or whiskers, where `y` is the lower end
};

/// Lines, points and bands on two numeric axes.
struct Plot {
  std::string title;
  Scale x;
  Scale y;
  std::vector<Layer> layers;
  std::optional<double> reference;  ///< a horizontal line
  /// Bars under the axis, one for each x of the first layer.
  std::vector<double> strip;
  std::string strip_label;
  bool wide = false;
};

/// A labelled row with an interval: a box plot if it has quartiles, and otherwise a point.
struct Row {
  std::string label;
  int colour = 0;
  double low = kMissing;
  double middle = kMissing;
  double high = kMissing;
  double lower_quartile = kMissing;
  double upper_quartile = kMissing;
};

struct RowChart {
  std::string title;
  Scale x;
  std::vector<Row> rows;
  std::vector<std::pair<std::string, int>> legend;  ///< names and colours
  std::optional<double> reference;                  ///< a vertical line
  bool wide = false;
};

/// Which series have data in which years.
struct Timeline {
  std::string title;
  struct Entry {
    std::string label;
    int colour = 0;
    std::vector<double> years;
  };
  std::vector<Entry> rows;
  std::vector<double> years;
  bool wide = false;
};

std::string draw(const Plot& plot);
std::string draw(const RowChart& chart);
std::string draw(const Timeline& timeline);

/// Text made safe for HTML and SVG, in content and in quoted attributes.
std::string escape_markup(std::string_view text);

}  // namespace runrecon::inline drawing
