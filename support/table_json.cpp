#include <nlohmann/json.hpp>

#include "support/numbers.hpp"
#include "support/table.hpp"

namespace runrecon {
namespace {

using Json = nlohmann::ordered_json;

/// Whole numbers lose their ".0", and the library writes NaN as null.
Json json_number(double value) {
  constexpr double kLargestExact = 1e15;
  if (std::abs(value) < kLargestExact && value == std::floor(value)) {
    return static_cast<std::int64_t>(value);
  }
  return value;
}

Json json_rows(const Table& table) {
  Json rows = Json::array();
  for (size_t row = 0; row < table.rows(); ++row) {
    Json record = Json::object();
    for (const auto& column : table.columns) {
      record[column.name] =
          column.style == Style::text ? Json(column.texts[row]) : json_number(column.numbers[row]);
    }
    rows.push_back(std::move(record));
  }
  return rows;
}

}  // namespace

std::string to_json(const Document& document) {
  Json out = Json::object();
  for (const auto& [name, cell] : document.facts) {
    const auto* text = std::get_if<std::string>(&cell.value);
    out[name] = text != nullptr ? Json(*text) : json_number(std::get<double>(cell.value));
  }
  for (const auto& table : document.tables) out[table.name] = json_rows(table);
  out["headline"] = opening(document);
  out["notes"] = document.notes;
  return out.dump(1, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace runrecon
