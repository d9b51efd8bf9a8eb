#pragma once

#include <string>
#include <vector>

#include "results/report/draw/chart.hpp"

namespace runrecon::inline drawing {

inline constexpr double kChartWidth = 380;
inline constexpr double kWideChartWidth = 760;
inline constexpr double kLineHeight = 14;

const char* colour_code(int colour);
/// The SVG attributes of a line. Dashes tell series apart in grey print and beyond seven colours.
std::string stroke_of(int colour, bool dashed);
/// About how wide text is at the charts' font size.
double text_width(std::string_view text);
/// The whole text as lines that fit a width. A word that is too long for one line is broken.
std::vector<std::string> wrap_label(const std::string& text, double width);

/// A numeric axis with round ticks, laid over a span of the page.
class Ruler {
 public:
  Ruler(const Scale& scale, const std::vector<double>& data, int most_ticks);

  void lay_over(double from, double to) {
    from_ = from;
    to_ = to;
  }
  double at(double value) const { return from_ + (value - low_) / (high_ - low_) * (to_ - from_); }
  const std::vector<double>& ticks() const { return ticks_; }
  std::string label(double tick) const;
  double widest_label() const;

 private:
  Style style_;
  double low_ = kInfinity;
  double high_ = -kInfinity;
  double step_ = 1;
  double from_ = 0;
  double to_ = 1;
  std::vector<double> ticks_;
};

/// An SVG drawing that grows downwards from its title.
class Canvas {
 public:
  Canvas(const std::string& title, bool wide);

  double width() const { return wide_ ? kWideChartWidth : kChartWidth; }
  /// Where a plot ends on the right.
  double right() const { return width() - 14; }

  /// Where the free space starts.
  double top() const { return top_; }
  void add(const std::string& markup) { body_ += markup; }
  void text(double x, double y, std::string_view content, const char* anchor = "start",
            const std::string& attributes = "");
  /// Text on as many lines as `room` calls for, the first at `y`. Returns their height.
  double label(double x, double y, const std::string& content, double room, const char* anchor,
               const std::string& attributes = "");
  void line(double x1, double y1, double x2, double y2, const std::string& stroke);
  void rectangle(double x, double y, double width, double height, int colour, double opacity = 1);
  void dot(double x, double y, int colour, double radius = 2.5);
  void ring(double x, double y, int colour);
  void cross(double x, double y, int colour);
  /// Adds an entry to the legend under the title. Call before drawing anything that uses `top`.
  void legend(const std::string& name, int colour, Layer::Kind kind);
  /// Grid lines from `upper` to `lower`, with tick labels under them.
  void x_ticks(const Ruler& ruler, double upper, double lower);
  /// Writes the label of an axis that runs from `left` along `bottom`. Returns where it ends.
  double x_label(const std::string& content, double left, double bottom);
  std::string finish(double height) const;

 private:
  std::string title_;
  bool wide_;
  std::string body_;
  double top_ = 4;
  double legend_x_ = kInfinity;
};

inline constexpr const char* kGridStroke = R"(stroke="#e3e3e3")";
inline constexpr const char* kReferenceStroke = R"(stroke="#444" stroke-dasharray="2 2")";

}  // namespace runrecon::inline drawing
