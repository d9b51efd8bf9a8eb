#include "simulation/phrases.hpp"

#include <fmt/format.h>

#include "scenarios/identity.hpp"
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

std::string value_text(double value, Measure measure, double other) {
  if (!present(value)) return "unknown";
  if (info_of(measure).style == Style::fish) return with_thousands(value) + " fish";
  const double gap = 100 * std::abs(value - other);
  return fmt::format("{:.{}f}%", 100 * value, gap > 0 && gap < 0.1 ? 2 : 1);
}

std::string gap_text(double difference, Measure measure) {
  if (info_of(measure).style == Style::fish) return with_thousands(difference);
  return fmt::format("{:.{}f}", 100 * difference, std::abs(difference) < 0.001 ? 2 : 1);
}

const char* gap_unit(Measure measure) {
  return info_of(measure).style == Style::fish ? "fish" : "points";
}

std::string change_text(double from, double to, Measure measure) {
  const std::string first = value_text(from, measure, to);
  const std::string second = value_text(to, measure, from);
  if (first == second) return "stays at " + first;
  const char* verb = to > from ? "rises" : "falls";
  if (info_of(measure).style != Style::fish)
    return fmt::format("{} from {} to {}", verb, first, second);
  return fmt::format("{} by {} fish, from {} to {}", verb, with_thousands(std::abs(to - from)),
                     with_thousands(from), with_thousands(to));
}

std::string invented_rivers_caution(const Outline& outline) {
  const auto firsts = same_rivers(outline);
  const bool is_one = std::count(firsts.begin(), firsts.end(), 0) == std::ssize(firsts);
  return fmt::format(
      "This advice is from {}, and another that looks as real can reverse it. To ask every river "
      "that the record allows, add a scenario with preset = \"plausible\"{}.",
      is_one ? "one river" : "a few chosen rivers",
      outline.managed_from > 0 ? " and plausible.ages" : "");
}

std::string scoring_sentence(const Scoring& scoring) {
  return scoring.first_published
             ? "Each year is scored as first published, from the data up to that year."
             : "Errors are those of the final fit, with the hindsight of later years; score_as = "
               "\"first-published\" scores what the manager had.";
}

}  // namespace runrecon::inline simulation
