#include "scenarios/study.hpp"

#include "estimators/fit.hpp"
#include "support/statistics.hpp"
#include "tests/helpers.hpp"

namespace runrecon {
namespace {

Study study_of(const std::string& text) { return parse_study({"test.toml", "", text}); }

std::vector<std::string> names_of(const Study& study, Axis axis) {
  std::vector<std::string> names;
  for (const auto& level : study.outline.levels[axis]) names.push_back(level.name);
  return names;
}

TEST(Study, ThePanelHasItsCells) {
  const Study study = load_study("panel");
  EXPECT_EQ(study.outline.replicates, 100);
  EXPECT_EQ(names_of(study, kScenario), (std::vector<std::string>{"stable", "regimes"}));
  EXPECT_EQ(names_of(study, kDesign), (std::vector<std::string>{"without_new_mr", "with_new_mr"}));
  EXPECT_EQ(names_of(study, kEstimator),
            (std::vector<std::string>{"negbin-2014", "lognormal-2018"}));
  EXPECT_EQ(study.scenarios[0].stocks.mean_run, 217'000);
}

TEST(Study, AResolvedStudyResolvesToItself) {
  for (const auto& name : bundled_names("study")) {
    const std::string resolved = load_study(name).outline.resolved;
    EXPECT_EQ(study_of(resolved).outline.resolved, resolved) << name;
  }
}

TEST(Study, AScenarioOverridesTheSharedSettingsAndSetOverridesTheFile) {
  const Source source{"test.toml", "",
                      "operating_model.process = {sd = 0.5, correlation = 0.1}\n"
                      "scenarios.a = {}\nscenarios.b.process.sd = 0.9"};
  const Study study = parse_study(source, {"operating_model.process.correlation=0.4"});
  EXPECT_EQ(study.scenarios[0].process.sd, 0.5);
  EXPECT_EQ(study.scenarios[1].process.sd, 0.9);
  EXPECT_EQ(study.scenarios[1].process.correlation, 0.4);
}

TEST(Study, ASweepCrossesItsKeys) {
  const Study study = study_of(
      "[scenarios.s]\nsweep.process.sd = [0.1, 0.2]\nsweep.regimes.enabled = [false, true]\n"
      "[estimators.t]\nmodel = 'negbin-2014'\nsweep.fishery.gear_classes = [[1], [1, 3]]");
  EXPECT_EQ(names_of(study, kScenario),
            (std::vector<std::string>{"s_0.1_false", "s_0.1_true", "s_0.2_false", "s_0.2_true"}));
  EXPECT_EQ(study.scenarios[2].process.sd, 0.2);
  EXPECT_FALSE(study.scenarios[2].regimes.enabled);
  EXPECT_EQ(names_of(study, kEstimator), (std::vector<std::string>{"t_1", "t_1+3"}));
  EXPECT_EQ(study.estimators[1].counts.likelihood, "negbin");
}

TEST(Study, ASweptDropAddsToTheDesignsOwn) {
  const Study study =
      study_of("designs.d = {drop = 'In.river:2014-', sweep.drop = ['w.kog', 'w.geo']}");
  const Dataset& plan = study.designs[1].plan();
  EXPECT_FALSE(present(plan.find("In.river")->value.back()));
  EXPECT_FALSE(present(plan.find("w.geo")->value.back()));
  EXPECT_TRUE(present(plan.find("w.kog")->value.back()));
}

TEST(Study, ASweptEstimatorKeepsTheModelOfItsName) {
  const Study study =
      study_of("estimators.negbin-2014.sweep.counts.dispersion = ['type', 'single']");
  EXPECT_EQ(study.estimators.at(1).counts.likelihood, "negbin");
}

TEST(Study, AnOverridingRuleComesLast) {
  const Source source{"test.toml", "",
                      "estimators.lognormal-2018.weights = {'a.kwe' = 2, 'a.*' = 0.5}"};
  const Study study = parse_study(source, {"estimators.lognormal-2018.weights.'a.kwe'=0"});
  EXPECT_EQ(study.estimators[0].weights.back().pattern, "a.kwe");
  EXPECT_EQ(study.estimators[0].weights.back().value, 0);
}

TEST(Study, OnlyADesignThatIsItsBaselineLessOneSeriesIsRanked) {
  const auto ranked = [](const std::string& text) {
    std::vector<std::string> projects;
    const Study study = study_of(text);
    for (const auto& level : study.outline.levels[kDesign])
      projects.push_back(level.dropped_project);
    return projects;
  };
  using Names = std::vector<std::string>;
  EXPECT_EQ(ranked("designs.d.sweep.drop = ['w.kog', 'w.geo']"), (Names{"", ""}));
  EXPECT_EQ(ranked(R"(designs.all = {}
                      designs.d.sweep.drop = ['w.kog', 'w.geo:2010-', 'w.*', 'In.river', ['w.kog', 'fishery']])"),
            (Names{"", "w.kog", "w.geo", "", "In.river", ""}));
  EXPECT_EQ(ranked(R"(designs.base.drop = 'In.river:2014-'
                      designs.same = {drop = ['In.river:2014-', 'w.kog']}
                      designs.other.drop = 'w.kog')"),
            (Names{"", "w.kog", ""}));
}

TEST(Study, SizesThatCannotBeMetAreNoted) {
  EXPECT_TRUE(load_study("calibrated").notes.empty());
  for (const char* change :
       {"operating_model.harvest.rates=0.9", "operating_model.counts.aerial_detection=0.05"})
    EXPECT_EQ(load_study("calibrated", {change}).notes.size(), 1U) << change;
}

TEST(Study, WhatMayNotBeMeantIsNoted) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"last_year = 2027\ngo_on = ['In.river', 'type=weir', 'type=aerial']", "After 2017"},
      {"designs.a.drop = 'w.kwe:1980'", "removes nothing"},
      {"designs.a.add.'In.river'.years = '2010-2030'", "run past"},
      {"designs.a.add.sonar = {}", "No estimator uses sonar"},
      {"designs.a.add.x = {role = 'escapement_index', kind = 'drone'}", "simulated as weirs"}};
  for (const auto& [text, part] : cases) {
    const auto notes = study_of(text).notes;
    ASSERT_EQ(notes.size(), 1U) << text;
    EXPECT_NE(notes[0].find(part), std::string::npos) << notes[0];
  }
  EXPECT_TRUE(
      study_of("designs.a.add.x = {role = 'escapement_index', kind = 'Aerial'}").notes.empty());
}

