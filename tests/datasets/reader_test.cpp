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
      {changed("w.kog", "H.Guided"),
       {"H.Guided", "this harvest column is not a known one", "H.Sports"}},
      {changed("w.kog", "h.sub"), {"duplicate column"}},
      {changed("5822", "5,822"), {"row 2", "10 cells"}},
      {changed(",0,0,0\n", ""), {"row 3", "6 cells"}},
      {changed("20000", ""), {"row 3", "every harvest column is blank"}},
      {changed("0.5", "\"0,5\""), {"row 3", "decimal point"}},
      {changed("4000", "\"4000"), {"row 3", "never closes"}},
      {"Year;H.Sub;w.kog\n2001;10;5.822\n", {"w.kog", "thousands or a decimal"}},
      {changed("2002", "#REF!"), {"row 3", "not a year"}},
      {changed("5822", "5.822"), {"row 2", "w.kog", "If it is thousands"}},
      {changed(",9000,", ",0.1,"), {"In.river.sd", "looks like a CV", "In.river.cv"}},
      {changed("In.river.sd", "In.river.cv"), {"In.river.cv", "percentage or a standard error"}},
      {changed("w.kog", "H.Sub.l") + "2003,,,10,11,,,,\n",
       {"row 4", "more than the whole harvest"}},
      {changed("w.kog", "tcath"), {"tcath", "not the sum of its parts"}},
      {"year,Esc,age_1.2,age_1.3\n2001,5,4,6\n", {"brood table"}},
      {"BroodYear,Spawners,Recruits\n2001,5,4\n", {"brood table"}},
      {"Year,H.1.2,H.1.3\n2001,40,60\n", {"table of ages"}},
      {"year,project,count\n2001,H.Com,5\n2001,H.Com,6\n", {"row 3", "in row 2 too"}},
      {"year,project,count\n2001,H.Com,5\n2001,w.a,x\n", {"row 3, year 2001, w.a", "not a number"}},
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
  const Dataset data = read("Year,H.Com,H.Sub,H.Sub.l,amr,w.new\n2001,5,100,90,7,0\n");
  EXPECT_EQ(data.harvest()[0], 105);
  EXPECT_EQ(data.harvest_below_sonar()[0], 90);
  EXPECT_FALSE(present(data.find("w.new")->value[0]));
  EXPECT_EQ(data.notes.typed().at(0).text, "Columns not used: amr.");
  EXPECT_EQ(data.notes.at(1), "1 zero count was read as not observed.");
}

TEST(Reader, OnlyTheUpperSubsistenceHarvestIsAboveTheSonar) {
  const Dataset data = read(
      "Year,H.Com,H.Sports,H.Test,H.Sub,H.Sub.l,sonar\n"
      "2001,5000,30,4,1000,800,9000\n2002,0,,0,2000,1800,\n2003,10,0,0,1001,,9000\n");
  EXPECT_EQ(data.harvest_below_sonar(), (std::vector{5834.0, 1800.0, 10.0 + 851}));
  EXPECT_NE(join(data.notes).find("H.Sub.l is blank in 2003"), std::string::npos);
  EXPECT_EQ(read("Year,H.Com,sonar\n2001,50,900\n").harvest_below_sonar()[0], 50);
  EXPECT_FALSE(present(read("Year,H.Com,H.Sub,sonar\n2001,50,70,900\n").harvest_below_sonar()[0]));
}

TEST(Reader, NotesLikelySlips) {
  const auto noted = [](const Dataset& data, const char* part) {
    return join(data.notes).find(part) != std::string::npos;
  };
  EXPECT_TRUE(noted(read(changed(",9000,", ",10,")), "A CV goes in"));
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

TEST(Reader, TakesACvOrAStandardErrorAndNeitherIsAProject) {
  const Dataset data = read(
      "Year,H.Com,In.river,In.river.cv,w.a,w.a.cv,w.b,w.b.se,w.b.lower\n"
      "2001,2000,10000,0.1,700,0.5,300,30,250\n");
  EXPECT_EQ(to_csv(data),
            "Year,H.Com,In.river,In.river.sd,w.a,w.a.sd,w.b,w.b.sd\n2001,2000,10000,1000,700,350,"
            "300,30\n");
  EXPECT_EQ(join(data.notes), "Columns not used: w.b.lower.");
}

TEST(Reader, TakesALongTable) {
  const std::string wide =
      to_csv(read("Year,H.Com,In.river,In.river.sd,w.a\n2001,20,900,90,\n2002,24,,,13\n"));
  const Dataset tall = read(
      "year,project,count,sd,crew\n2002,H.Com,24,,\n2001,H.Com,20,NA,\n2001,In.river,900,90,"
      "x\n2002,w.a,13,,\n");
  EXPECT_EQ(to_csv(tall), wide);
  EXPECT_EQ(join(tall.notes), "Columns not used: crew.");
  EXPECT_EQ(to_csv(read("year,name,value\n2001,H.Com,20\n2002,H.Com,24\n2001,In.river,900\n"
                        "2001,In.river.sd,90\n2002,w.a,13\n")),
            wide);
  std::string many = "year,project,count\n";
  for (int i = 0; i < 3000; ++i)
    many += std::to_string(1900 + i % 100) +
            (i < 100 ? ",H.Com" : ",w." + std::to_string(i / 100)) + ",5\n";
  EXPECT_EQ(read(many).series.size(), 30U);
}

TEST(Reader, ReadsTheNewerAdmbLayout) {
  const std::string text =
      "#fyear\n2001\n#lyear\n2003\n#tcatch\n100 120 90\n#h_low\n80 90 70\n#h_up\n20 30 20\n"
      "#inriv\n1000 0 900\n#inriv_sd\n100 0 90\n#w_esc\n90 110 70\n40 60 45\n"
      "#cpue\n1 2 0\n0 0 0\n0 1 3\n#testp\n.25 .5 0\n0 0 0\n0 .5 .75\n#cvw\n0.15 0.15\n";
  const Dataset data = read(text);
  EXPECT_EQ(data.years, (std::vector{2001, 2002, 2003}));
  EXPECT_EQ(data.harvest(), (std::vector{100.0, 120.0, 90.0}));
  EXPECT_EQ(data.harvest_below_sonar()[1], 90);
  EXPECT_EQ(data.find("w.2")->value, (std::vector{40.0, 60.0, 45.0}));
  EXPECT_EQ(data.find("cpue.3")->role, Role::run_index);
  EXPECT_EQ(data.find("cpue.3")->value[2], 4);
  EXPECT_EQ(data.notes.typed().at(0).text, "Columns not used: cvw.");
  EXPECT_FALSE(present(without(data, {"fishery"}).find("cpue.1")->value[0]));
  const auto refused = [&](const char* from, const char* to, const char* cause) {
    return refuses([&] { read(replace_all(text, from, to)); }, {cause});
  };
  EXPECT_TRUE(refused("90 110 70\n40 60 45", "90 40\n110 60\n70 45", "#w_esc: needs 2 lines"));
  EXPECT_TRUE(refused("40 60 45", "40 60", "has 5 values"));
  EXPECT_TRUE(refused("20 30 20", "20 39 20", "not the sum of its parts"));
  EXPECT_TRUE(refused(".25 .5 0", "0 .5 0", "needs a share"));
  EXPECT_TRUE(refused("#testp", "#other", "#cpue and #testp"));
  EXPECT_TRUE(refused("2003", "1999", "#lyear"));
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
