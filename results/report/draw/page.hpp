#pragma once

#include <string>
#include <vector>

#include "results/report/draw/grid.hpp"
#include "support/table.hpp"

namespace runrecon::inline drawing {

/// One HTML file that needs nothing else. Every text given to it is escaped.
class Page {
 public:
  Page(std::string title, const std::string& answer);

  /// Three or more of these make a list of contents, which follows the first figure or table.
  void heading(const std::string& text);
  /// A heading within the opening, which the contents leave out.
  void subheading(const std::string& text);
  void paragraph(const std::string& text);
  void code(const std::string& text);
  /// Sets SVG charts side by side. Those after the first few are folded away.
  void figure(const std::vector<std::string>& charts);
  /// A long table is folded away.
  void table(const Table& table);
  void grid(const Grid& grid);
  void folded_code(const std::string& summary, const std::string& text);
  void notes(const std::vector<std::string>& lines);

  std::string html() const;

 private:
  std::string title_;
  std::string body_;
  std::vector<std::string> headings_;
  bool has_exhibit_ = false;
  size_t contents_at_ = 0;
};

/// The most charts in one figure. It keeps a report small enough to mail.
inline constexpr size_t kMostCharts = 48;

}  // namespace runrecon::inline drawing
