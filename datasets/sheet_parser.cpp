#include <csv.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <optional>
#include <set>

#include "datasets/age_names.hpp"
#include "datasets/dataset.hpp"
#include "datasets/long_table.hpp"
#include "datasets/selection.hpp"
#include "datasets/sheet.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

constexpr size_t kMaxColumns = 2 * kMaxProjects + 200;  // each project may have a .sd column
constexpr int kHeaderSearchLines = 200;

std::string clean_cell(std::string_view raw) {
  std::string cell(raw);
  if (std::any_of(cell.begin(), cell.end(), [](char c) { return (c & 0x80) != 0; })) {
    for (const char* space : {"\u00A0", "\u202F", "\u2009", "\u3000"}) {
      cell = replace_all(cell, space, " ");
    }
    cell = replace_all(replace_all(cell, "\u200B", ""), "\u2019", "'");
  }
  std::string_view text = trim(cell);
  // Spreadsheets mark text with a leading apostrophe.
  if (text.starts_with('\'') && !text.ends_with('\'')) text.remove_prefix(1);
  return std::string(text);
}

/// A spreadsheet's error in the first cell, such as #N/A, must not hide its row.
bool is_comment(std::string_view text) {
  constexpr std::array kErrors{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"};
  return text.starts_with('#') &&
         std::none_of(kErrors.begin(), kErrors.end(),
                      [&](const char* error) { return text.starts_with(error); });
}

/// Such as "#2 crew", which a spreadsheet saves without quotes.
bool is_numbered_label(std::string_view text) {
  const size_t end = text.find_first_not_of("0123456789", 1);
  return text.starts_with('#') && (end == 2 || end == 3) && glob_match(" ?*", text.substr(end)) &&
         std::isalpha(static_cast<unsigned char>(text[end + 1])) != 0;
}

struct Record {
  std::vector<std::string> cells;  ///< without the empty ones at the end
  size_t width = 0;                ///< with them
  int line = 0;
};

/// Feeds lines to libcsv and collects the records that are not blank.
class RecordReader {
 public:
  explicit RecordReader(char delimiter) {
    csv_init(&parser_, 0);
    csv_set_delim(&parser_, static_cast<unsigned char>(delimiter));
  }
  ~RecordReader() { csv_free(&parser_); }
  RecordReader(const RecordReader&) = delete;
  RecordReader& operator=(const RecordReader&) = delete;

  void feed(std::string_view line, int number) {
    if (!in_record_) {
      may_be_label_ = line.starts_with('"') || is_numbered_label(line);
      const bool skipped = is_comment(line) && !may_be_label_;
      if (skipped) comments.emplace_back(line, number);
      if (skipped || trim(line).empty()) return;
      current_.line = number;
    }
    in_record_ = true;
    csv_parse(&parser_, line.data(), line.size(), on_cell, on_record, this);
    csv_parse(&parser_, "\n", 1, on_cell, on_record, this);
  }
  /// The line of a record whose quotes are still open, or 0.
  int unfinished_line() const { return in_record_ ? current_.line : 0; }

  std::vector<Record> records;
  std::vector<std::pair<std::string_view, int>> comments;  ///< lines that start with #
  /// The comments that were parsed as records before their # showed.
  std::vector<Record> hidden;
  bool too_wide = false;

 private:
  static void on_cell(void* text, size_t size, void* self) {
    auto& reader = *static_cast<RecordReader*>(self);
    const size_t column = reader.current_.width++;
    std::string cell = size == 0 ? "" : clean_cell({static_cast<const char*>(text), size});
    if (cell.empty()) return;
    if (column >= kMaxColumns) {
      reader.too_wide = true;
      return;
    }
    reader.current_.cells.resize(column);
    reader.current_.cells.push_back(std::move(cell));
  }
  static void on_record(int /*terminator*/, void* self) {
    auto& reader = *static_cast<RecordReader*>(self);
    const auto& cells = reader.current_.cells;
    if (!cells.empty()) {
      const bool is_row = !is_comment(cells[0]) || reader.is_labelled_row();
      (is_row ? reader.records : reader.hidden).push_back(std::move(reader.current_));
    }
    reader.current_ = {};
    reader.in_record_ = false;
  }

  /// A spreadsheet quotes a comment that has a comma, but such a line has no year in its place.
  bool is_labelled_row() const {
    if (!may_be_label_ || records.empty()) return false;
    const auto& header = records[0].cells;
    const size_t year =
        std::find_if(header.begin(), header.end(),
                     [](const std::string& name) {
                       return year_key(name).ends_with("year") || names_brood_years(name);
                     }) -
        header.begin();
    return year < current_.cells.size() && as_year(current_.cells[year]);
  }

  csv_parser parser_{};
  Record current_;
  bool in_record_ = false;
  bool may_be_label_ = false;  ///< whether a # that starts this record may be part of its data
};

std::string_view next_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

int find_year_column(const std::vector<std::string>& cells, const std::vector<std::string>& names) {
  for (const auto& name : names) {
    const std::string key = year_key(name);
    for (size_t c = 0; c < cells.size(); ++c) {
      if (year_key(cells[c]) == key) return static_cast<int>(c);
    }
  }
  return -1;
}

struct Layout {
  int header_line = 0;
  char delimiter = ',';
};

/// The header is the line with a year column that splits into the most cells.
Layout find_layout(std::string_view text, const std::vector<std::string>& year_names,
                   std::string_view delimiters) {
  Layout best;
  size_t most_cells = 1;
  const auto has_y = [](std::string_view words) {
    return words.find_first_of("yY") != std::string_view::npos;
  };
  const bool need_y =
      std::all_of(year_names.begin(), year_names.end(), has_y);  // saves parsing every line
  for (int number = 1; number <= kHeaderSearchLines && !text.empty(); ++number) {
    const std::string_view line = next_line(text);
    if (need_y && !has_y(line)) continue;
    for (const char delimiter : delimiters) {
      RecordReader reader(delimiter);
      reader.feed(line, number);
      if (reader.unfinished_line() != 0) reader.feed("\"", number);  // a name wraps in its cell
      if (reader.records.empty()) continue;
      const auto& cells = reader.records[0].cells;
      if (cells.size() > most_cells && find_year_column(cells, year_names) >= 0) {
        best = {number, delimiter};
        most_cells = cells.size();
      }
    }
  }
  return best;
}

/// Names the lines that look like data but are not read: comments, and lines above the header.
void note_unread_rows(const RecordReader& reader, std::string_view text, const Layout& layout,
                      std::vector<std::string>& notes) {
  const auto looks_like_data = [&](const Record& row) {
    const auto& cells = row.cells;
    const auto numbers = std::count_if(cells.begin(), cells.end(), [](const std::string& cell) {
      return is_number(std::string(trim(replace_all(cell, "#", ""))));
    });
    // In a file of single spaces, a sentence may hold two numbers too.
    return numbers >= 2 && (layout.delimiter != ' ' || numbers > std::ssize(cells) / 2);
  };
  const auto is_row = [&](std::string_view line) {
    RecordReader one(layout.delimiter);
    one.feed(line.substr(std::min(line.find_first_not_of("# "), line.size())), 0);
    return !one.records.empty() && looks_like_data(one.records[0]);
  };
  const auto note = [&](std::vector<int> lines, const char* cause) {
    std::sort(lines.begin(), lines.end());
    if (lines.empty()) return;
    notes.push_back(fmt::format("Left out, although {} like data: row {}. {}",
                                lines.size() == 1 ? "it looks" : "they look", describe_years(lines),
                                cause));
  };
  std::vector<int> above;
  for (int number = 1; number < layout.header_line; ++number) {
    const std::string_view line = next_line(text);
    if (!is_comment(line) && is_row(line)) above.push_back(number);
  }
  note(above, "Nothing above the header is read.");
  std::vector<int> commented;
  for (const auto& [line, number] : reader.comments) {
    if (is_row(line)) commented.push_back(number);
  }
  for (const auto& row : reader.hidden) {
    if (looks_like_data(row)) commented.push_back(row.line);
  }
  note(commented, "A row that starts with # is a comment; remove the # to have it read.");
}

/// Takes out a first row that has words but no number, such as "(year),(fish)".
void skip_units(std::vector<Record>& records, Sheet& sheet) {
  const auto& cells = records[1].cells;
  if (records.size() < 3 || std::any_of(cells.begin(), cells.end(), is_number)) return;
  std::vector<std::string> units;
  for (const auto& cell : cells) {
    for (const char* multiple :
         {"*00*", "*hundred*", "*thousand*", "*mill*", "*10^*", "*1e*", "k", "(k)", "k fish"}) {
      if (!glob_match(multiple, cell)) continue;
      throw InputError(fmt::format("{}, row {}", sheet.source, records[1].line),
                       "the unit " + quote(cell) +
                           " is not single fish; give numbers of fish, and remove this row");
    }
    if (!cell.empty() && std::count(units.begin(), units.end(), quote(cell)) == 0)
      units.push_back(quote(cell));
  }
  sheet.notes.push_back(fmt::format("Row {} is taken for units ({}). No number is converted.",
                                    records[1].line, join(units)));
  records.erase(records.begin() + 1);
}

std::vector<Record> read_records(const std::string_view whole, const std::string& source,
                                 const Layout& layout, std::vector<std::string>& notes) {
  std::string_view text = whole;
  RecordReader reader(layout.delimiter);
  const auto& records = reader.records;
  size_t widest = 0;
  std::optional<bool> is_long;
  const auto over_the_limit = [&] {
    if (records.empty()) return reader.too_wide;
    widest = std::max(widest, records.back().cells.size());
    if (!is_long) is_long = may_be_long(records[0].cells) || may_be_long_by_age(records[0].cells);
    return reader.too_wide || (records.size() > kMaxYears + 1 &&
                               (!*is_long || records.size() * widest > kMaxYears * kMaxColumns));
  };
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = next_line(text);
    if (number >= layout.header_line) reader.feed(line, number);
    if (over_the_limit()) {
      throw InputError(fmt::format("{}, row {}", source, number),
                       "the table is over the limit of 2,000 years and 2,000 projects");
    }
  }
  if (reader.unfinished_line() != 0) {
    throw InputError(fmt::format("{}, row {}", source, reader.unfinished_line()),
                     "a quotation mark opens here and never closes");
  }
  if (reader.records.size() < 2) throw InputError(source, "there are no rows below the header");
  note_unread_rows(reader, whole, layout, notes);
  return std::move(reader.records);
}