TEST(Study, TheDefaultEstimatorIsTheTemplates) {
  EXPECT_EQ(study_of("seed = 2").estimators.at(0).name, "lognormal-2018");
  EXPECT_TRUE(study_of("template = 'nushagak-2020'").estimators.at(0).estimate_harvest);
}

TEST(Study, SettingsThatWouldDoNothingAreRefused) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"scenarios.a = {process.sd = 1, sweep.process.sd = [0.1, 0.2]}", "both sets and sweeps"},
      {"scenarios.a.regimes.factor = 10", "unless regimes.enabled"},
      {"operating_model.shift.run_factor = 2", "unless shift.from"},
      {"scenarios.a.shift.from = 2041", "ends in 2017"},
      {"scenarios.a.shift = {from = 2014, projects = 'In.river'}", "escapement projects"},
      {"designs.a.add.'w.kog'.region = 'lower'", "cannot change"},
      {"designs.a.sweep.add.'w.new'.region = ['lower', 'middle']", "different names"},
      {"estimators.lognormal-2018.sonar.use = 'index'", "add.sonar"},
      {"estimators.lognormal-2018.counts.degrees_of_freedom = 4", "student-t"},
      {"estimators.lognormal-2018.harvest.cv = 0.2", "harvest.estimated = true"},
      {"estimators.lognormal-2018.weights.gear2 = 2", "gear_classes"},
      {"estimators.lognormal-2018.scaler_changes = {projects = 'w.*', from = 2041}",
       "1977 to 2017"}};
  for (const auto& one : cases) EXPECT_TRUE(refuses([&] { study_of(one.first); }, {one.second}));
  EXPECT_TRUE(refuses([] { load_study("nushagak", {"operating_model.sonar.sd=1"}); },
                      {"--set", "changes nothing"}));
  EXPECT_NO_THROW(load_study("panel", {"operating_model.regimes.factor=10"}));
}

