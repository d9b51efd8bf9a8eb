#include <functional>

#include "tests/helpers.hpp"

namespace runrecon {
namespace {

TEST(CheckDataset, TakesTheBundledData) {
  for (const auto& name : bundled_names("data")) EXPECT_NO_THROW(check_dataset(load_dataset(name)));
}

TEST(CheckDataset, NamesWhatIsUnsound) {
  const std::vector<std::pair<std::function<void(Dataset&)>, std::string>> faults{
      {[](Dataset& data) { data.years.clear(); }, "there are no years"},
      {[](Dataset& data) { data.years[1] = 1976; }, "1976 follows 1976"},
      {[](Dataset& data) { data.find("w.kog")->value.pop_back(); }, "w.kog: has 41 values for 42"},
      {[](Dataset& data) { data.find("In.river")->sd.resize(3); }, "In.river.sd: has 3 values"},
      {[](Dataset& data) { data.find("In.river")->sd.clear(); }, "year 2003, column In.river"},
      {[](Dataset& data) { data.find("H.Sub")->value[2] = -1; }, "1978, column H.Sub: -1 is neg"},
      {[](Dataset& data) { data.find("a.kwe")->value[41] = kInfinity; }, "2017, column a.kwe"},
      {[](Dataset& data) { data.fishery.pop_back(); }, "the fishery has 41 years"},
      {[](Dataset& data) { data.fishery[0].effort[1] = 0; }, "week 4: there is catch without"},
      {[](Dataset& data) { data.fishery[0].gear[1] = 9; }, "gear code"},
      {[](Dataset& data) { data.fishery[0].share[7] = -1; }, "week 10: the share"}};
  const Dataset sound = load_dataset("kuskokwim-2017");
  for (const auto& [spoil, message] : faults) {
    Dataset data = sound;
    spoil(data);
    EXPECT_TRUE(refuses([&] { check_dataset(data); }, {"kuskokwim-2017", message}));
  }
}

TEST(CheckDataset, LooksAtEveryWeek) {
  const Dataset sound = load_dataset("kuskokwim-2017");
  for (int w = 0; w < kCatchWeeks; ++w) {
    const std::string week = "year 2017, week " + std::to_string(kFirstWeek + w);
    Dataset data = sound;
    data.fishery.back().caught[w] = 1;
    data.fishery.back().effort[w] = kMissing;
    EXPECT_TRUE(refuses([&] { check_dataset(data); }, {week, "catch without effort"}));
    data = sound;
    data.fishery.back().gear[w] = 6;
    EXPECT_TRUE(refuses([&] { check_dataset(data); }, {week, "gear code"}));
  }
}

}  // namespace
}  // namespace runrecon