/// Rows of uneven length mean a stray delimiter or a cut file, and cells in the wrong columns.
void check_widths(std::vector<Record>& records, const std::string& source) {
  Record& header = records[0];
  const size_t width = records[1].width;
  const bool even = std::all_of(records.begin() + 1, records.end(),
                                [&](const Record& row) { return row.width == width; });
  const bool overhang = std::any_of(records.begin() + 1, records.end(), [&](const Record& row) {
    return row.cells.size() > header.width;
  });
  if (even && overhang && width == header.width + 1) {
    header.cells.insert(header.cells.begin(), "");  // R's write.table leaves row names unheaded
    return;
  }
  if (even && !overhang && width >= header.cells.size()) return;
  for (const auto& row : records) {
    if (row.width == header.width) continue;
    throw InputError(
        fmt::format("{}, row {}", source, row.line),
        fmt::format("the row that starts with {} has {} cells but the header has {}; {}",
                    quote(row.cells.empty() ? "" : row.cells[0]), row.width, header.width,
                    row.width > header.width ? "look for a stray or unquoted delimiter"
                                             : "give every column a cell, blank if need be"));
  }
}

void check_header(const Sheet& sheet, int line) {
  std::set<std::string> seen;
  for (size_t c = 0; c < sheet.header.size(); ++c) {
    const std::string place = fmt::format("{}, row {}, column {}", sheet.source, line, c + 1);
    const std::string& name = sheet.header[c];
    if (!name.empty() && !seen.insert(column_key(name)).second) {
      throw InputError(place, "duplicate column " + quote(name));
    }
    const auto filled = [&](const std::vector<std::string>& row) { return !row[c].empty(); };
    if (name.empty() && c > 0 && std::any_of(sheet.rows.begin(), sheet.rows.end(), filled)) {
      throw InputError(place, "the column has values but no name");
    }
  }
}

