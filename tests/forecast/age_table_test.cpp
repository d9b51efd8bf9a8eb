#include "forecast/forecast.hpp"
#include "support/text.hpp"
#include "tests/helpers.hpp"

namespace runrecon {
namespace {

constexpr const char* kBroods =
    "2001,500,400,610\n2002,520,300,480\n2003,480,500,730\n2004,510,350,540\n2005,530,450,700\n"
    "2006,490,380,560\n2007,505,420,650\n2008,515,900,\n2009,500,,\n";

AgeTable read_ages(const std::string& text, const AgeOptions& options = {}) {
  return read_age_table(parse_age_sheet(text, "in.csv", options), options);
}

testing::AssertionResult refused(const std::string& text, const std::vector<std::string>& parts) {
  return refuses([&] { read_ages(text); }, parts);
}

TEST(AgeTable, ABroodTableGivesOneForecastUnderAnyOfItsNames) {
  for (const std::string header :
       {"year,escapement,age_1.2,age_1.3", "BroodYear,Spawners,age4,age5", "BY,ESCP,R1_2,R1_3",
        "Brood Yr,Esc,A4,A5", "Year,Escapement,a1.2,a1.3", "year,esc,age_12,age_13"}) {
    for (const std::string& rows :
         {std::string(kBroods), replace_all(replace_all(kBroods, ",\n", ",0\n"), ",,", ",0,")}) {
      const AgeTable table = read_ages((header + "\n").append(rows));
      EXPECT_EQ(table.escapement[0], 500) << header;
      const Table forecasts = forecast(table).table("forecasts");
      EXPECT_EQ(forecasts.number("year", 0), 2013) << header;
      EXPECT_NEAR(forecasts.number("forecast", 0), 1174, 0.5) << header;
    }
  }
  EXPECT_NE(join(forecast(read_ages(std::string("year,esc,age4,age5\n") + kBroods)).notes)
                .find("read as brood years"),
            std::string::npos);
}

TEST(AgeTable, TheTotalsShowWhatTheYearsAre) {
  const std::string brood = load_source("ages", "kuskokwim-brood-2012").text;
  const std::string headed_year = replace_all(brood, "brood_year", "year");
  EXPECT_TRUE(read_ages(headed_year).by_brood_year);
  const AgeTable trimmed = read_ages(headed_year.substr(0, headed_year.find("\n2000,")));
  EXPECT_TRUE(trimmed.by_brood_year);
  EXPECT_NE(trimmed.reading.find("diagonal"), std::string::npos);
  EXPECT_FALSE(read_ages(load_source("ages", "kuskokwim-run-by-age-2011").text).by_brood_year);
  EXPECT_TRUE(read_ages("year,esc,age4,age5,Recruits\n2001,5,40,70,110\n").by_brood_year);
  EXPECT_TRUE(read_ages("year,ESCP,RTRN\n2001,500,900\n2002,500,300\n").by_brood_year);
  EXPECT_FALSE(read_ages("year,run,age4,age5\n2001,900,400,500\n2002,800,300,\n").by_brood_year);
}

TEST(AgeTable, RefusesYearsThatCouldBeEither) {
  const std::string flat = "year,escapement,age4,age5\n2001,500,400,610\n2002,520,300,480\n";
  EXPECT_TRUE(refused(flat, {"column year", "brood years or years of return"}));
  EXPECT_TRUE(refused(flat + "2003,200,300,0\n", {"brood years or years of return"}));
  EXPECT_TRUE(refused("year,run,age4,age5\n2001,900,400,500\n2002,300,300,\n",
                      {"triangle", "sum to its run"}));
  EXPECT_TRUE(read_ages(flat, {.years_are = YearsAre::brood}).by_brood_year);
  EXPECT_FALSE(read_ages(flat, {.otherwise = YearsAre::calendar}).by_brood_year);
  EXPECT_FALSE(read_ages("return_" + flat).by_brood_year);
}

TEST(AgeTable, EachRowOfSharesHasItsOwnWhole) {
  const std::string header =
      "year,run,escapement,age_1.2,age_1.3\n2001,1000,600,40,60\n2002,1000,600,40,60\n";
  for (const char* row : {"2003,1000,600,0.4,0.6", "2003,1000,600,400,600"})
    EXPECT_EQ(read_ages(header + row).fish[1], (std::vector{600.0, 600.0, 600.0}));
  EXPECT_TRUE(refused(header + "2003,1000,600,4,60", {"row 4", "sum to 64"}));
  EXPECT_TRUE(refused("year,run,age4,age5\n2001,90000,120,230\n", {"row 2", "count a sample"}));
  EXPECT_EQ(read_ages("brood_year,recruits,P12,P13\n2001,800,0.25,0.75\n").fish[0][0], 200);
}

TEST(AgeTable, HarvestAndEscapementEachTakeTheirOwnShares) {
  AgeTable table = read_ages(
      "Year,Efn_H,H.1.2,H.1.3,Efn_E,E.1.2,E.1.3\n"
      "2001,30,24.5,73.5,50,50,50\n2002,30,0.1,0.9,50,0.6,0.4\n2003,0,,,50,0.2,0.8\n");
  EXPECT_TRUE(refuses([&] { make_brood_table(table); }, {"shares", "rescale"}));
  EXPECT_TRUE(refuses([&] { forecast(table); }, {"shares", "rescale"}));
  EXPECT_TRUE(refused("Year,H.1.2,H.1.3,E.1.2\n2001,40,60,0.25\n", {"E.1.2", "sum to 0.25"}));
  rescale(table, {2001, 2002, 2003}, {1000, 2000, 500}, {600, 1000, 400});
  EXPECT_DOUBLE_EQ(table.fish[0][0], 0.25 * 400 + 0.5 * 600);
  EXPECT_DOUBLE_EQ(table.fish[1][1], 0.9 * 1000 + 0.4 * 1000);
  EXPECT_DOUBLE_EQ(table.fish[0][2], 0.2 * 500);
  EXPECT_NE(join(table.notes).find("harvest has no ages in 2003"), std::string::npos);
  EXPECT_EQ(table.notes.typed()[0].text, "Columns not used: Efn_H, Efn_E.");
}

TEST(AgeTable, NamesWhatItDoesNotUseAndRefusesWhatItWouldGuess) {
  const AgeTable table =
      read_ages("Agency,brood_year,R12,R13,P12,P13,X2\nx,2001,400,600,.4,.6,1\n");
  EXPECT_EQ(table.fish[0][0], 400);
  ASSERT_EQ(table.notes.size(), 1U);
  EXPECT_EQ(table.notes.typed()[0].text, "Columns not used: Agency, P12, P13, X2.");
  EXPECT_TRUE(refused("brood_year,Esc,Spawners,age4\n1,2,3,4\n", {"could be the escapement"}));
  EXPECT_TRUE(refused("brood_year,age_42,age_52,age_53\n1,2,3,4\n", {"Gilbert-Rich"}));
  EXPECT_TRUE(refused("brood_year,age_03,age_04\n1,2,3\n", {"age 0.3 or a total age of 3"}));
  EXPECT_TRUE(refused("brood_year,age_1.3,age5\n1,2,3\n", {"stands twice"}));
  EXPECT_TRUE(refused("brood_year,age6,age7+\n1,2,3\n", {"age7+", "river file"}));
}

TEST(AgeTable, ARiverFileNamesAnyColumn) {
  const River river = parse_river(
      {"r", "", "[age_columns]\nSeason = 'brood_year'\nParents = 'escapement'\n'7+' = 'age7'\n"});
  const AgeTable table =
      read_ages("Season,Parents,A5,A6,7+\n2001,9,50,60,70\n", {.columns = river.age_columns});
  EXPECT_TRUE(table.by_brood_year);
  EXPECT_EQ(table.escapement[0], 9);
  EXPECT_EQ(total_returns(table)[0], 180);
  EXPECT_TRUE(refuses(
      [] {
        parse_river({"r", "", "[age_columns]\nx = 'escapment'\n"});
      },
      {"Did you mean 'escapement'"}));
}

TEST(AgeTable, ATotalOfPartOfABroodIsNotItsReturn) {
  const auto returns = total_returns(
      read_ages("brood_year,age3,age4,age5,Recruits\n2001,2,400,600,1002\n2002,,300,500,"
                "800\n2003,1,450,,451\n"));
  EXPECT_EQ(returns[1], 800);
  EXPECT_FALSE(present(returns[2]));
}

}  // namespace
}  // namespace runrecon
