#include "results/report/draw/chart.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "results/report/draw/canvas.hpp"

namespace runrecon::inline drawing {
namespace {

constexpr double kPlotHeight = 160;
constexpr double kWidePlotHeight = 240;
constexpr double kStripHeight = 22;

/// Calls `visit(first, end)` for each unbroken stretch of a layer's values.
template <class Visit>
void for_each_stretch(const Layer& layer, Visit visit) {
  const auto usable = [&](size_t i) {
    return i < layer.x.size() &&
           std::isfinite(layer.y[i] + (layer.upper.empty() ? 0 : layer.upper[i]));
  };
  for (size_t first = 0, end = 0; first < layer.x.size(); first = ++end) {
    while (usable(end)) ++end;
    if (end > first) visit(first, end);
  }
}

void draw_layer(Canvas& canvas, const Layer& layer, const Ruler& x, const Ruler& y) {
  using Kind = Layer::Kind;
  const auto point = [&](size_t i, const std::vector<double>& values) {
    return fmt::format("{:.1f},{:.1f} ", x.at(layer.x[i]), y.at(values[i]));
  };
  for_each_stretch(layer, [&](size_t first, size_t end) {
    const bool alone = end - first == 1;
    std::string points;
    for (size_t i = first; i < end; ++i) {
      const double at = x.at(layer.x[i]);
      if (layer.kind == Kind::whiskers || (layer.kind == Kind::band && alone)) {
        canvas.line(at, y.at(layer.y[i]), at, y.at(layer.upper[i]),
                    fmt::format(R"(stroke="{}")", colour_code(layer.colour)));
      } else if (layer.kind == Kind::points) {
        canvas.dot(at, y.at(layer.y[i]), layer.colour);
      } else if (layer.kind == Kind::rings) {
        canvas.ring(at, y.at(layer.y[i]), layer.colour);
      } else if (layer.kind == Kind::bars) {
        const double width = std::min(24.0, 0.75 * (x.at(1) - x.at(0)));
        canvas.rectangle(at - width / 2, y.at(layer.y[i]), width, y.at(0) - y.at(layer.y[i]),
                         layer.colour, 0.45);
      } else if (layer.kind == Kind::crosses) {
        canvas.cross(at, y.at(layer.y[i]), layer.colour);
      } else if (alone) {
        // A dash, so that one value of a line is not taken for a point.
        canvas.line(at - 3, y.at(layer.y[i]), at + 3, y.at(layer.y[i]),
                    stroke_of(layer.colour, false));
      } else {
        points += point(i, layer.y);
      }
    }
    if (points.empty()) return;
    if (layer.kind == Kind::band) {
      for (size_t i = end; i-- > first;) points += point(i, layer.upper);
      canvas.add(fmt::format(R"(<polygon points="{}" fill="{}" opacity="0.2"/>)", points,
                             colour_code(layer.colour)));
    } else {
      canvas.add(fmt::format(R"(<polyline points="{}" fill="none" {}/>)", points,
                             stroke_of(layer.colour, layer.kind == Kind::dashed)));
    }
  });
}

/// Bars that hang under the axis, with their value at each tick.
void draw_strip(Canvas& canvas, const Plot& plot, const Ruler& x, double left, double top) {
  const auto& xs = plot.layers.front().x;
  const double most = std::max(1.0, *std::max_element(plot.strip.begin(), plot.strip.end()));
  const double width = std::min(8.0, 0.8 * (x.at(1) - x.at(0)));
  for (size_t i = 0; i < xs.size(); ++i) {
    const double height = kStripHeight * plot.strip[i] / most;
    canvas.rectangle(x.at(xs[i]) - width / 2, top + kStripHeight - height, width, height, kGrey,
                     0.7);
  }
  const size_t every = 1 + static_cast<size_t>(13 / (x.at(1) - x.at(0)));
  for (size_t i = (xs.size() - 1) % every; i < xs.size(); i += every) {
    canvas.text(x.at(xs[i]), top + kStripHeight + 10, fmt::format("{:.0f}", plot.strip[i]),
                "middle", R"( font-size="9")");
  }
  canvas.text(left - 2, top + kStripHeight, plot.strip_label, "end", R"( font-size="10")");
}

constexpr double kLabelGap = 10;

template <class Rows>
double label_margin(const Canvas& canvas, const Rows& rows) {
  double widest = 20;
  for (const auto& row : rows) widest = std::max(widest, text_width(row.label));
  return std::min(widest + 1, 0.45 * canvas.width()) + kLabelGap;
}

double label_height(const std::string& label, double margin) {
  return kLineHeight * static_cast<double>(wrap_label(label, margin - kLabelGap).size());
}

/// Where each row starts, and then where the last one ends. A label may reach down beside the rows
/// after it that have none.
template <class Rows>
std::vector<double> row_tops(const Rows& rows, double top, double height, double margin) {
  std::vector<double> tops;
  double label_end = top;
  for (const auto& row : rows) {
    if (!row.label.empty()) {
      top = std::max(top, label_end);
      label_end = top + label_height(row.label, margin) + height - kLineHeight;
    }
    tops.push_back(top);
    top += height;
  }
  tops.push_back(std::max(top, label_end));
  return tops;
}

void draw_row(Canvas& canvas, const Row& row, const Ruler& x, double y, Style style) {
  canvas.add(fmt::format("<g><title>{} ({} to {})</title>", format_number(row.middle, style),
                         format_number(row.low, style), format_number(row.high, style)));
  canvas.line(x.at(row.low), y, x.at(row.high), y,
              fmt::format(R"(stroke="{}" stroke-width="1.5")", colour_code(row.colour)));
  if (present(row.lower_quartile)) {
    const double from = x.at(row.lower_quartile);
    canvas.rectangle(from, y - 5, x.at(row.upper_quartile) - from, 10, row.colour);
    canvas.line(x.at(row.middle), y - 6, x.at(row.middle), y + 6,
                R"(stroke="#000" stroke-width="2")");
  } else {
    canvas.dot(x.at(row.middle), y, row.colour, 3);
  }
  canvas.add("</g>");
}

}  // namespace

std::string draw(const Plot& plot) {
  Canvas canvas(plot.title, plot.wide);
  std::vector<double> xs;
  std::vector<double> ys{plot.reference.value_or(kMissing)};
  for (const auto& layer : plot.layers) {
    if (!layer.name.empty()) canvas.legend(layer.name, layer.colour, layer.kind);
    xs.insert(xs.end(), layer.x.begin(), layer.x.end());
    ys.insert(ys.end(), layer.y.begin(), layer.y.end());
    ys.insert(ys.end(), layer.upper.begin(), layer.upper.end());
  }
  Ruler x(plot.x, xs, plot.wide ? 10 : 6);
  Ruler y(plot.y, ys, 6);
  const double top = canvas.top() + 4;
  const double bottom = top + (plot.wide ? kWidePlotHeight : kPlotHeight);
  const double y_label = canvas.label(-(top + bottom) / 2, 12, plot.y.label, bottom - top + 24,
                                      "middle", R"x( transform="rotate(-90)")x");
  const double left =
      std::max({y.widest_label() + y_label + 10, text_width(plot.strip_label) + 4, 48.0});
  const double right = canvas.right();
  x.lay_over(left, right);
  y.lay_over(bottom, top);
  for (const double tick : y.ticks()) {
    canvas.line(left, y.at(tick), right, y.at(tick), kGridStroke);
    // The lowest label stays above the axis, clear of the first one under it.
    canvas.text(left - 4, std::min(y.at(tick) + 4, bottom), y.label(tick), "end");
  }
  canvas.x_ticks(x, top, bottom);
  canvas.line(left, bottom, right, bottom, R"(stroke="#777")");
  if (plot.reference)
    canvas.line(left, y.at(*plot.reference), right, y.at(*plot.reference), kReferenceStroke);
  for (const auto& layer : plot.layers) draw_layer(canvas, layer, x, y);
  const double end = canvas.x_label(plot.x.label, left, bottom);
  if (plot.strip.empty()) return canvas.finish(end);
  draw_strip(canvas, plot, x, left, end - 4);
  return canvas.finish(end + 12 + kStripHeight);
}

std::string draw(const RowChart& chart) {
  constexpr double kRowHeight = 16;
  Canvas canvas(chart.title, chart.wide);
  for (const auto& [name, colour] : chart.legend) canvas.legend(name, colour, Layer::Kind::points);
  std::vector<double> values{chart.reference.value_or(kMissing)};
  for (const auto& row : chart.rows) values.insert(values.end(), {row.low, row.middle, row.high});
  Ruler x(chart.x, values, chart.wide ? 8 : 5);
  const double left = label_margin(canvas, chart.rows);
  const double top = canvas.top();
  const auto tops = row_tops(chart.rows, top, kRowHeight, left);
  const double bottom = tops.back();
  x.lay_over(left, canvas.right());
  canvas.x_ticks(x, top, bottom);
  if (chart.reference)
    canvas.line(x.at(*chart.reference), top, x.at(*chart.reference), bottom, kReferenceStroke);
  for (size_t i = 0; i < chart.rows.size(); ++i) {
    const Row& row = chart.rows[i];
    const double y = tops[i] + kRowHeight / 2;
    if (!row.label.empty()) {
      canvas.line(4, tops[i], canvas.right(), tops[i], R"(stroke="#f0f0f0")");
      canvas.label(left - 6, y + 4, row.label, left - kLabelGap, "end");
    }
    if (present(row.middle)) {
      draw_row(canvas, row, x, y, chart.x.style);
    } else {
      canvas.text(left + 6, y + 4, "no result", "start", R"( font-style="italic")");
    }
  }
  return canvas.finish(canvas.x_label(chart.x.label, left, bottom));
}

std::string draw(const Timeline& timeline) {
  Canvas canvas(timeline.title, timeline.wide);
  Ruler x({.style = Style::year}, timeline.years, timeline.wide ? 10 : 5);
  const double left = label_margin(canvas, timeline.rows);
  const auto tops = row_tops(timeline.rows, canvas.top(), kLineHeight, left);
  x.lay_over(left, canvas.right());
  canvas.x_ticks(x, canvas.top(), tops.back());
  const double width = std::clamp(0.8 * (x.at(1) - x.at(0)), 0.3, 10.0);
  for (size_t i = 0; i < timeline.rows.size(); ++i) {
    const auto& row = timeline.rows[i];
    canvas.label(left - 6, tops[i] + 11, row.label, left - kLabelGap, "end");
    for (const double year : row.years)
      canvas.rectangle(x.at(year) - width / 2, tops[i] + 2, width, 10, row.colour);
  }
  return canvas.finish(canvas.x_label("Year", left, tops.back()));
}

}  // namespace runrecon::inline drawing
