#include "results/report/draw/canvas.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "support/text.hpp"

namespace runrecon::inline drawing {
namespace {

/// From Okabe and Ito's and from Tol's colour-blind-safe sets. Green and red are kept for verdicts.
constexpr std::array kColours{"#0072B2", "#E69F00", "#CC79A7", "#56B4E9",
                              "#332288", "#999933", "#8C510A"};
/// From kBlack down.
constexpr std::array kOtherColours{"#000", "#999", "#117733", "#CC3311", "#44AA99", "#882255"};

bool continues_character(char byte) { return (byte & 0xC0) == 0x80; }

/// In Helvetica and Arial, rounded up. Other scripts may be as wide as they are high.
double character_width(char c) {
  const auto among = [c](std::string_view some) { return some.find(c) != std::string_view::npos; };
  if (continues_character(c)) return 0;
  if (among("iljtfr.,:;' /()[]-")) return 3.7;
  if (among("WMm%@") || static_cast<unsigned char>(c) >= 0xE0) return 11.2;
  return (c >= 'A' && c <= 'Z') || among("w&") || (c & 0x80) != 0 ? 8.6 : 6.4;
}

}  // namespace

std::string escape_markup(std::string_view text) {
  std::string out;
  for (const char c : text) {
    switch (c) {
      case '&': out += "&amp;"; break;
      case '<': out += "&lt;"; break;
      case '>': out += "&gt;"; break;
      case '"': out += "&quot;"; break;
      case '\'': out += "&#39;"; break;
      default: out += static_cast<unsigned char>(c) < ' ' && c != '\n' ? ' ' : c;
    }
  }
  return out;
}

const char* colour_code(int colour) {
  return colour < 0 ? kOtherColours.at(-1 - colour) : kColours[colour % kColours.size()];
}

std::string stroke_of(int colour, bool dashed) {
  constexpr std::array kDashes{"none", "6 2", "2 2", "7 2 2 2"};
  return fmt::format(R"(stroke="{}" stroke-width="1.6" stroke-dasharray="{}")", colour_code(colour),
                     dashed ? "4 3" : kDashes[std::max(colour, 0) % kDashes.size()]);
}

double text_width(std::string_view text) {
  double width = 0;
  for (const char c : text) width += character_width(c);
  return width;
}

std::vector<std::string> wrap_label(const std::string& text, double width) {
  std::vector<std::string> lines;
  for (const auto& word : split(text, ' ')) {
    if (word.empty()) continue;
    if (!lines.empty() && text_width(lines.back() + " " + word) <= width) {
      lines.back() += " " + word;
      continue;
    }
    lines.emplace_back();
    for (const char c : word) {
      if (!continues_character(c) && text_width(lines.back()) + character_width(c) > width)
        lines.emplace_back();
      lines.back() += c;
    }
  }
  return lines;
}

Ruler::Ruler(const Scale& scale, const std::vector<double>& data, int most_ticks)
    : style_(scale.style) {
  for (const auto* values : {&data, &scale.include}) {
    for (const double value : *values) {
      if (!(std::abs(value) < 1e100)) continue;
      low_ = std::min(low_, value);
      high_ = std::max(high_, value);
    }
  }
  if (low_ > high_) low_ = high_ = 0;
  const bool whole = style_ == Style::year || style_ == Style::count || style_ == Style::fish;
  if (high_ - low_ <= 1e-9 * std::max(std::abs(high_), 1e-9))
    high_ = low_ + std::max(std::abs(low_) / 1000, whole ? 1 : 0.01);
  const double rough = std::max((high_ - low_) / most_ticks, whole ? 1.0 : 0.0);
  const double power = std::pow(10, std::floor(std::log10(rough)));
  for (const double multiple : {10, 5, 2, 1}) {
    if (multiple * power >= rough) step_ = multiple * power;
  }
  // Points at the ends need room, but an axis that starts at zero should not show less.
  const double room = (high_ - low_) * 0.03;
  if (low_ != 0) low_ -= room;
  high_ += room;
  const double first = std::ceil(low_ / step_);
  for (int i = 0; (first + i) * step_ <= high_; ++i) ticks_.push_back((first + i) * step_);
}

std::string Ruler::label(double tick) const {
  const double factor = style_ == Style::percent ? 100 : 1;
  const int decimals =
      std::max(0, -static_cast<int>(std::floor(std::log10(step_ * factor) + 1e-9)));
  if (style_ == Style::year) return format_number(tick, style_);
  if (tick != 0 && (decimals > 5 || std::abs(tick) >= 1e10)) return fmt::format("{:.3g}", tick);
  const std::string number = decimals == 0 || tick == 0
                                 ? with_thousands(tick * factor)
                                 : fmt::format("{:.{}f}", tick * factor, decimals);
  return style_ == Style::percent ? number + "%" : number;
}

double Ruler::widest_label() const {
  double widest = 0;
  for (const double tick : ticks_) widest = std::max(widest, text_width(label(tick)));
  return widest;
}

Canvas::Canvas(const std::string& title, bool wide) : title_(title), wide_(wide) {
  const double room = (width() - 8) / 1.15;  // the title is larger, and bold
  top_ +=
      label(4, top_ + kLineHeight, title, room, "start", R"( font-size="12" font-weight="bold")") +
      6;
}

void Canvas::text(double x, double y, std::string_view content, const char* anchor,
                  const std::string& attributes) {
  add(fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}"{}>{}</text>)", x, y, anchor,
                  attributes, escape_markup(content)));
}

