#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "datasets/io.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

struct Block {
  std::string label;
  int line = 0;
  std::vector<std::string> values;
};

std::string label_of(std::string_view line) { return lower_case(trim(line.substr(1))); }

template <class Visit>
void for_each_line(std::string_view text, Visit visit) {
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    visit(trim(line), number);
  }
}

/// A "#" line with no numbers under it is a comment.
std::vector<Block> read_blocks(std::string_view text, const std::string& source) {
  std::vector<Block> blocks;
  Block next;
  for_each_line(text, [&](std::string_view line, int number) {
    const std::string_view values = trim(line.substr(0, line.find('#')));
    if (line.starts_with('#')) next = {label_of(line), number};
    if (values.empty()) return;
    if (next.line != 0) blocks.push_back(std::exchange(next, {}));
    const auto place = [&] { return fmt::format("{}, line {}", source, number); };
    if (blocks.empty()) throw InputError(place(), "values stand before the first #label line");
    for (std::string_view rest = values; !rest.empty();) {
      const std::string_view word = rest.substr(0, rest.find_first_of(" \t"));
      blocks.back().values.emplace_back(word);
      rest = trim(rest.substr(word.size()));
      if (blocks.size() > kMaxProjects + 50 ||
          blocks.back().values.size() > size_t{kMaxYears} * kPooledWeeks) {
        throw InputError(place(), "the file is over the limit of 2,000 years and 2,000 projects");
      }
    }
  });
  return blocks;
}

/// The CSV columns that a block holds, one for each run of `ny` values.
std::vector<std::string> columns_of(const std::string& label) {
  if (label == "inrvr") return {"In.river"};
  if (label == "inrvrsd") return {"In.river.sd"};
  const char* prefix = label == "testf"  ? "rpw"
                       : label == "ccat" ? "chw"
                       : label == "ceff" ? "cew"
                       : label == "creg" ? "cfw"
                                         : nullptr;
  if (prefix == nullptr) return {label};
  std::vector<std::string> names;
  names.reserve(kPooledWeeks);
  for (int w = 0; w < kPooledWeeks; ++w)
    names.push_back(fmt::format("{}.{}", prefix, kFirstWeek + w));
  return names;
}

}  // namespace

bool is_admb(std::string_view text) {
  bool found = false;
  for_each_line(text.substr(0, 100'000), [&](std::string_view line, int /*number*/) {
    found = found || (line.starts_with('#') && label_of(line) == "ny");
  });
  return found;
}

Sheet parse_admb(std::string_view text, const std::string& source, int first_year) {
  const auto blocks = read_blocks(text, source);
  const auto place = [&](const Block& block) {
    return fmt::format("{}, line {}, #{}", source, block.line, block.label);
  };
  const auto single = [](const Block& block) {
    return block.values.size() == 1 ? parse_integer(block.values[0]).value_or(0) : 0;
  };
  const auto ny = std::find_if(blocks.begin(), blocks.end(),
                               [](const Block& block) { return block.label == "ny"; });
  if (ny == blocks.end() || single(*ny) < 1 || single(*ny) > kMaxYears) {
    throw InputError(source + ", #ny", "must be followed by the number of years, from 1 to 2,000");
  }
  const size_t years = single(*ny);
  Sheet sheet{.source = source, .header = {"Year"}};
  for (int y = 0; y < single(*ny); ++y) sheet.rows.push_back({std::to_string(first_year + y)});
  for (const auto& block : blocks) {
    if (block.label == "nweek" && single(block) != kPooledWeeks) {
      throw InputError(place(block), "must be 6: weeks 3 to 8, with the tail pooled");
    }
    if (block.label == "ny" || block.label == "nweek") continue;
    const auto names = columns_of(block.label);
    if (block.values.size() != names.size() * years) {
      throw InputError(place(block), fmt::format("has {} values, but {} years need {}",
                                                 block.values.size(), years, names.size() * years));
    }
    if (sheet.find(names[0]) >= 0) throw InputError(place(block), "this label stands twice");
    sheet.header.insert(sheet.header.end(), names.begin(), names.end());
    for (size_t i = 0; i < block.values.size(); ++i)
      sheet.rows[i % years].push_back(block.values[i]);
  }
  detect_decimal_mark(sheet, Sheet::DecimalMark::point);
  return sheet;
}

}  // namespace runrecon