/// The widest line without a number, which is the header if the file has one.
std::vector<std::string> likely_header(std::string_view text) {
  std::vector<std::string> best;
  for (int number = 1; number <= kHeaderSearchLines && !text.empty(); ++number) {
    const std::string_view line = next_line(text);
    for (const char delimiter : {',', ';', '\t', '|'}) {
      RecordReader reader(delimiter);
      reader.feed(line, number);
      if (reader.records.empty()) continue;
      const auto& cells = reader.records[0].cells;
      if (cells.size() > std::max<size_t>(best.size(), 1) && !is_number(cells[0]) &&
          (best.empty() || std::none_of(cells.begin(), cells.end(), is_number)))
        best = cells;
    }
  }
  return best;
}

[[noreturn]] void refuse_headless(std::string_view text, const std::string& source,
                                  const std::vector<std::string>& names) {
  if (trim(text).empty()) throw InputError(source, "the file is empty");
  auto columns = likely_header(text);
  NoHeader error(source, "found no header row with a column named " + join(names, " or ") +
                             (columns.empty() ? "" : ". " + columns_found(columns)));
  error.columns = std::move(columns);
  throw NoHeader(std::move(error));
}

}  // namespace

std::string datasets::columns_found(std::vector<std::string> header) {
  constexpr size_t kMostNames = 40;
  std::erase(header, "");
  const bool is_cut = header.size() > kMostNames;
  if (is_cut) header.resize(kMostNames);
  for (auto& name : header) name = quote(name);
  return "The columns found are " + join(header) + (is_cut ? " and more." : ".");
}