TEST(Study, SlipsAreRefusedWithThePlaceAndTheChoices) {
  const std::vector<std::pair<std::string, std::vector<std::string>>> cases{
      {"seed = 1\nreplicats = 5", {"test.toml, line 2", "Did you mean 'replicates'", "seed"}},
      {"replicates = 0", {"line 1", "from 1 to 10000000"}},
      {"replicates = 2.5", {"whole number"}},
      {"replicates = ", {"line 1", "not valid TOML"}},
      {"[scenarios.a]\nprocess.correlation = 1.5",
       {"line 2: scenarios.a.process.correlation", "from 0 to 1"}},
      {"operating_model.process.sd = nan", {"operating_model.process.sd"}},
      {"operating_model.regime.enabled = true", {"Did you mean 'regimes'"}},
      {"operating_model.stocks.maturity = [0.5, 0.4]", {"sum to 0.9"}},
      {"operating_model.stocks.count = 10", {"from 20 to"}},
      {"designs.a.drop = ['w.kwa']", {"designs.a.drop", "w.kwe"}},
      {"designs.a.add.'In.rver' = {}", {"Did you mean 'In.river'"}},
      {"designs.a.add.sonar.years = '2030-'", {"last_year"}},
      {"designs.a.random.keep = 21", {"from 0 to 20"}},
      {"designs.truth = {}", {"truth"}},
      {"designs.a.drop = 'a.*:2018-'", {"a.*", "last_year"}},
      {"designs.a.add.w.kog.years = 1980", {R"(needs quotes, as in "w.kog")"}},
      {"designs.a.error_sd.w.kog = 1", {R"(needs quotes, as in "w.kog")"}},
      {"designs.a.sweep.drop = 'w.kwe'", {"list of values"}},
      {"designs.a.sweep.drop = ['w.kwe', 'w.kwe']", {"two designs"}},
      {"estimators.mine = {}", {"needs a `model`", "lognormal-2018"}},
      {"estimators.mine = {model = 'lognormal-2018', weights.sonar = 2}", {"matches no project"}},
      {"baseline.design = 'all'", {"as_monitored"}},
      {"template = 'yukon'", {"kuskokwim-2017"}}};
  for (const auto& one : cases) EXPECT_TRUE(refuses([&] { study_of(one.first); }, one.second));
  EXPECT_TRUE(refuses([] { load_study("panel", {"scenarios.regims.regimes.factor=2"}); },
                      {"--set", "Did you mean 'regimes'"}));
}

TEST(Study, AScenariosOwnKeysOverrideTheSharedOnesAndThoseItsPreset) {
  const Study study = study_of(R"(operating_model.process = {sd = 0.1, correlation = 0.3}
      scenarios.a = {preset = 'calibrated', process.sd = 0.2, counts.stock_sd = 0.1}
      scenarios.b = {})");
  EXPECT_EQ(study.scenarios[0].process.sd, 0.2);
  EXPECT_EQ(study.scenarios[0].process.correlation, 0.3);
  EXPECT_EQ(study.scenarios[0].process.autocorrelation, 0.6);
  EXPECT_FALSE(study.scenarios[1].stocks.real_sizes);
  EXPECT_EQ(study.outline.resolved.find("preset"), std::string::npos);
  EXPECT_TRUE(refuses([] { study_of("scenarios.a.preset = 'calibratd'"); },
                      {"line 1", "Did you mean 'calibrated'"}));
}

TEST(Study, InASelfTestTheSpreadOfTheEstimatesIsTheirStandardError) {
  const Study study = study_of(
      "scenarios.self.truth_from = 'lognormal-2018'\ndesigns.all = {}\ndesigns.less.drop = "
      "['w.kog', 'fishery']");
  const Truth truth = study.truth(0, 1);
  EXPECT_EQ(truth.run, fit(load_dataset("kuskokwim-2017"), Model()).run);
  Moments z;
  for (int replicate = 1; replicate <= 300; ++replicate) {
    const Fit result = fit(study.data(0, 0, truth, replicate), Model());
    for (size_t y = 0; y < 42; ++y)
      z.add(std::log(result.run[y] / truth.run[y]) / result.log_run_se[y]);
  }
  // Maximum likelihood understates variances by the share of the data that the parameters use.
  EXPECT_NEAR(z.sd(), std::sqrt(456.0 / (456 - 64)), 0.1);
  EXPECT_EQ(to_csv(study.data(0, 1, truth, 7)),
            to_csv(without(study.data(0, 0, truth, 7), {"w.kog", "fishery"})));
  EXPECT_TRUE(refuses([] { study_of("last_year = 2030\nscenarios.a.truth_from = 'negbin-2014'"); },
                      {"line 2", "last_year"}));
  EXPECT_TRUE(refuses(
      [] { study_of("scenarios.a = {truth_from = 'negbin-2014', process.sd = 1}"); }, {"process"}));
}

}  // namespace
}  // namespace runrecon
