#pragma once

// What the mixed-stock model is fitted to. docs/how-to/mixed-stock.md describes the table.

#include "forecast/life_cycle/data.hpp"

namespace runrecon::inline mixed_stock {

/// One stock's observations by year, as in LifeCycleData.
struct StockRecord {
  std::string name;
  std::vector<double> escapement;
  std::vector<double> escapement_cv;
  std::vector<double> age_shares;  ///< [year * ages + age]
  std::vector<double> age_sample;
};

/// Stocks that one fishery takes together, in consecutive years.
struct MixedStockData {
  std::string source;
  int first_year = 0;
  std::vector<int> ages;
  std::vector<StockRecord> stocks;
  std::vector<double> harvest;  ///< of these stocks together
  std::vector<double> harvest_cv;
  std::vector<std::string> assumed;
  Notes notes;

  int years() const { return static_cast<int>(harvest.size()); }
};

/// Reads a table with a row for each stock and year, in which the stock `all` has the harvest.
/// Throws InputError if it is malformed, or too poor to give each stock a curve.
MixedStockData read_mixed_stocks(std::string_view text, const std::string& source,
                                 AgeOptions options = {}, const ObservationErrors& errors = {});

}  // namespace runrecon::inline mixed_stock
