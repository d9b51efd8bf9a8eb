#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "datasets/io.hpp"
#include "datasets/series_reader.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

constexpr size_t kGearClasses = 3;

struct Block {
  std::string label;
  int line = 0;
  std::vector<std::string> values;
  std::vector<size_t> line_lengths;  ///< the number of values on each of its lines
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
  size_t total = 0;
  for_each_line(text, [&](std::string_view line, int number) {
    const std::string_view values = trim(line.substr(0, line.find('#')));
    if (line.starts_with('#')) next = {label_of(line), number};
    if (values.empty()) return;
    if (next.line != 0) blocks.push_back(std::exchange(next, {}));
    const auto place = [&] { return fmt::format("{}, line {}", source, number); };
    if (blocks.empty()) throw InputError(place(), "values stand before the first #label line");
    blocks.back().line_lengths.push_back(0);
    for (std::string_view rest = values; !rest.empty();) {
      const std::string_view word = rest.substr(0, rest.find_first_of(" \t"));
      blocks.back().values.emplace_back(word);
      ++blocks.back().line_lengths.back();
      rest = trim(rest.substr(word.size()));
      if (blocks.size() > kMaxProjects + 50 || ++total > size_t{kMaxYears} * (kMaxProjects + 50)) {
        throw InputError(place(), "the file is over the limit of 2,000 years and 2,000 projects");
      }
    }
  });
  return blocks;
}

bool has_label(std::string_view text, std::string_view label) {
  bool found = false;
  for_each_line(text.substr(0, 100'000), [&](std::string_view line, int /*number*/) {
    found = found || (line.starts_with('#') && label_of(line) == label);
  });
  return found;
}

std::vector<std::string> numbered(std::string_view prefix, size_t first, size_t count) {
  std::vector<std::string> names(count);
  for (size_t i = 0; i < count; ++i) names[i] = fmt::format("{}.{}", prefix, first + i);
  return names;
}

/// Lays the blocks of either layout out as the columns of the CSV layout.
class AdmbReader {
 public:
  AdmbReader(std::string_view text, const std::string& source)
      : blocks_(read_blocks(text, source)),
        has_years_(admb_has_years(text)),
        sheet_{.source = source, .header = {"Year"}} {}

  Sheet read(int first_year) {
    if (has_years_) first_year = single("fyear", "the first year", 1, 9999);
    const int last_year = has_years_
                              ? single("lyear", "the last year", first_year,
                                       std::min(9999, first_year + kMaxYears - 1))
                              : first_year + single("ny", "the number of years", 1, kMaxYears) - 1;
    for (int year = first_year; year <= last_year; ++year)
      sheet_.rows.push_back({std::to_string(year)});
    for (const auto& block : blocks_) {
      if (block.label == "nweek" && block.values != std::vector{std::to_string(kPooledWeeks)})
        throw InputError(place(block), "must be 6: weeks 3 to 8, and week 8 pools later ones");
      const bool is_size = block.label == "ny" || block.label == "nweek" ||
                           block.label == "fyear" || block.label == "lyear";
      if (!is_size) add(block);
    }
    detect_decimal_mark(sheet_, Sheet::DecimalMark::point);
    if (has_years_) divide_cpue_by_shares();
    return std::move(sheet_);
  }

 private:
  std::string place(const Block& block) const {
    return fmt::format("{}, line {}, #{}", sheet_.source, block.line, block.label);
  }

  int single(const std::string& label, const char* meaning, int lowest, int highest) const {
    const auto block = std::find_if(blocks_.begin(), blocks_.end(),
                                    [&](const Block& one) { return one.label == label; });
    const bool is_single = block != blocks_.end() && block->values.size() == 1;
    const int value = is_single ? parse_integer(block->values[0]).value_or(0) : 0;
    if (value < lowest || value > highest) {
      throw InputError(
          sheet_.source + ", #" + label,
          fmt::format("must be followed by {}, from {} to {}", meaning, lowest, highest));
    }
    return value;
  }

