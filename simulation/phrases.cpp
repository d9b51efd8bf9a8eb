#include "simulation/phrases.hpp"

#include <fmt/format.h>

#include "support/text.hpp"

namespace runrecon::inline simulation {

std::string listed(std::vector<std::string> names, size_t most) {
  if (names.size() > most + 1) {
    names[most] = fmt::format("{} more", names.size() - most);
    names.resize(most + 1);
  }
  const std::string last = names.back();
  names.pop_back();
  return names.empty() ? last : join(names) + " and " + last;
}

std::string capitalised(std::string text) {
  if (!text.empty() && text[0] >= 'a' && text[0] <= 'z') text[0] += 'A' - 'a';
  return text;
}

std::string value_text(double value, Measure measure, double other) {
  if (!present(value)) return "-";
  if (std::abs(value) >= 1e10) return fmt::format("{:.2g}", value);
  if (info_of(measure).style == Style::fish) return with_thousands(value);
  const double gap = 100 * std::abs(value - other);
  const int decimals = gap > 0.005 && gap < 0.1 ? 2 : 1;
  return fmt::format(
      "{:.{}f}%", std::abs(100 * value) < std::pow(10, -decimals) / 2 ? 0 : 100 * value, decimals);
}

std::string gap_text(double difference, Measure measure, bool with_plus, double precision) {
  if (!present(difference)) return "-";
  const double finest = std::abs(present(precision) ? precision : difference);
  const int decimals = finest > 0 && finest < 0.00095 ? 2 : 1;
  const bool is_fish = info_of(measure).style == Style::fish;
  if (!is_fish && 100 * std::abs(difference) < std::pow(10, -decimals) / 2) difference = 0;
  const std::string sign = with_plus && difference > 0 ? "+" : "";
  if (std::abs(difference) >= 1e10) return sign + fmt::format("{:.2g}", difference);
  return sign + (is_fish ? with_thousands(difference)
                         : fmt::format("{:.{}f}", 100 * difference, decimals));
}

std::string margin_text(double difference, double half_width, Measure measure) {
  return gap_text(difference, measure, true, half_width) +
         (present(half_width) ? " ± " + gap_text(half_width, measure) : "");
}

const char* gap_unit(Measure measure) {
  return info_of(measure).style == Style::fish ? "fish" : "points";
}

std::string change_text(const Finding& finding) {
  const Measure measure = finding.measure;
  if (finding.is_dominated()) {
    return fmt::format("usually {} by {} {}", finding.usual.value > 0 ? "rises" : "falls",
                       gap_text(finding.size(), measure), gap_unit(measure));
  }
  const std::string before = value_text(finding.before, measure, finding.after);
  const std::string after = value_text(finding.after, measure, finding.before);
  const char* unit = finding.info().style == Style::fish ? " fish" : "";
  if (before == after) return "stays at " + before + unit;
  const char* verb = finding.after > finding.before ? "rises" : "falls";
  if (finding.info().two_sided && finding.direction() != Direction::none)
    verb = finding.direction() == Direction::gain ? "improves" : "worsens";
  return fmt::format("{} from {} to {}{}", verb, before, after, unit);
}

void note_reach(const Outline& outline, const Scoring& scoring, Measure measure, Notes& notes) {
  if (!outline.has_plausible_rivers()) {
    notes.add(
        {"This holds for the rivers that were simulated; another that looks as real may differ.",
         fmt::format("To ask every river that the record allows, add a scenario with preset = "
                     "\"plausible\"{}.",
                     outline.managed_from > 0 ? " and plausible.ages" : "")});
  }
  if (!info_of(measure).is_of_management() && !scoring.first_published) {
    notes.add({"Errors are those of the final fit, which has the hindsight of later years.",
               "With score_as = \"first-published\", each year is scored as the manager had it."});
  }
}

}  // namespace runrecon::inline simulation
