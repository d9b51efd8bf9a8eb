#include "support/text.hpp"
#include "tests/helpers.hpp"

namespace runrecon {
namespace {

constexpr const char* kClean =
    "Year,In.river,In.river.sd,H.Sub,w.kog,rpw.3,chw.3,cew.3,cfw.3\n"
    "2001,90000,9000,30000,5822,0.25,100,50,1\n"
    "2002,,,20000,4000,0.5,0,0,0\n";

Dataset read(const std::string& text) {
  return parse_dataset(decode_text(text, "in.csv"), "in.csv");
}
std::string changed(const std::string& from, const std::string& to) {
  return replace_all(kClean, from, to);
}

TEST(Reader, ReadsTheValues) {
  const Dataset data = read(kClean);
  EXPECT_EQ(data.years, (std::vector{2001, 2002}));
  EXPECT_EQ(data.find("w.kog")->value, (std::vector{5822.0, 4000.0}));
  EXPECT_EQ(data.find("w.kog")->region, "middle");
  EXPECT_EQ(data.find("In.river")->sd[0], 9000);
  EXPECT_EQ(data.fishery[0].effort[0], 50);
}

TEST(Reader, TakesFilesAsPeopleSaveThem) {
  const auto lines = split(kClean, '\n');
  const std::string semicolons = replace_all(changed(",", ";"), ";0.", ";0,");
  const std::vector<std::string> variants{
      "\xEF\xBB\xBF" + changed("\n", "\r\n"),
      semicolons,
      "sep=;\n" + replace_all(semicolons, "5822", "5.822"),
      changed(",", "\t"),
      changed("5822", "\"5,822\""),
      lower_case(changed(",", " , ")),
      changed(",,,", ",NA,\x96,"),
      changed("\n", ",,\n,,,,\n"),
      std::string("Kuskokwim input, by year\n\n") + kClean,
      "\"\"," + lines[0] + "\n\"1\"," + lines[1] + "\n\"2\"," + lines[2],
      lines[0] + "\n1," + lines[1] + "\n2," + lines[2],
      lines[0] + "\n" + lines[2] + "\n" + lines[1],
      changed("H.Sub,w.kog", "H_Sub,W kog")};
  for (const auto& variant : variants)
    EXPECT_EQ(to_csv(read(variant)), to_csv(read(kClean))) << variant;
}

TEST(Reader, NamesThePlaceAndTheCause) {
  const std::vector<std::pair<std::string, std::vector<std::string>>> cases{
      {changed("2002", "2001"), {"in.csv, row 3", "duplicate year"}},
      {changed("4000", "-4"), {"row 3 (year 2002), column w.kog", "negative"}},
      {changed("4000", "many"), {"row 3", "w.kog", "not a number"}},
      {changed("100,50", "100,0"), {"row 2", "cew.3", "catch without effort"}},
      {changed("50,1", "50,7"), {"cfw.3", "Valid choices: 0, 1, 2, 3, 4, 5"}},
      {changed(",9000,", ",,"), {"row 2", "In.river", "no standard error"}},
      {changed("0.25", "25"), {"rpw.3", "percentages"}},
      {changed("0.25", "25%"), {"rpw.3", "percentage"}},
      {changed("w.kog", "H.Guided"), {"H.Guided", "what is this harvest column", "H.Sports"}},
      {changed("w.kog", "h.sub"), {"duplicate column"}},
      {changed("5822", "5,822"), {"row 2", "10 cells"}},
      {changed(",0,0,0\n", ""), {"row 3", "6 cells"}},
      {changed("20000", ""), {"row 3", "every harvest column is blank"}},
      {changed("0.5", "\"0,5\""), {"row 3", "decimal point"}},
      {changed("4000", "\"4000"), {"row 3", "never closes"}},
      {"Year;H.Sub;w.kog\n2001;10;5.822\n", {"w.kog", "thousands or a decimal"}},
      {"H.Sub,w.kog\n1,2\n", {"in.csv", "Year"}}};
  for (const auto& one : cases) EXPECT_TRUE(refuses([&] { read(one.first); }, one.second));
}

TEST(Reader, RefusesWhatIsOverTheLimits) {
  std::string years = "Year,H.Sub\n";
  std::string header = "Year,H.Sub";
  std::string row = "\n1,1";
  for (int i = 1; i <= 2001; ++i) {
    years += std::to_string(i) + ",1\n";
    header += ",w." + std::to_string(i);
    row += ",1";
  }
  EXPECT_TRUE(refuses([&] { read(years); }, {"2,000 years"}));
  EXPECT_TRUE(refuses([&] { read(header + row); }, {"2,000 projects"}));
}

TEST(Reader, KeepsTheSubtotalOutOfTheHarvestAndSaysWhatItSkipped) {
  const Dataset data = read("Year,H.Com,H.Sub,H.Sub.l,tmr,w.new\n2001,5,100,90,7,0\n");
  EXPECT_EQ(data.harvest()[0], 105);
  EXPECT_EQ(data.harvest_below_sonar()[0], 90);
  EXPECT_FALSE(present(data.find("w.new")->value[0]));
  EXPECT_EQ(join(data.notes, " "), "Columns not used: tmr. 1 zero count was read as not observed.");
}

TEST(Reader, NotesLikelySlips) {
  const auto noted = [](const Dataset& data, const char* part) {
    return join(data.notes).find(part) != std::string::npos;
  };
  EXPECT_TRUE(noted(read(changed(",9000,", ",10,")), "not a CV"));
  EXPECT_TRUE(noted(read(changed("2002", "2020")), "no row for 2002-2019"));
  EXPECT_TRUE(noted(without(read(kClean), {"In.river:2002"}), "removes nothing"));
  EXPECT_FALSE(noted(without(read(kClean), {"In.river:2001"}), "removes nothing"));
}

TEST(Reader, ReadsAdmbFilesWeekByWeek) {
  const std::string weeks = " 0 0 0 0 0 0 0 0\n";
  const std::string text =
      "#ny\n2\n#nweek\n6\n#tcath\n10 20\n#inrvr\n900 0\n#inrvrsd\n90 0\n#w_kwe\n0 7\n#testf\n.1 .2 "
      ".3 .4" +
      weeks + "#ccat\n1 2 3 4" + weeks + "#ceff\n5 6 7 8" + weeks + "#creg\n1 1 3 3" + weeks;
  const Dataset data = parse_dataset(text, "in.dat", {.first_year = 1990});
  EXPECT_EQ(data.years, (std::vector{1990, 1991}));
  EXPECT_EQ(data.harvest(), (std::vector{10.0, 20.0}));
  EXPECT_FALSE(present(data.find("w.kwe")->value[0]));
  EXPECT_EQ(data.fishery[0].caught[1], 3);
  EXPECT_EQ(data.fishery[1].share[0], 0.2);
  EXPECT_TRUE(
      refuses([&] { read(replace_all(text, "0 7", "7")); }, {"line 11, #w_kwe", "has 1 values"}));
}

TEST(Dataset, WritesTheBundledLayoutBack) {
  EXPECT_EQ(to_csv(load_dataset("kuskokwim-2017")), load_source("data", "kuskokwim-2017").text);
}

TEST(Dataset, PoolsTheTailOfTheSeason) {
  const Dataset data = load_dataset("kuskokwim-2017");
  const auto weeks = pool_weeks(data.fishery);
  const FishingWeek& tail = weeks[1988 - 1976][5];
  EXPECT_DOUBLE_EQ(tail.share, 0.0419 + 0.0145 + 0.0192);
  EXPECT_EQ(tail.caught, 1728 + 662);
  EXPECT_EQ(tail.effort, 6636 + 6276);
  EXPECT_EQ(weeks[2011 - 1976][5].gear, 3);
  double sum = 0;
  for (int y = 1984 - 1976; y < 42; ++y) sum += data.fishery[y].share[0];
  EXPECT_DOUBLE_EQ(weeks[0][0].share, sum / 34);
}

TEST(Selection, DropsByNameTypeRegionAndYear) {
  const Dataset data = load_dataset("kuskokwim-2017");
  EXPECT_EQ(data.projects_by_year().back(), 17);
  EXPECT_EQ(without(data, {"a.*:2017"}).projects_by_year().back(), 6);
  EXPECT_EQ(without(data, {"type=weir:2016-"}).projects_by_year().back(), 11);
  EXPECT_EQ(without(data, {"region=headwaters"}).projects_by_year().back(), 13);
  EXPECT_EQ(without(data, {"*"}).harvest(), data.harvest());
  EXPECT_TRUE(refuses([&] { without(data, {"w.kwa"}); }, {"Did you mean 'w.kwe'"}));
  EXPECT_TRUE(refuses([&] { without(data, {"w.kgo"}); }, {"Did you mean 'w.kog'"}));
  EXPECT_TRUE(refuses([&] { without(data, {"w.kwe:2030"}); }, {"1976-2017"}));
  EXPECT_TRUE(refuses([&] { without(data, {"w.kwe:2017-2014"}); }, {"not a set of years"}));
}

}  // namespace
}  // namespace runrecon
