#include "estimators/diagnostics/diagnostics.hpp"

#include "estimators/external/external.hpp"
#include "tests/helpers.hpp"

namespace runrecon {
namespace {

TEST(Profile, EqualsTheWaldIntervalWhereTheLikelihoodIsQuadratic) {
  const Dataset data = parse_dataset("Year,H.Sub,In.river,In.river.sd\n2001,10,50000,5000\n", "");
  const Table intervals = diagnose_profile(data, Model(), {.level = 0.9}).table("intervals");
  const double margin = 1.6448536 * std::sqrt(std::log(1.01));
  EXPECT_NEAR(intervals.number("lower", 0), 50'000 * std::exp(-margin), 0.1);
  EXPECT_NEAR(intervals.number("upper", 0), 50'000 * std::exp(margin), 0.1);
}

TEST(Profile, EachLimitRaisesTheObjectiveByHalfTheChiSquareQuantile) {
  const Dataset data = load_dataset("kuskokwim-2017");
  Model model = load_model("negbin-2014");
  const double best = fit(data, model).nll;
  const Table intervals =
      diagnose_profile(data, model, {{"1980", "log_k[w.kog]"}}).table("intervals");
  ASSERT_EQ(intervals.rows(), 2U);
  for (size_t row = 0; row < 2; ++row) {
    for (const char* side : {"lower", "upper"}) {
      model.fixed = {
          {"log_" + intervals.text("parameter", row), std::log(intervals.number(side, row))}};
      EXPECT_NEAR(fit(data, model).nll - best, 3.841459 / 2, 1e-3);
    }
  }
}

TEST(Retro, RhoIsTheMeanRelativeDifferenceOfTheLastYears) {
  const Dataset data = load_dataset("kuskokwim-2020");
  const Fit full = fit(data, Model());
  const double rho = (fit(data.up_to(2019), Model()).run[43] / full.run[43] +
                      fit(data.up_to(2018), Model()).run[42] / full.run[42]) /
                         2 -
                     1;
  const Document retro = diagnose_retro(data, Model(), 2);
  EXPECT_EQ(retro.facts[2].first, "mohns_rho");
  EXPECT_NEAR(std::get<double>(retro.facts[2].second.value), rho, 1e-12);
}

TEST(Retro, KeepsAndShowsPeelsThatFail) {
  const Table peels = diagnose_retro(load_dataset("kuskokwim-2011"), Model(), 9).table("peels");
  EXPECT_EQ(peels.text("status", 7), "converged");
  EXPECT_EQ(peels.text("status", 8), "unidentified");
}

TEST(External, AnAnswerMustMakeSense) {
  const Dataset data{.years = {2001, 2002}};
  const Fit good =
      read_external_answer(data, "loading...\n\"year\",\"run\",\"se\"\n2002,NA,NA\n2001,1e3,50\n");
  EXPECT_EQ(good.status, Status::converged);
  EXPECT_EQ(good.run[0], 1000);
  EXPECT_EQ(good.log_run_se[0], 0.05);
  EXPECT_FALSE(present(good.run[1]));
  for (const char* text : {"", "hello", "year,run\n2001,5\n", "year,run\n2001,5\n2002,-5\n",
                           "year,run\n2001,5\n2002,0\n", "year,run\n2001,Inf\n2002,5\n",
                           "year,run\n2001,NA\n2002,NA\n", "year,run,cv\n2001,5,1\n2002,5,1\n"}) {
    EXPECT_EQ(read_external_answer(data, text).status, Status::bad_output) << text;
  }
}

}  // namespace
}  // namespace runrecon
