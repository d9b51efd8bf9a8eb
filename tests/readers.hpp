#pragma once

// Every reader of users' files behind one signature, for the property tests and the fuzzer.
// A reader may refuse its bytes with InputError; any other exception, or a crash, is a bug.

#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "datasets/io.hpp"
#include "estimators/external.hpp"
#include "forecast/forecast.hpp"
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

inline void ages(const std::string& text) {
  const AgeTable table = read_age_table(parse_sheet(text, "input", {"brood_year", "year"}));
  if (!table.ages.empty()) describe_brood(make_brood_table(table));
  forecast(table, {.hindcast_years = 1});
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
      {"study", {study, load_source("study", "proposals").text}},
      {"model", {model, load_source("model", "nushagak-2020").text}},
      {"river", {river, load_source("river", "nushagak").text}},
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