double Canvas::label(double x, double y, const std::string& content, double room,
                     const char* anchor, const std::string& attributes) {
  double height = 0;
  for (const auto& one : wrap_label(content, room)) {
    text(x, y + height, one, anchor, attributes);
    height += kLineHeight;
  }
  return height;
}

void Canvas::line(double x1, double y1, double x2, double y2, const std::string& stroke) {
  if (!std::isfinite(x1 + y1 + x2 + y2)) return;
  add(fmt::format(R"(<path d="M{:.1f} {:.1f}L{:.1f} {:.1f}" {}/>)", x1, y1, x2, y2, stroke));
}

void Canvas::rectangle(double x, double y, double width, double height, int colour,
                       double opacity) {
  if (!std::isfinite(x + y + width + height)) return;
  add(fmt::format(
      R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}" opacity="{}"/>)", x,
      y, width, height, colour_code(colour), opacity));
}

void Canvas::dot(double x, double y, int colour, double radius) {
  if (!std::isfinite(x + y)) return;
  add(fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{}" fill="{}"/>)", x, y, radius,
                  colour_code(colour)));
}

void Canvas::ring(double x, double y, int colour) {
  if (!std::isfinite(x + y)) return;
  add(fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="2.8" fill="none" stroke="{}"/>)", x, y,
                  colour_code(colour)));
}

void Canvas::cross(double x, double y, int colour) {
  for (const double rise : {-3.5, 3.5})
    line(x - 3.5, y - rise, x + 3.5, y + rise,
         fmt::format(R"(stroke="{}" stroke-width="1.6")", colour_code(colour)));
}

void Canvas::legend(const std::string& name, int colour, Layer::Kind kind) {
  constexpr double kKeyWidth = 22;
  const double room = width() - 2 * kKeyWidth;
  const double needed = kKeyWidth + text_width(name) + 12;
  if (legend_x_ + needed > width() + 10) {
    legend_x_ = 4;
    top_ += kLineHeight;
  }
  const double y = top_ - 9;
  if (kind == Layer::Kind::band || kind == Layer::Kind::bars) {
    rectangle(legend_x_, y - 4, kKeyWidth - 4, 8, colour, 0.3);
  } else if (kind == Layer::Kind::points) {
    dot(legend_x_ + kKeyWidth / 2, y, colour, 3.5);
  } else if (kind == Layer::Kind::rings) {
    ring(legend_x_ + kKeyWidth / 2, y, colour);
  } else if (kind == Layer::Kind::crosses) {
    cross(legend_x_ + kKeyWidth / 2, y, colour);
  } else {
    line(legend_x_, y, legend_x_ + kKeyWidth - 4, y,
         stroke_of(colour, kind == Layer::Kind::dashed));
  }
  top_ += std::max(label(legend_x_ + kKeyWidth, y + 4, name, room, "start") - kLineHeight, 0.0);
  legend_x_ += needed;
}

void Canvas::x_ticks(const Ruler& ruler, double upper, double lower) {
  double taken = -4;
  for (const double tick : ruler.ticks()) {
    const double x = ruler.at(tick);
    const std::string number = ruler.label(tick);
    const double half = text_width(number) / 2;
    line(x, upper, x, lower, kGridStroke);
    if (x - half < taken + 4 || x + half > width()) continue;
    text(x, lower + 13, number, "middle");
    taken = x + half;
  }
}

double Canvas::x_label(const std::string& content, double left, double bottom) {
  const double room = width() - 8;
  const double half = std::min(text_width(content), room) / 2;
  const double centre = std::min((left + right()) / 2, width() - 4 - half);
  return bottom + 22 + std::max(label(centre, bottom + 28, content, room, "middle"), kLineHeight);
}

std::string Canvas::finish(double height) const {
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {1:.0f}" width="{0}" height="{1:.0f}" role="img" )"
      R"(aria-label="{2}" font-family="Helvetica, Arial, sans-serif" font-size="11" fill="#222"{4}>)"
      R"(<rect width="100%" height="100%" fill="#fff"/>{3}</svg>)",
      width(), height, escape_markup(title_), body_, wide_ ? R"( class="wide")" : "");
}

}  // namespace runrecon::inline drawing
