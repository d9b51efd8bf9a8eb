#include <algorithm>

#include "results/hdf5.hpp"
#include "support/text.hpp"

namespace runrecon::hdf5 {
namespace {

/// As the `style` attribute spells them, in the order of the enumeration.
constexpr std::array<std::string_view, 7> kStyleNames{"text",    "year",    "count",  "fish",
                                                      "decimal", "percent", "general"};

}  // namespace

void write_table(const Handle& file, const std::string& path, const Table& table) {
  const Handle group = create_group(file, path);
  const size_t chunk_rows = table.rows() == 0 ? 256 : std::min<size_t>(table.rows(), 4096);
  std::vector<std::string> names;
  for (const auto& column : table.columns) {
    const bool whole = column.style == Style::year || column.style == Style::count;
    const Type type = column.style == Style::text ? Type::text : whole ? Type::integer : Type::real;
    set_attribute(create_dataset(group, column.name, type, 0, chunk_rows), "style",
                  std::string(kStyleNames[static_cast<size_t>(column.style)]));
    names.push_back(column.name);
  }
  set_attribute(group, "columns", join(names, ","));
  set_attribute(group, "title", table.title);
  append_table(file, path, table);
}

void append_table(const Handle& file, const std::string& path, const Table& table) {
  if (table.rows() == 0) return;
  const Handle group = open(file, path);
  for (const auto& column : table.columns) {
    Handle dataset = open(group, column.name);
    column.style == Style::text ? append(dataset, column.texts) : append(dataset, column.numbers);
    dataset.close();
  }
}

Table read_table(const Handle& file, const std::string& path, size_t first, size_t count) {
  const Handle group = open(file, path);
  Table table{path.substr(path.rfind('/') + 1), text_attribute(group, "title")};
  for (const auto& name : split(text_attribute(group, "columns"), ',')) {
    const Handle dataset = open(group, name);
    const auto* style =
        std::find(kStyleNames.begin(), kStyleNames.end(), text_attribute(dataset, "style"));
    if (style == kStyleNames.end()) throw Hdf5Error("column " + name + " has an unknown style");
    if (table.columns.empty()) count = std::min(count, row_count(dataset) - first);
    Column column{name, static_cast<Style>(style - kStyleNames.begin())};
    if (column.style == Style::text) {
      column.texts = read_texts(dataset, first, count);
    } else {
      read_rows(dataset, first, count, 1, column.numbers);
    }
    table.columns.push_back(std::move(column));
  }
  return table;
}

}  // namespace runrecon::hdf5
