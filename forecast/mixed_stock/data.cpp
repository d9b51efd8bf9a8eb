#include "forecast/mixed_stock/data.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "datasets/age_names.hpp"
#include "datasets/long_table.hpp"
#include "datasets/selection.hpp"
#include "forecast/ages/reading.hpp"
#include "forecast/life_cycle/observations.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace runrecon::inline mixed_stock {
namespace {

constexpr size_t kMostStocks = 60;
constexpr int kMostYears = 200;
constexpr int kFewestEscapements = 5;
constexpr int kFewestBroods = 10;

double sum_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

/// The rows of one stock, by year.
struct StockRows {
  std::string name;
  std::map<int, size_t> rows;
};

class StockReader {
 public:
  StockReader(Sheet sheet, AgeOptions options, const ObservationErrors& errors)
      : sheet_(std::move(sheet)), choice_{errors} {
    stock_ = find_column(sheet_, options, {"stock", "substock", "population", "tributary"});
    if (stock_ < 0)
      fail("the mixed-stock model needs a column `stock`, and a row for each stock and year");
    options.columns.emplace_back(sheet_.header[stock_], "ignored");
    errors_ = take_error_columns(sheet_, options);
    columns_ = find_age_columns(sheet_, options);
    if (columns_.years_are == YearsAre::brood)
      fail("the mixed-stock model needs years of return, not brood years");
    if (columns_.escapement < 0) fail("there is no column `escapement`");
    if (errors_.harvest < 0) fail("there is no column `harvest`");
    if (columns_.ages.empty() || columns_.has_two_samples())
      fail("the mixed-stock model needs one set of ages, in columns such as age_1.3 or age5");
    sheet_.refuse_stray_thousands(columns_.escapement);
    group_rows();
    pool_ages();
  }

