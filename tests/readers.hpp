#pragma once

// Every reader of users' files behind one signature, for the property tests and the fuzzer.
// A reader may refuse its bytes with InputError; any other exception, or a crash, is a bug.

#include <map>
#include <numeric>
#include <stdexcept>
#include <string>
#include <vector>

#include "datasets/io.hpp"
#include "estimators/external/external.hpp"
#include "forecast/forecast.hpp"
#include "forecast/goal.hpp"
#include "forecast/life_cycle/data.hpp"
#include "forecast/runs/in_season.hpp"
#include "scenarios/study.hpp"
#include "support/error.hpp"
#include "support/files.hpp"

namespace runrecon::readers {

/// What is read must come back the same when it is written and read again, and must fit or fail.
inline void data(const std::string& text) {
  const Dataset first = parse_dataset(text, "input");
  const std::string written = to_csv(first);
  if (to_csv(parse_dataset(written, "written")) != written)
    throw std::logic_error("the data changed");
  if (first.year_count() <= 12) fit(first, Model());
}

inline void study(const std::string& text) { parse_study({"input", "", text}); }
inline void model(const std::string& text) { parse_model({"input", "", text}); }
inline void river(const std::string& text) { parse_river({"input", "", text}).describe("w.kwe"); }

/// A refusal by one command does not keep the others from being tried.
inline void ages(const std::string& text) {
  AgeTable table = read_age_table(parse_age_sheet(text, "input"));
  const auto attempt = [](auto command) {
    try {
      command();
    } catch (const InputError&) {
      return false;
    }
    return true;
  };
  if (table.has_shares && !table.by_brood_year) {
    std::vector<int> years(table.years());
    std::iota(years.begin(), years.end(), table.first_year);
    rescale(table, years, std::vector(years.size(), 1000.0), std::vector(years.size(), 600.0));
  }
  attempt([&] { describe_brood(make_brood_table(table)); });
  attempt([&] { escapement_goal(table, {.draws = 2}); });
  forecast(table, {.hindcast_years = 1});
}

inline void life_cycle(const std::string& text) {
  check_life_cycle_data(life_cycle_data(read_life_cycle_table(parse_age_sheet(text, "input"))));
}

/// Twenty years, with every column that only the life-cycle model reads.
inline std::string life_cycle_sample() {
  std::string text =
      "return_year,escapement,harvest,escapement_cv,harvest_cv,age_sample,age4,age5\n";
  for (int y = 0; y < 20; ++y) {
    text += std::to_string(2001 + y) + "," + std::to_string(300 + y * 370 % 900) +
            ",200,0.1,0.05,80," + std::to_string(200 + y * 370 % 900) + ",300\n";
  }
  return text;
}

inline void daily(const std::string& text) {
  const AgeTable runs = read_age_table(
      parse_age_sheet("year,run\n2001,50\n2002,80\n2003,60\n2004,90\n2005,40\n", "runs"));
  update_in_season(runs, {}, DailyTable(text, "input"), {.date = "2 June"});
}

inline void answer(const std::string& text) { read_external_answer({.years = {2001, 2002}}, text); }

struct Reader {
  void (*read)(const std::string& text);
  std::string sample;  ///< a good file to start from
};

inline const std::map<std::string, Reader>& all() {
  static const std::map<std::string, Reader> readers{
      {"csv", {data, to_csv(load_dataset("kuskokwim-2017").up_to(1985))}},
      {"admb",
       {data,
        "#ny\n2\n#nweek\n6\n#tcath\n10 20\n#inrvr\n900 0\n#inrvrsd\n90 0\n#w_kwe\n5 7\n"
        "#testf\n.1 .1 .1 .1 .1 .1 .1 .1 .1 .1 .1 .1\n#ccat\n1 2 0 0 0 0 0 0 0 0 0 0\n"
        "#ceff\n5 5 0 0 0 0 0 0 0 0 0 0\n#creg\n1 1 0 0 0 0 0 0 0 0 0 0\n"}},
      {"admb-newer",
       {data,
        "#fyear\n2001\n#lyear\n2003\n#tcatch\n100 120 90\n#h_low\n80 90 70\n#h_up\n20 30 20\n"
        "#inriv\n1000 0 900\n#inriv_sd\n100 0 90\n#sonar\n0 950 0\n#sonar_sd\n0 50 0\n"
        "#w_esc\n90 110 70\n40 60 45\n#a_esc\n9 0 7\n#cpue\n1 2 0\n0 0 0\n0 1 3\n"
        "#testp\n.2 .5 0\n0 0 0\n0 .3 .9\n#cvw\n0.15 0.15\n"}},
      {"long",
       {data,
        "year,project,count,cv,remark\n2001,H.Com,20,,\n2002,H.Com,24,,\n2001,In.river,900,0.1,\n"
        "2002,sonar,800,0.05,late\n2001,w.kog,90,,\n2002,w.kog,130,,\n"}},
      {"brood",
       {ages,
        "Year,Esc,R1_2,R1_3,R2_3,Recruits,Stock\n2001,200,400,610,9,1019,a\n2002,920,300,480,0,780,"
        "a\n"
        "2003,480,500,730,7,1237,a\n2004,310,350,540,,890,a\n2005,530,450,700,5,1155,a\n"
        "2006,790,380,560,0,940,a\n2007,505,420,0,0,420,a\n2008,515,0,0,0,0,a\n"}},
      {"long-ages",
       {ages,
        "Stock_Name,Run_Year,Brood_Year,Age_Class,Average_Run\n,(yr),(yr),years,fish\n"
        "#2 crew,2001,1997,4,40\n,2002,1998,4,9\n#,2002,1997,5,9\n,2003,1999,4,15\n"
        ",2004,2000,4,28\n,2005,2001,4,48\n,2006,2002,4,31\n,2007,2003,4,\n"}},
      {"age-shares",
       {ages,
        "Year,Efn_H,H.1.2,H.1.3,Efn_E,E.1.2,E.1.3\n2001,30,40,60,9,50,50\n2002,30,45,55,0,,\n"
        "2003,30,30,70,9,60,40\n2004,30,.4,.6,9,.5,.5\n2005,30,.2,.8,9,.3,.7\n2006,9,1,0,9,.3,."
        "7\n"}},
      {"life-cycle", {life_cycle, life_cycle_sample()}},
      {"daily",
       {daily,
        "Date,2002,X2003,2004,2005,2006,Mean\n6/1,4,2,,1,3,2\n2-Jun,3,1,9,2,2,4\n"
        "2006-06-03,1,4,2,0,,2\n"}},
      {"study", {study, load_source("study", "proposals").text}},
      {"model", {model, load_source("model", "nushagak-2020").text}},
      {"river",
       {river, load_source("river", "nushagak").text +
                   "cpue = { role = \"run_index\", gear = 1 }\n[age_columns]\nFives = \"age5\"\n"}},
      {"ages", {ages, load_source("ages", "kuskokwim-run-by-age-2011").text}},
      {"answer", {answer, "year,run,se\n2001,1000,10\n2002,NA,NA\n"}}};
  return readers;
}

/// Whether the reader took the bytes.
inline bool accepts(const Reader& reader, std::string_view bytes) {
  try {
    reader.read(decode_text(bytes, "input"));
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace runrecon::readers
