#include <rapidcheck.h>

#include <algorithm>

#include "support/text.hpp"
#include "tests/helpers.hpp"
#include "tests/readers.hpp"

namespace runrecon {
namespace {

template <class Property>
bool holds(Property property) {
  setenv("RC_PARAMS", "seed=1 max_success=150", 1);
  return rc::check(property);
}

size_t below(size_t limit) { return *rc::gen::resize(100, rc::gen::inRange<size_t>(0, limit)); }

TEST(Property, AnyWayOfSavingATableReadsTheSame) {
  EXPECT_TRUE(holds([] {
    const std::string delimiter(1, ",;\t"[below(3)]);
    const bool decimal_comma = delimiter != "," && below(2) == 0;
    const bool grouped = below(2) == 0;
    const std::string line_end = std::vector{"\n", "\r\n", "\r"}[below(3)];
    const std::string missing = std::vector{"", "NA", "-", " ", "0"}[below(5)];
    const auto saved = [&](double fish) {
      if (!present(fish)) return std::string(missing);
      const std::string digits = with_thousands(fish);
      return '"' + replace_all(digits, ",", !grouped ? "" : decimal_comma ? "." : ",") + '"';
    };
    std::vector<double> counts(1 + below(30));
    std::vector<std::string> rows;
    for (double& count : counts) {
      count = below(4) == 0 ? kMissing : static_cast<double>(1 + below(5'000'000));
      const std::string row = join(
          {std::to_string(1950 + rows.size()), "7", saved(count), decimal_comma ? "0,25" : "0.25"},
          delimiter);
      rows.insert(rows.begin() + static_cast<std::ptrdiff_t>(below(rows.size() + 1)), row);
    }
    const std::string text =
        join({"YEAR", "h.sub", " w.kog ", "rpw.3"}, delimiter) + line_end + join(rows, line_end);
    const Dataset data = parse_dataset(decode_text(text, ""), "");
    for (size_t y = 0; y < counts.size(); ++y) {
      RC_ASSERT(or_zero(data.find("w.kog")->value.at(y)) == or_zero(counts[y]));
      RC_ASSERT(data.fishery.at(y).share[0] == 0.25);
    }
  }));
}

TEST(Property, LongAndAdmbLayoutsReadAsTheWideTable) {
  EXPECT_TRUE(holds([] {
    const size_t years = 2 + below(8);
    const size_t weirs = 1 + below(5);
    std::string wide = "Year,tcatch";
    std::string admb = "#fyear\n1990\n#lyear\n" + std::to_string(1989 + years) + "\n#tcatch\n";
    std::vector<std::string> wide_rows(years);
    std::vector<std::string> long_rows;
    for (size_t c = 0; c <= weirs; ++c) {
      const std::string name = c == 0 ? "tcatch" : "w." + std::to_string(c);
      if (c > 0) wide += "," + name;
      for (size_t y = 0; y < years; ++y) {
        const std::string year = std::to_string(1990 + y);
        const std::string fish =
            c > 0 && y > 0 && below(3) == 0 ? "" : std::to_string(1 + below(90'000));
        wide_rows[y] += (c == 0 ? year : "") + "," + fish;
        admb += (fish.empty() ? "0" : fish) + " ";
        const auto at =
            long_rows.begin() + static_cast<std::ptrdiff_t>(below(long_rows.size() + 1));
        if (!fish.empty()) long_rows.insert(at, join({name, year, fish}, ","));
      }
      admb += c == 0 ? "\n#w_esc\n" : "\n";
    }
    const Dataset expected = parse_dataset(wide + "\n" + join(wide_rows, "\n"), "");
    RC_ASSERT(to_csv(parse_dataset(admb, "")) == to_csv(expected));
    Dataset tall = parse_dataset("Project,Year,Count\n" + join(long_rows, "\n"), "");
    std::sort(tall.series.begin(), tall.series.end(),
              [](const Series& a, const Series& b) { return a.name < b.name; });
    RC_ASSERT(to_csv(tall) == to_csv(expected));
  }));
}

TEST(Property, EachRowOfAgesMayBeFishProportionsOrPercentages) {
  EXPECT_TRUE(holds([] {
    const std::vector<std::string> headers{"age_1.2,age_1.3", "a1.2,a1.3", "R1_2,R1_3", "P12,P13",
                                           "age_12,age_13",   "age4,age5", "A4,A5"};
    std::string text = "year,run," + headers[below(headers.size())];
    std::vector<double> young(1 + below(12));
    for (size_t y = 0; y < young.size(); ++y) {
      const double run = 1000 * static_cast<double>(1 + below(500));
      const double share = static_cast<double>(1 + below(99)) / 100;
      const double whole = std::vector{1.0, 100.0, run}[below(3)];
      young[y] = share * run;
      text += "\n" + join({std::to_string(2000 + y), std::to_string(run),
                           std::to_string(share * whole), std::to_string((1 - share) * whole)},
                          ",");
    }
    const AgeTable table = read_age_table(parse_age_sheet(text, ""));
    RC_ASSERT(!table.by_brood_year && table.ages.at(0).total() == 4);
    for (size_t y = 0; y < young.size(); ++y)
      RC_ASSERT(std::abs(table.fish[0][y] - young[y]) < 1e-3);
  }));
}

TEST(Property, ABroodTableHeadedYearIsKnownByItsTriangle) {
  EXPECT_TRUE(holds([] {
    const int years = 8 + static_cast<int>(below(20));
    const std::string unreturned = std::vector{"", "NA", "0"}[below(3)];
    std::string text = "year,Spawners,age4,age5,age6";
    for (int y = 0; y < years; ++y) {
      text += "\n" + std::to_string(1980 + y) + ",500";
      for (int age = 4; age <= 6; ++age)
        text += "," + (y + age < years ? std::to_string(200 + below(900)) : unreturned);
    }
    const AgeTable table = read_age_table(parse_age_sheet(text, ""));
    RC_ASSERT(table.by_brood_year);
    const auto returns = total_returns(table);
    RC_ASSERT(std::count_if(returns.begin(), returns.end(), present) == years - 6);
  }));
}

TEST(Property, DamagedFilesAreReadOrRefused) {
  for (const auto& entry : readers::all()) {
    const readers::Reader& reader = entry.second;
    EXPECT_TRUE(readers::accepts(reader, reader.sample)) << entry.first;
    EXPECT_TRUE(holds([&] {
      static const std::vector<std::string> pieces{
          "", "\"", ",", "\n", "-", "0", "9999", "1e308", ".", "[", "]", "=", "#", "\xFF", "nan"};
      std::string bytes = reader.sample;
      for (size_t edits = 1 + below(3); edits > 0; --edits) {
        const size_t at = below(bytes.size());
        const size_t length = below(6);
        bytes.replace(at, length, pieces[below(pieces.size())]);
      }
      readers::accepts(reader, bytes);  // anything but InputError fails the property
    })) << entry.first;
  }
}

}  // namespace
}  // namespace runrecon