  /// A column for each of the block's rows; none if it holds the agency's settings or its ages.
  std::vector<std::string> columns_of(const Block& block) const {
    const std::string& label = block.label;
    if (label == "inrvr" || label == "inriv") return {"In.river"};
    if (label == "inrvrsd" || label == "inriv_sd") return {"In.river.sd"};
    if (label == "mr_tr") return {"tmr"};
    if (label == "mrsd_tr") return {"tmr.sd"};
    if (label == "mrsd") return {"mr.sd"};
    if (label == "testf") return numbered("rpw", kFirstWeek, kPooledWeeks);
    if (label == "ccat") return numbered("chw", kFirstWeek, kPooledWeeks);
    if (label == "ceff") return numbered("cew", kFirstWeek, kPooledWeeks);
    if (label == "creg") return numbered("cfw", kFirstWeek, kPooledWeeks);
    if (!has_years_) return {label};
    const size_t years = sheet_.rows.size();
    const size_t rows = std::max<size_t>(1, (block.values.size() + years / 2) / years);
    if (label == "w_esc" || label == "a_esc") return numbered(label.substr(0, 1), 1, rows);
    if (label == "cpue" || label == "testp")
      return numbered(label, 1, rows == 1 ? 1 : kGearClasses);
    const auto starts = [&](const char* prefix) { return label.starts_with(prefix); };
    const bool is_series =
        starts("w_") || starts("a_") || starts("h_") || starts("tcat") || starts("sonar");
    if (is_series || block.values.size() == years) return {label};
    return {};
  }

  /// ADMB reads values regardless of lines, but lines that disagree with the rows show a slip.
  void check_lines(const Block& block, size_t rows) const {
    const size_t years = sheet_.rows.size();
    const auto& lengths = block.line_lengths;
    const auto all_have = [&](size_t length) {
      return std::all_of(lengths.begin(), lengths.end(), [&](size_t one) { return one == length; });
    };
    if (rows == 1 || all_have(years)) return;
    if (lengths.size() == rows || (years > 1 && all_have(rows))) {
      throw InputError(
          place(block),
          fmt::format("needs {} lines, each with a value for all {} years", rows, years));
    }
  }

  void add(const Block& block) {
    const auto names = columns_of(block);
    const size_t years = sheet_.rows.size();
    if (names.empty()) {
      sheet_.left_out.push_back(block.label);
      return;
    }
    if (block.values.size() != names.size() * years) {
      throw InputError(place(block), fmt::format("has {} values, but {} years need {}",
                                                 block.values.size(), years, names.size() * years));
    }
    check_lines(block, names.size());
    if (sheet_.header.size() + names.size() > size_t{2} * kMaxProjects)
      throw InputError(place(block), "the file is over the limit of 2,000 projects");
    for (const auto& name : names) {
      if (!keys_.insert(column_key(name)).second)
        throw InputError(place(block), "this label stands twice");
    }
    sheet_.header.insert(sheet_.header.end(), names.begin(), names.end());
    for (size_t i = 0; i < block.values.size(); ++i)
      sheet_.rows[i % years].push_back(block.values[i]);
  }

  /// A gear class's index is its summed CPUE over the share of the run in the weeks that it fished.
  void divide_cpue_by_shares() {
    for (size_t gear = 1; gear <= kGearClasses; ++gear) {
      const int cpue = sheet_.find(fmt::format("cpue.{}", gear));
      const int share = sheet_.find(fmt::format("testp.{}", gear));
      if (cpue < 0 && share < 0) continue;
      if (cpue < 0 || share < 0)
        throw InputError(sheet_.source,
                         "#cpue and #testp must each have a row for every gear class");
      for (size_t row = 0; row < sheet_.rows.size(); ++row) {
        const double sum = sheet_.number(row, cpue);
        const double part = sheet_.number(row, share);
        if (!(sum > 0)) continue;
        if (!(part > 0 && part <= kLargestShareSum)) {
          throw InputError(sheet_.place(row, share),
                           "a year with a CPUE needs a share of the run above 0 and up to 1");
        }
        const bool comma = sheet_.decimal_mark == Sheet::DecimalMark::comma;
        sheet_.rows[row][cpue] = replace_all(fmt::format("{}", sum / part), ".", comma ? "," : ".");
      }
      sheet_.header[share].clear();
    }
  }

  std::vector<Block> blocks_;
  bool has_years_;
  Sheet sheet_;
  std::set<std::string> keys_{"year"};
};

}  // namespace

bool is_admb(std::string_view text) { return has_label(text, "ny") || admb_has_years(text); }

bool admb_has_years(std::string_view text) { return has_label(text, "fyear"); }

Sheet parse_admb(std::string_view text, const std::string& source, int first_year) {
  return AdmbReader(text, source).read(first_year);
}

}  // namespace runrecon
