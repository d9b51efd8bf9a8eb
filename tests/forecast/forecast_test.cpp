#include "forecast/forecast.hpp"

#include <map>

#include "forecast/runs/by_age.hpp"
#include "support/text.hpp"
#include "tests/helpers.hpp"

namespace runrecon {
namespace {

AgeTable ages_of(const std::string& text) {
  return read_age_table(parse_sheet(text, "in.csv", {"brood_year", "year"}));
}
AgeTable bundled(const std::string& name) { return ages_of(load_source("ages", name).text); }

TEST(Brood, EqualsThePublishedTable) {
  const BroodTable brood = make_brood_table(bundled("kuskokwim-run-by-age-2011"));
  const AgeTable expected = read_age_table(published("kuskokwim-2011-brood"));
  int observed = 0;
  for (size_t a = 0; a < expected.ages.size(); ++a) {
    for (int y = 0; y < expected.years(); ++y) {
      const double fish = brood.table.fish[a][y];
      ASSERT_EQ(present(fish), present(expected.fish[a][y]));
      observed += present(fish) && brood.filled[a][y].empty() ? 1 : 0;
      // The report's means for ages 2.2 to 2.4 leave out the returns of 1978.
      const bool other_mean = brood.filled[a][y] == "mean" && expected.ages[a].name() >= "2.2" &&
                              expected.ages[a].name() <= "2.4";
      if (!present(fish) || other_mean) continue;
      EXPECT_EQ(fish, expected.fish[a][y]) << expected.ages[a].name() << " in " << 1976 + y;
    }
  }
  EXPECT_GT(observed, 300);
  EXPECT_EQ(brood.filled[4][1978 - 1976], "sibling");
  const Table table = describe_brood(brood).table("brood");
  EXPECT_NEAR(table.number("return_per_spawner", 1989 - 1976), 4.34, 0.005);
  EXPECT_FALSE(present(table.number("return", 2006 - 1976)));
}

TEST(Brood, TheAgesAreCheckedAgainstTheRun) {
  const std::string header = "year,run,escapement,age_1.2,age_1.3\n";
  for (const char* row : {"2000,800,50,0.25,0.75", "2000,800,50,25,75", "2000,800,50,200,600"})
    EXPECT_EQ(ages_of(header + row).fish, (std::vector<std::vector<double>>{{200}, {600}}));
  EXPECT_FALSE(present(ages_of(header + "2000,800,50,0,0").fish[0][0]));
  EXPECT_EQ(ages_of(header + "2000,800,50,200,300").notes.size(), 1U);
  EXPECT_TRUE(refuses([&] { ages_of(header + "2000,800,50,2000,600"); }, {"row 2", "2,600 fish"}));
  EXPECT_TRUE(refuses([&] { ages_of(header + "2000,800,900,200,600"); }, {"row 2", "escapement"}));
  EXPECT_TRUE(
      refuses([&] { make_brood_table(ages_of(header + "2000,,50,0.25,0.75")); }, {"shares"}));
  EXPECT_TRUE(bundled("kuskokwim-run-by-age-2011").notes.empty());
}

TEST(Brood, RescalingKeepsTheAgeShares) {
  AgeTable table = ages_of("year,run,escapement,age_1.2,age_1.3\n2000,100,50,25,75\n");
  rescale(table, {1999, 2000}, {1, 400}, {1, 350});
  EXPECT_EQ(table.fish[1][0], 300);
  EXPECT_EQ(table.escapement[0], 350);
  EXPECT_TRUE(refuses([&] { rescale(table, {1999}, {1}, {1}); }, {"ages for 2000"}));
}

TEST(Forecast, ThePublished2021RangeAndQuantiles) {
  const auto runs = column_of(published("kuskokwim-2020-runs"), "run");
  const PriorYearForecast prior = prior_year_forecast(runs).value();
  EXPECT_NEAR(prior.error, 0.246, 0.0005);
  EXPECT_NEAR(prior.lower(), 94'000, 500);
  EXPECT_NEAR(prior.upper(), 155'000, 500);
  const PStarForecast p_star = p_star_forecast(runs).value();
  EXPECT_NEAR(p_star.sigma, 0.299, 0.0005);
  const std::vector<std::pair<double, double>> printed{
      {0.025, 66}, {0.1, 81}, {0.25, 97}, {0.5, 119}, {0.75, 145}, {0.9, 174}, {0.975, 213}};
  for (const auto& [probability, thousands] : printed)
    EXPECT_NEAR(p_star.quantile(probability), 1000 * thousands, 1100);
  EXPECT_NEAR(p_star.chance_above(155'000), 0.19, 0.005);
}

TEST(Forecast, ThePublished2013ForecastsByAge) {
  const auto ages = forecast_by_age(bundled("kuskokwim-brood-2012"), 2013);
  const std::vector<double> age_1_3{68'846, 69'261, 65'925, 67'785, 87'062, 96'963};
  const std::vector<double> age_1_4{59'828, 63'515, 57'401, 62'209, 76'486, 85'693};
  for (size_t m = 0; m < 6; ++m) {
    EXPECT_NEAR(ages[4].methods[m].forecast / age_1_3[m], 1, 0.015);
    EXPECT_NEAR(ages[6].methods[m].forecast / age_1_4[m], 1, 0.04);
  }
  // From SciPy's linregress on the same columns.
  EXPECT_NEAR(ages[4].methods[1].p_value, 8.651857e-06, 1e-11);
  EXPECT_NEAR(ages[4].methods[4].p_value, 1.956529e-03, 1e-8);
  for (const auto& age : ages) {
    const MethodForecast& chosen = age.methods[age.selected];
    EXPECT_FALSE(chosen.p_value >= 0.05);
    for (const auto& other : age.methods)
      EXPECT_FALSE(other.p_value < 0.05 && other.mape < chosen.mape);
  }
}

TEST(Forecast, HindcastErrorsAreNearThosePublishedIn2014) {
  const Table comparison = forecast(bundled("kuskokwim-brood-2012")).table("comparison");
  // Schaberg's mean absolute errors for 2003-2012, which are printed as whole percentages.
  const std::map<std::string, double> printed{{"by-age sibling", 0.31},
                                              {"by-age ln-sibling", 0.28},
                                              {"by-age ricker", 0.32},
                                              {"by-age half-ln-sibling", 0.31},
                                              {"by-age ln-spawner-return", 0.35},
                                              {"by-age average", 0.49},
                                              {"prior-year", 0.22},
                                              {"spawner-recruit oldest brood", 0.28}};
  size_t compared = 0;
  for (size_t row = 0; comparison.text("adjustment", row) == "none"; ++row) {
    const auto found = printed.find(comparison.text("method", row));
    if (found == printed.end()) continue;
    EXPECT_NEAR(comparison.number("mape", row), found->second, 0.01) << found->first;
    ++compared;
  }
  EXPECT_EQ(compared, printed.size());
}

TEST(Forecast, UsesNothingFromItsOwnYearOrLater) {
  AgeTable table = bundled("kuskokwim-run-by-age-2011");
  const std::string before = to_json(forecast(table, {.year = 2005}));
  for (int y = 2005 - 1976; y < table.years(); ++y) {
    table.run[y] = table.escapement[y] = 7;
    for (auto& fish : table.fish) fish[y] = 7;
  }
  EXPECT_EQ(to_json(forecast(table, {.year = 2005})), before);
}

TEST(Forecast, SkipsWhatItCannotDoAndSaysWhy) {
  EXPECT_TRUE(refuses([] { forecast(ages_of("year,run\n2000,5\n2001,6\n")); },
                      {"in.csv", "last 8 years", "three yearly changes"}));
  const Document brief = forecast(ages_of("year,run\n1,5\n2,6\n3,4\n4,8\n"));
  EXPECT_EQ(brief.table("forecasts").column("method").texts, std::vector<std::string>{"p-star"});
  EXPECT_NE(join(brief.notes).find("prior-year range is skipped"), std::string::npos);

  AgeTable brood = bundled("kuskokwim-brood-2012");
  brood.fish[2][2008 - 1976] = 0;
  brood.fish[4][2007 - 1976] = kMissing;
  const auto ages = forecast_by_age(brood, 2013);
  EXPECT_EQ(ages[4].methods[2].remark, "skipped: a zero under the logarithm");
  EXPECT_EQ(ages[6].methods[1].remark, "skipped: brood year 2007 has no sibling return");
  EXPECT_GT(total_forecast(ages), 0);
}

}  // namespace
}  // namespace runrecon
