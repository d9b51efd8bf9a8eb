#include <gmock/gmock.h>

#include <random>
#include <regex>

#include "results/report/draw/rows.hpp"
#include "results/report/words/study_tables.hpp"
#include "scenarios/measure_list.hpp"
#include "simulation/phrases.hpp"
#include "simulation/summary.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

using testing::HasSubstr;

/// A managed study whose cells differ at random in their error, harvest and escapement.
ResultsInMemory random_results(std::mt19937& random) {
  constexpr int kYears = 6;
  const auto whole = [&](int most) { return static_cast<int>(random() % most); };
  const auto between = [&](double low, double high) {
    return low + (high - low) * whole(1001) / 1000;
  };
  Outline outline{.replicates = 30, .goal = EscapementGoal{65'000, 120'000}, .managed_from = 2001};
  for (int y = 0; y < kYears; ++y) outline.years.push_back(2001 + y);
  for (const Axis axis : {kScenario, kDesign, kEstimator}) {
    const int count = 1 + whole(axis == kDesign ? 7 : 3);
    for (int i = 0; i < count; ++i)
      outline.levels[axis].push_back({.name = std::string(1, "SDE"[axis]) + std::to_string(i)});
  }
  outline.projects.assign(outline.count(kDesign), std::vector<double>(kYears));
  outline.least_escapement.assign(outline.count(kScenario), 65'000);
  outline.least_harvest.assign(outline.count(kScenario), kMissing);
  outline.scoring.rank_by = std::array{"mean_harvest", "mean_error", "below_goal"}[whole(3)];
  Results results(outline);
  results.replicates = outline.replicates;
  const size_t values = size_t{kYears} * outline.replicates;
  for (auto& truth : results.truth) {
    for (const auto& field : truth_fields(outline))
      (truth.*field.member).assign(field.by_year ? values : outline.replicates, 1);
  }
  for (auto& fits : results.fits) {
    for (const auto& field : fit_fields(outline))
      (fits.*field.member).resize(field.by_year ? values : outline.replicates);
    const double error = 0.1 + 0.1 * whole(3);
    const double harvest = 40'000 + 10'000 * whole(3) + whole(500);
    const double escapement = 70'000 + 15'000 * whole(3);
    for (size_t i = 0; i < values; ++i) {
      fits.reported_harvest[i] = harvest * between(0.8, 1.2);
      fits.true_escapement[i] = escapement * between(0.5, 1.5);
      fits.forecast[i] = fits.true_run[i] = fits.reported_harvest[i] + fits.true_escapement[i];
      fits.run[i] = fits.true_run[i] * (whole(3000) == 0 ? 50 : between(1 - error, 1 + error));
      fits.log_run_se[i] = 0.1;
    }
  }
  return {outline, results};
}

/// The terminal's text, with every run of white space as one space.
std::string on_one_line(const std::string& text) {
  auto words = split(replace_all(text, "\n", " "), ' ');
  std::erase(words, "");
  return join(words, " ") + " ";
}

/// How often each promise was put to the test.
struct Checked {
  int losses = 0;
  int flips = 0;
  int prices = 0;
  int changes = 0;
};

/// Reads the table `contrasts` by itself, and looks in the screen for what must be there.
void check_axis(const FinishedStudy& study, const std::string& screen, Axis axis,
                Checked& checked) {
  const Table& table = study.summary.table("contrasts");
  const std::string kind = kAxisNames[axis];
  const Measure measure = measure_named(study.scoring.rank_by);
  std::vector<std::pair<double, size_t>> losses;
  bool has_wild_loss = false;
  for (const Level& level : study.outline().levels[axis]) {
    const auto rows = [&](const std::string& of) {
      return rows_where(table, {{"compared", kind}, {kind, level.name}, {"measure", of}});
    };
    const auto own = rows(study.scoring.rank_by);
    const auto goal = rows("below_goal");
    std::map<std::string, int> verdicts;
    for (size_t i = 0; i < own.size(); ++i) {
      const std::string& verdict = table.text("shared_verdict", own[i]);
      ++verdicts[verdict];
      const bool costs_goal =
          table.text("verdict", goal[i]) == "worse" && table.number("difference", goal[i]) > 0.005;
      EXPECT_FALSE(measure == kMeanHarvest && costs_goal &&
                   table.text("verdict", own[i]) == "better");
      if (verdict == "better" && costs_goal) {
        ++checked.prices;
        // It is in the last column that says so, marked, or else under the table.
        EXPECT_TRUE(std::regex_search(
            screen, std::regex("%!|below the goal rises|Worse too:[^.]*Years below the goal")));
        EXPECT_THAT(screen, testing::AnyOf(HasSubstr("below"), HasSubstr("Years")));
      }
      if (verdict != "worse") continue;
      const double harm = info_of(measure).harm(table.number("baseline_mean", own[i]),
                                                table.number("mean", own[i]));
      has_wild_loss =
          has_wild_loss || harm < 0 || !table.text("dominant_replicates", own[i]).empty();
      losses.emplace_back(harm, own[i]);
    }
    if (verdicts["better"] == 0 || verdicts["worse"] == 0) continue;
    ++checked.flips;
    const std::string names = study.outline().count(axis) == 2 ? "" : " for [^.]*" + level.name;
    EXPECT_TRUE(std::regex_search(screen, std::regex("The verdict flips between cases" + names)))
        << level.name;
  }
  if (losses.empty() || has_wild_loss) return;
  ++checked.losses;
  const double largest = std::ranges::max(losses).first;
  EXPECT_TRUE(std::ranges::any_of(losses, [&](const auto& loss) {
    const std::string shown = " to " + value_text(table.number("mean", loss.second), measure) + " ";
    return loss.first > largest - 1e-9 && screen.find(shown) != std::string::npos;
  }));
}

void check_directions(const std::string& screen, Checked& checked) {
  const std::regex change(R"((rises|falls) from (-?[\d,.]*\d)%? to (-?[\d,.]*\d))");
  for (std::sregex_iterator found(screen.begin(), screen.end(), change), end; found != end;
       ++found, ++checked.changes) {
    const auto number = [&](int part) {
      return parse_number(replace_all((*found)[part], ",", "")).value_or(kMissing);
    };
    EXPECT_EQ((*found)[1] == "rises", number(3) > number(2));
  }
}

TEST(Scorecard, OneScreenShowsTheLargestLossEveryFlipAndThePriceOfAGain) {
  std::mt19937 random(1);  // NOLINT(cert-msc51-cpp)
  Checked checked;
  for (int i = 0; i < 100; ++i) {
    const ResultsInMemory results = random_results(random);
    const FinishedStudy study{results, results.outline().scoring, summarise(results)};
    const StudyAnswer answer = answer_study(study);
    const std::string text = summary_text(study, answer, 34, false);
    SCOPED_TRACE(text);
    EXPECT_THAT(answer.text.lead.size(), testing::AllOf(testing::Ge(1), testing::Le(3)));
    for (const Axis axis : {kDesign, kEstimator})
      check_axis(study, on_one_line(text), axis, checked);
    check_directions(on_one_line(text), checked);
    if (HasFailure()) return;
  }
  EXPECT_GT(checked.losses, 50);
  EXPECT_GT(checked.flips, 50);
  EXPECT_GT(checked.prices, 50);
  EXPECT_GT(checked.changes, 100);
}

TEST(Scorecard, AFindingMattersOnlyIfItIsClearAndLargeEnough) {
  const auto bias = [](double before, double after, Verdict verdict) {
    return Finding{.measure = kBias,
                   .before = before,
                   .after = after,
                   .change = {after - before, 0.001},
                   .verdict = verdict,
                   .on_shared_years = verdict};
  };
  EXPECT_TRUE(bias(0.01, -0.05, Verdict::worse).matters(Direction::loss));
  EXPECT_FALSE(bias(0.04, -0.05, Verdict::worse).matters(Direction::loss));
  EXPECT_FALSE(bias(0.01, -0.05, Verdict::not_distinguishable).matters(Direction::loss));
  EXPECT_TRUE(bias(-0.05, 0.01, Verdict::higher).matters(Direction::gain));
}

}  // namespace
}  // namespace runrecon
