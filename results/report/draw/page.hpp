#pragma once

#include <string>
#include <vector>

#include "support/table.hpp"

namespace runrecon::inline drawing {

/// One HTML file that needs nothing else. Every text given to it is escaped.
class Page {
 public:
  Page(std::string title, const std::string& answer);

  void heading(const std::string& text);
  void paragraph(const std::string& text);
  void code(const std::string& text);
  /// Sets SVG charts side by side. Those after the first few are folded away.
  void figure(const std::vector<std::string>& charts);
  /// A long table is folded away.
  void table(const Table& table);
  void folded_code(const std::string& summary, const std::string& text);
  void notes(const std::vector<std::string>& lines);

  std::string html() const;

 private:
  std::string title_;
  std::string body_;
};

/// The most charts in one figure. It keeps a report small enough to mail.
inline constexpr size_t kMostCharts = 48;

}  // namespace runrecon::inline drawing