Sheet datasets::parse_rows(std::string_view text, const std::string& source,
                           const std::vector<std::string>& year_names) {
  Layout layout = find_layout(text, year_names, ",;\t|");
  if (layout.header_line == 0) layout = find_layout(text, year_names, " ");
  if (layout.header_line == 0) refuse_headless(text, source, year_names);
  Sheet sheet{.source = source};
  auto records = read_records(text, source, layout, sheet.notes);
  skip_units(records, sheet);
  check_widths(records, source);
  size_t width = 0;
  for (const auto& record : records) width = std::max(width, record.cells.size());
  for (auto& record : records) record.cells.resize(width);

  sheet.header = std::move(records[0].cells);
  const int year_column = find_year_column(sheet.header, year_names);
  if (year_column < 0) throw InputError(source, "the header row has an unclosed quotation mark");
  sheet.year_column = year_column;
  for (size_t r = 1; r < records.size(); ++r) {
    sheet.rows.push_back(std::move(records[r].cells));
    sheet.lines.push_back(records[r].line);
  }
  check_header(sheet, records[0].line);
  detect_decimal_mark(
      sheet, layout.delimiter == ',' ? Sheet::DecimalMark::point : Sheet::DecimalMark::unknown);
  return sheet;
}

Sheet datasets::by_year(Sheet rows) {
  if (may_be_long(rows.header)) {
    rows = widen(std::move(rows));
  } else if (may_be_long_by_age(rows.header)) {
    rows = widen_by_age(std::move(rows));
  }
  rows.sort_by_year();
  return rows;
}

Sheet parse_sheet(std::string_view text, const std::string& source,
                  const std::vector<std::string>& year_names) {
  return by_year(parse_rows(text, source, year_names));
}

}  // namespace runrecon
