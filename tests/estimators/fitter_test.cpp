#include "estimators/fitter.hpp"

#include <cstring>

#include "tests/estimators/fitting.hpp"

namespace runrecon {
namespace {

bool same_bits(const std::vector<double>& a, const std::vector<double>& b) {
  return a.size() == b.size() &&
         (a.empty() || std::memcmp(a.data(), b.data(), a.size() * sizeof(double)) == 0);
}

void expect_as_plain(Fitter& fitter, const Dataset& data) {
  const Fit plain = fit(data, fitter.model());
  const Fit refilled = fitter.fit(data);
  EXPECT_EQ(refilled.status, plain.status);
  EXPECT_EQ(refilled.notes, plain.notes);
  EXPECT_EQ(refilled.on_bounds, plain.on_bounds);
  EXPECT_TRUE(same_bits(refilled.parameters, plain.parameters));
  EXPECT_TRUE(same_bits(refilled.variances, plain.variances));
  EXPECT_TRUE(same_bits(refilled.escapement, plain.escapement));
}

/// Other values in every cell, on the same schedule.
Dataset jittered(Dataset data, int seed) {
  double angle = seed;
  const auto jitter = [&](auto& values) {
    for (double& value : values) value *= 1 + 0.1 * std::sin(angle += 1);
  };
  for (auto& series : data.series) {
    jitter(series.value);
    jitter(series.sd);
  }
  for (auto& year : data.fishery) {
    jitter(year.share);
    jitter(year.caught);
    jitter(year.effort);
  }
  return data;
}

TEST(Fitter, RefillsToTheBitsOfAPlainFit) {
  const Dataset data = load_dataset("kuskokwim-2020");
  for (const std::string name :
       {"lognormal-2018", "lognormal-2018-sonar", "negbin-2012", "negbin-2014"}) {
    SCOPED_TRACE(name);
    const Model model = load_model(name);
    Fitter fitter(model);
    for (int seed = 1; seed <= 3; ++seed) expect_as_plain(fitter, jittered(data, seed));
    EXPECT_EQ(fitter.refills(), model.estimate_harvest ? 0 : 2);
  }
}

TEST(Fitter, NoticesEveryChangeOfSchedule) {
  std::vector<Dataset> changed(7, real());
  changed[0].find("w.kog")->value.back() = 0;
  changed[1].find("w.kog")->kind = "aerial";
  changed[2].find("w.kog")->role = Role::ignored;
  changed[3].fishery[10].gear.fill(1);
  changed[4].fishery[10].caught.fill(0);
  changed[5].fishery[10].share.fill(0);
  changed[6] = real().up_to(2012);
  for (const std::string name : {"lognormal-2018", "negbin-2014"}) {
    const Model model = load_model(name);
    Fitter fitter(model);
    for (const Dataset& data : changed) {
      expect_as_plain(fitter, real());
      expect_as_plain(fitter, data);
    }
    EXPECT_EQ(fitter.refills(), 6);
  }
}

TEST(Fitter, KeepsTheLayoutWhereAnEmptyWeekLeavesTheAnnualCpue) {
  Dataset changed = real();
  ASSERT_GT(changed.fishery[10].caught[2], 0);
  changed.fishery[10].caught[2] = 0;
  for (const std::string name : {"lognormal-2018", "negbin-2014"}) {
    const Model model = load_model(name);
    Fitter fitter(model);
    expect_as_plain(fitter, real());
    expect_as_plain(fitter, changed);
    EXPECT_EQ(fitter.refills(), name == "lognormal-2018" ? 1 : 0);
  }
}

TEST(Fitter, LaysOutAfreshWhereValuesMayMoveTheLayout) {
  const Model model = load_model("nushagak-2020");
  Fitter fitter(model);
  for (int seed = 1; seed <= 2; ++seed)
    expect_as_plain(fitter, jittered(load_dataset("nushagak-2020"), seed));
  EXPECT_EQ(fitter.refills(), 0);
}

}  // namespace
}  // namespace runrecon
