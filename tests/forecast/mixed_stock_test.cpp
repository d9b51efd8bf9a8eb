#include "forecast/mixed_stock/mixed_stock.hpp"

#include "forecast/mixed_stock/posterior.hpp"
#include "tests/helpers.hpp"

namespace runrecon {
namespace {

MixedStockData kuskokwim_stocks() {
  return read_mixed_stocks(load_source("ages", "kuskokwim-stocks-2017").text, "stocks.csv");
}

TEST(MixedStock, TheBundledTableHasItsPublishedCounts) {
  const MixedStockData data = kuskokwim_stocks();
  ASSERT_EQ(data.stocks.size(), 13U);
  EXPECT_EQ(data.years(), 42);
  EXPECT_EQ(data.ages, (std::vector{4, 5, 6, 7}));
  std::ptrdiff_t escapements = 0;
  std::ptrdiff_t samples = 0;
  for (const StockRecord& stock : data.stocks) {
    escapements += std::ranges::count_if(stock.escapement, present);
    samples += data.years() - std::ranges::count(stock.age_sample, 0);
  }
  EXPECT_EQ(escapements, 275);
  EXPECT_EQ(samples, 134);
  EXPECT_EQ(data.stocks[1].age_sample[1996 - 1976], 15 + 47 + 75 + 54);
  EXPECT_TRUE(data.assumed.empty());
}

TEST(MixedStock, TheGradientIsThatOfFiniteDifferences) {
  MixedStockData data = kuskokwim_stocks();
  data.stocks.resize(4);
  data.harvest[5] = kMissing;
  data.ages = {2, 4, 5, 7};
  MixedStockData one_age = data;
  one_age.ages = {3};
  for (StockRecord& stock : one_age.stocks) stock.age_shares.assign(42, 1);
  for (const auto& [record, full] : {std::pair{data, false}, {data, true}, {one_age, false}}) {
    MixedPosterior posterior(record, full);
    const auto point = posterior.start(Random(3, 0));
    SCOPED_TRACE(full);
    expect_right_gradient(posterior, point);
  }
}

TEST(MixedStock, EqualStocksHaveTheirOwnReferencePoints) {
  const std::vector<StockCurve> twins(2, {0.6, 1000});
  const Equilibrium best = at_greatest_yield(twins);
  EXPECT_EQ(best.harvest_rate, 0.6);
  EXPECT_NEAR(best.escapement, 2000, 1e-9);
  EXPECT_NEAR(best.yield, 3000, 1e-9);
  EXPECT_EQ(best.overfished, 0);
}

TEST(MixedStock, AWeakStockIsOverfishedAndThenLost) {
  // The weak one's α is exp(0.205) / 0.795, which bears a rate of 35.2%.
  const std::vector<StockCurve> stocks{{0.705, 9000}, {0.205, 100}};
  EXPECT_EQ(equilibrium_at(stocks, 20).overfished, 0);
  EXPECT_EQ(equilibrium_at(stocks, 21).overfished, 0.5);
  EXPECT_EQ(equilibrium_at(stocks, 35).extinct, 0);
  EXPECT_EQ(equilibrium_at(stocks, 36).extinct, 0.5);
  EXPECT_EQ(overfishing_at_most(stocks, 30).harvest_rate, 0.2);
  EXPECT_EQ(overfishing_at_most(stocks, 50).harvest_rate, 0.7);
}

}  // namespace
}  // namespace runrecon
