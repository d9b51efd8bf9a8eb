#include "results/report/draw/page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "results/report/draw/chart.hpp"
#include "support/text.hpp"

namespace runrecon::inline drawing {
namespace {

constexpr size_t kOpenCharts = 9;
constexpr size_t kOpenRows = 24;
constexpr size_t kMostTableRows = 1500;

constexpr std::string_view kHead = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<style>
body { font: 16px/1.5 system-ui, Helvetica, Arial, sans-serif; color: #222; background: #fff;
  max-width: 1240px; margin: 0 auto; padding: 8px 14px 40px; overflow-wrap: anywhere; }
h1 { font-size: 1.5em; line-height: 1.25; }
h2 { font-size: 1.2em; margin: 2em 0 .3em; border-top: 1px solid #ddd; padding-top: .6em; }
h3 { font-size: 1.05em; margin: 1.3em 0 .3em; }
p, li { max-width: 50em; }
.small { font-size: .85em; color: #555; margin-top: -.6em; max-width: 70em; }
nav ol { columns: 20em; margin: 0; } nav li { margin-right: 2em; } a { color: #0b5c8e; }
.answer { font-size: 1.12em; background: #eef5fa; border-left: 4px solid #0072B2; padding: .7em 1em;
  white-space: pre-line; max-width: 60em; }
.charts { display: grid; gap: 6px 20px; align-items: start;
  grid-template-columns: repeat(auto-fit, minmax(min(340px, 100%), 1fr)); }
@media (min-width: 1000px) { .pairs { grid-template-columns: 1fr 1fr; } }
figure { margin: 0; max-width: 560px; break-inside: avoid; }
figure:has(> svg.wide) { max-width: 1000px; grid-column: 1 / -1; }
svg { width: 100%; height: auto; display: block; }
button { font-size: 12px; color: #555; background: none; border: 0; padding: 4px; cursor: pointer;
  text-decoration: underline; }
/* A shadow at the right edge shows that the table goes on; white covers it at the end. */
.scroll { overflow-x: auto; margin-bottom: 1em; background: linear-gradient(#fff, #fff) right / 28px 100% no-repeat local,
  linear-gradient(to left, #0007, #0000) right / 28px 100% no-repeat scroll; }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 3px 9px; border-bottom: 1px solid #e3e3e3; text-align: left;
  overflow-wrap: break-word; vertical-align: top; }
th { border-color: #777; vertical-align: bottom; }
.grid { font-size: 14px; } .grid th { max-width: 9em; overflow-wrap: normal; } .grid th.label { max-width: none; }
td.label { min-width: 8em; } .group { font-weight: 600; background: #f3f3f3; }
.good { background: #dff0e6; } .bad { background: #fbe0d8; font-weight: 600; } .doubtful { background: #fdf3d0; }
@media (max-width: 760px) { .grid { font-size: 12px; } .grid th, .grid td { padding: 3px 4px; } }
.n { text-align: right; }
td.short, td.n { white-space: nowrap; }
td.long { min-width: 12em; overflow-wrap: anywhere; }
pre { background: #f6f6f6; padding: .7em; font-size: 13px; white-space: pre-wrap; }
summary { cursor: pointer; margin: .6em 0; color: #0b5c8e; }
@media print {
  body { font-size: 11px; } button, summary { display: none; } h2, h3, h2 + p { break-after: avoid; }
  * { print-color-adjust: exact; } tr { break-inside: avoid; } nav { break-before: page; }
  .charts { display: block; } figure { display: inline-block; width: 49%; vertical-align: top; }
  figure:has(> svg.wide) { display: block; width: 70%; }
  .scroll { overflow: visible; background: none; } table { font-size: 8px; } .grid { font-size: 9px; }
  #cells { font-size: 6.5px; } #cells td { white-space: normal; } #cells td.label { min-width: 0; }
  th, td, .grid th, .grid td { padding: 1px 3px; white-space: normal; overflow-wrap: normal; }
}
</style>
)";

constexpr std::string_view kScript = R"(<script>
for (const figure of document.querySelectorAll('figure')) {
  const button = figure.appendChild(document.createElement('button'));
  button.textContent = 'Save as SVG';
  button.onclick = () => {
    const svg = figure.querySelector('svg');
    const link = document.createElement('a');
    const text = new XMLSerializer().serializeToString(svg);
    link.href = URL.createObjectURL(new Blob([text], {type: 'image/svg+xml'}));
    link.download = (svg.getAttribute('aria-label').replace(/[^\w.-]+/g, '-') || 'figure') + '.svg';
    link.click();
  };
}
onbeforeprint = () => document.querySelectorAll('details').forEach(part => part.open = true);
</script>)";

std::string folded(const std::string& summary, const std::string& markup) {
  return "<details><summary>" + escape_markup(summary) + "</summary>" + markup + "</details>\n";
}

std::string chart_grid(const std::vector<std::string>& charts, size_t first, size_t end) {
  std::string grid = end - first == 4 ? R"(<div class="charts pairs">)" : R"(<div class="charts">)";
  for (size_t i = first; i < end; ++i) grid += "<figure>" + charts[i] + "</figure>\n";
  return grid + "</div>\n";
}

}  // namespace

Page::Page(std::string title, const std::string& answer) : title_(std::move(title)) {
  body_ = "<h1>" + escape_markup(title_) + "</h1>\n<p class=\"answer\">" + escape_markup(answer) +
          "</p>\n";
}

void Page::heading(const std::string& text) {
  if (has_exhibit_ && contents_at_ == 0) contents_at_ = body_.size();
  headings_.push_back(escape_markup(text));
  body_ += fmt::format("<h2 id=\"part-{}\">{}</h2>\n", headings_.size(), headings_.back());
}

void Page::subheading(const std::string& text) {
  body_ += "<h3>" + escape_markup(text) + "</h3>\n";
}

void Page::paragraph(const std::string& text) {
  if (!text.empty()) body_ += "<p>" + escape_markup(replace_all(text, "`", "\"")) + "</p>\n";
}

void Page::code(const std::string& text) { body_ += "<pre>" + escape_markup(text) + "</pre>\n"; }

void Page::folded_code(const std::string& summary, const std::string& text) {
  body_ += folded(summary, "<pre>" + escape_markup(text) + "</pre>");
}

void Page::figure(const std::vector<std::string>& charts) {
  const size_t kept = std::min(charts.size(), kMostCharts);
  const size_t open = kept <= kOpenCharts + 3 ? kept : kOpenCharts;
  has_exhibit_ = true;
  body_ += chart_grid(charts, 0, open);
  if (kept > open)
    body_ += folded(fmt::format("{} more", kept - open), chart_grid(charts, open, kept));
  if (charts.size() > kept) paragraph(fmt::format("Only the first {} charts are shown.", kept));
}

void Page::table(const Table& table) {
  constexpr size_t kLongText = 24;
  std::string markup =
      fmt::format(R"(<div class="scroll"><table id="{}"><thead><tr>)", escape_markup(table.name));
  for (const auto& column : table.columns) {
    markup += (column.style == Style::text ? "<th>" : "<th class=\"n\">") +
              escape_markup(replace_all(column.name, "_", " ")) + "</th>";
  }
  markup += "</tr></thead><tbody>\n";
  for (size_t row = 0; row < std::min(table.rows(), kMostTableRows); ++row) {
    markup += "<tr>";
    for (const auto& column : table.columns) {
      const std::string cell = format_cell(column, row);
      markup += column.style != Style::text ? "<td class=\"n\">"
                : cell.size() > kLongText   ? "<td class=\"long\">"
                                            : "<td class=\"short\">";
      markup += escape_markup(cell) + "</td>";
    }
    markup += "</tr>\n";
  }
  markup += "</tbody></table></div>\n";
  if (table.rows() > kMostTableRows)
    markup += fmt::format("<p>Only the first {} rows are shown.</p>", kMostTableRows);
  has_exhibit_ = true;
  paragraph(table.title);
  body_ += table.rows() <= kOpenRows
               ? markup
               : folded(fmt::format("Show the table ({} rows)", table.rows()), markup);
}

void Page::grid(const Grid& grid) {
  constexpr std::array kTones{"", " good", " bad", " doubtful"};
  const auto side = [&](size_t column) { return column < grid.label_columns ? "label" : "n"; };
  body_ += fmt::format(R"(<div class="scroll"><table id="{}" class="grid"><thead><tr>)", grid.name);
  for (size_t c = 0; c < grid.headings.size(); ++c)
    body_ += fmt::format("<th class=\"{}\">{}</th>", side(c), escape_markup(grid.headings[c]));
  body_ += "</tr></thead><tbody>\n";
  for (const auto& row : grid.rows) {
    body_ += "<tr>";
    for (size_t c = 0; c < row.size(); ++c) {
      body_ += row.size() == 1
                   ? fmt::format(R"(<td class="group" colspan="{}">)", grid.headings.size())
                   : fmt::format("<td class=\"{}{}\">", side(c),
                                 kTones.at(static_cast<size_t>(row[c].tone)));
      body_ += escape_markup(row[c].text) + "</td>";
    }
    body_ += "</tr>\n";
  }
  body_ += "</tbody></table></div>\n<p class=\"small\">" +
           escape_markup(join(grid.footnotes, " ")) + "</p>\n";
  has_exhibit_ = true;
}

void Page::notes(const std::vector<std::string>& lines) {
  if (lines.empty()) return;
  body_ += "<ul>";
  for (const auto& line : lines) body_ += "<li>" + escape_markup(line) + "</li>";
  body_ += "</ul>\n";
}

std::string Page::html() const {
  std::string body = body_;
  if (contents_at_ > 0 && headings_.size() >= 3) {
    std::string contents = "<nav><h3>Contents</h3><ol>";
    for (size_t i = 0; i < headings_.size(); ++i)
      contents += fmt::format("<li><a href=\"#part-{}\">{}</a></li>", i + 1, headings_[i]);
    body.insert(contents_at_, contents + "</ol></nav>\n");
  }
  return fmt::format("{}<title>{}</title></head><body>\n{}{}</body></html>\n", kHead,
                     escape_markup(title_), body, kScript);
}

}  // namespace runrecon::inline drawing
