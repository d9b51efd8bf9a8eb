#include <rapidcheck.h>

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