  MixedStockData read() {
    data_.source = sheet_.source;
    data_.notes.append(sheet_.notes);
    for (const int column : {columns_.run, columns_.total}) {
      if (column >= 0) columns_.unused.push_back(sheet_.header[column]);
    }
    AgeTable unread{.header = sheet_.header};
    note_unread_columns(columns_, unread);
    data_.notes.append(unread.notes);
    data_.notes.append(pooled_.notes);
    data_.ages = pooled_.ages;
    for (const StockRows& stock : stocks_) data_.stocks.push_back(read_stock(stock));
    read_harvests();
    data_.assumed = choice_.assumed;
    return std::move(data_);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { throw InputError(sheet_.source, cause); }

  double cell(size_t row, int column) const {
    return column < 0 ? kMissing : sheet_.number(row, column);
  }

  void group_rows() {
    int last_year = 0;
    data_.first_year = std::numeric_limits<int>::max();
    for (size_t row = 0; row < sheet_.rows.size(); ++row) {
      const std::string& name = sheet_.rows[row][stock_];
      if (means_missing(name)) throw InputError(sheet_.place(row, stock_), "the stock has no name");
      const std::string key = column_key(name);
      auto same = std::ranges::find(stocks_, key,
                                    [](const StockRows& one) { return column_key(one.name); });
      const bool is_fishery = key == "all" || key == "total";
      if (!is_fishery && same == stocks_.end()) same = stocks_.insert(same, {name, {}});
      const int year = sheet_.year(row);
      const auto [first, is_new] = (is_fishery ? fishery_ : *same).rows.emplace(year, row);
      if (!is_new) {
        throw InputError(sheet_.place(row, stock_),
                         fmt::format("{} also has this year in row {}", quote(name),
                                     sheet_.lines[first->second]));
      }
      data_.first_year = std::min(data_.first_year, year);
      last_year = std::max(last_year, year);
    }
    if (stocks_.size() < 2 || stocks_.size() > kMostStocks)
      fail(fmt::format("the mixed-stock model takes 2 to {} stocks, and there are {}", kMostStocks,
                       stocks_.size()));
    years_ = last_year - data_.first_year + 1;
    if (years_ > kMostYears)
      fail(fmt::format("the years run from {} to {}; at most {} can be fitted", data_.first_year,
                       last_year, kMostYears));
  }

  void pool_ages() {
    std::map<int, double> shares;
    for (const StockRows& stock : stocks_) {
      for (const auto& [year, row] : stock.rows) {
        double all = 0;
        for (const auto& age : columns_.ages) all += or_zero(cell(row, age.of_run));
        for (const auto& age : columns_.ages)
          shares[age.age.total()] += or_zero(cell(row, age.of_run) / all);
      }
    }
    double samples = 0;
    for (const auto& [age, share] : shares) samples += share;
    if (samples == 0) fail("no stock has an age sample");
    for (auto& [age, share] : shares) share /= samples;
    pooled_ = PooledAges(shares, sheet_.source);
  }

  /// By pooled age; empty if the row has no sample.
  std::vector<double> ages_in(size_t row) const {
    std::vector<double> fish(pooled_.ages.size());
    int blank = -1;
    for (const auto& [age, column, of_harvest, of_escapement] : columns_.ages) {
      const size_t pool = pooled_.nearest(age.total());
      if (!present(cell(row, column)) && pooled_.ages[pool] == age.total()) blank = column;
      fish[pool] += or_zero(cell(row, column));
    }
    if (sum_of(fish) == 0) return {};
    if (blank >= 0)
      throw InputError(sheet_.place(row, blank),
                       "this age is blank in a row that has others; write 0 if no fish had it");
    return fish;
  }

  /// Ages are the counts of samples unless they are shares, percentages, or the whole escapement.
  bool has_counts(const StockRows& stock) const {
    int samples = 0;
    int percentages = 0;
    int expanded = 0;
    for (const auto& [year, row] : stock.rows) {
      const auto fish = ages_in(row);
      if (fish.empty()) continue;
      if (std::ranges::any_of(fish, [](double count) { return count > std::floor(count); }))
        return false;
      ++samples;
      percentages += std::abs(sum_of(fish) - 100) <= 2 ? 1 : 0;
      const double escapement = cell(row, columns_.escapement);
      expanded += escapement >= 1000 && sum_of(fish) > (1 - kSumSlack) * escapement ? 1 : 0;
    }
    return percentages < samples && 4 * expanded < samples;
  }

  StockRecord read_stock(const StockRows& rows) {
    const size_t ages = pooled_.ages.size();
    const std::vector blank(years_, kMissing);
    StockRecord stock{rows.name, blank, blank, std::vector(years_ * ages, kMissing),
                      std::vector(years_, 0.0)};
    const bool are_counts = has_counts(rows);
    std::vector<int> zeros;
    for (const auto& [year, row] : rows.rows) {
      const int y = year - data_.first_year;
      if (present(cell(row, errors_.harvest))) {
        throw InputError(sheet_.place(row, errors_.harvest),
                         "the model takes only the stocks' joint harvest. Give it in rows whose "
                         "stock is `all`, and leave it blank here");
      }
      const double escapement = cell(row, columns_.escapement);
      if (escapement == 0) zeros.push_back(year);
      if (escapement > 0) {
        stock.escapement[y] = escapement;
        stock.escapement_cv[y] = choice_.escapement_cv(cell(row, errors_.escapement_cv));
        check_observation(sheet_.place(row, columns_.escapement), "escapement", escapement,
                          stock.escapement_cv[y]);
      }
      const auto fish = ages_in(row);
      if (fish.empty()) continue;
      stock.age_sample[y] =
          choice_.age_sample(cell(row, errors_.age_sample), are_counts ? sum_of(fish) : kMissing);
      for (size_t a = 0; a < ages; ++a) stock.age_shares[y * ages + a] = fish[a] / sum_of(fish);
    }
    if (!zeros.empty())
      data_.notes.push_back(fmt::format("{}'s escapement of zero in {} is taken as unknown.",
                                        stock.name, describe_years(zeros)));
    if (const int count = moments_of(stock.escapement).count(); count < kFewestEscapements) {
      fail(
          fmt::format("the stock {} has {} escapements, and needs {}. Correct its name, or remove "
                      "it and its part of the harvest",
                      quote(stock.name), count, kFewestEscapements));
    }
    return stock;
  }

  void read_harvests() {
    data_.harvest = data_.harvest_cv = std::vector(years_, kMissing);
    bool has_more = false;
    for (const auto& [year, row] : fishery_.rows) {
      data_.harvest[year - data_.first_year] = cell(row, errors_.harvest);
      has_more = has_more || present(cell(row, columns_.escapement)) || !ages_in(row).empty();
    }
    if (has_more)
      data_.notes.emplace_back("Only the harvest is read from the rows of all stocks together.");
    const int count = moments_of(data_.harvest).count();
    if (count < kFewestBroods + pooled_.ages.back()) {
      fail(
          fmt::format("the mixed-stock model needs the joint harvest of at least {} years, in rows "
                      "whose stock is `all`, and found {}",
                      kFewestBroods + pooled_.ages.back(), count));
    }
    std::vector<double> escapements;
    for (const StockRecord& stock : data_.stocks)
      escapements.insert(escapements.end(), stock.escapement.begin(), stock.escapement.end());
    raise_zero_harvests(escapements, data_.first_year, data_.harvest, data_.notes);
    std::vector<int> unknown;
    for (int y = 0; y < years_; ++y) {
      if (!present(data_.harvest[y])) {
        unknown.push_back(data_.first_year + y);
        continue;
      }
      const size_t row = fishery_.rows.at(data_.first_year + y);
      data_.harvest_cv[y] = choice_.harvest_cv(cell(row, errors_.harvest_cv));
      check_observation(sheet_.place(row, errors_.harvest), "harvest", data_.harvest[y],
                        data_.harvest_cv[y]);
    }
    if (!unknown.empty())
      data_.notes.push_back("There is no harvest for " + describe_years(unknown) + ".");
  }

  Sheet sheet_;
  ErrorChoice choice_;
  int stock_ = -1;
  ErrorColumns errors_;
  AgeColumns columns_;
  std::vector<StockRows> stocks_;
  StockRows fishery_;
  int years_ = 0;
  PooledAges pooled_;
  MixedStockData data_;
};

}  // namespace

MixedStockData read_mixed_stocks(std::string_view text, const std::string& source,
                                 AgeOptions options, const ObservationErrors& errors) {
  return StockReader(parse_rows(text, source, age_year_names()), std::move(options), errors).read();
}

}  // namespace runrecon::inline mixed_stock
