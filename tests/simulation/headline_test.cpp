#include "results/report/words/headline.hpp"

#include <gmock/gmock.h>

#include <random>
#include <regex>

#include "scenarios/measure_list.hpp"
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

std::vector<size_t> rows_where(const Table& table,
                               const std::vector<std::pair<std::string, std::string>>& wanted) {
  std::vector<size_t> rows;
  for (size_t row = 0; row < table.rows(); ++row) {
    if (std::all_of(wanted.begin(), wanted.end(),
                    [&](const auto& one) { return table.text(one.first, row) == one.second; }))
      rows.push_back(row);
  }
  return rows;
}

/// All that is said of one level: its own paragraph, or else the list that names it.
std::string said_of(const std::vector<std::string>& sentences, const std::string& axis,
                    const std::string& name) {
  const std::string own = "With the " + axis + " " + name;
  for (const auto& sentence : sentences) {
    if (sentence.starts_with(own)) return sentence;
  }
  for (const auto& sentence : sentences) {
    if ((sentence.starts_with("There is") || sentence.starts_with("The verdict")) &&
        sentence.find(name) != std::string::npos)
      return sentence;
  }
  return "";
}

void check_axis(const FinishedStudy& study, const std::vector<std::string>& sentences, Axis axis) {
  const Table& table = study.summary.table("contrasts");
  const std::string kind = kAxisNames[axis];
  const Measure measure = find_measure(study.outline(), study.scoring.rank_by);
  std::pair<double, std::string> largest_loss;
  for (const Level& level : study.outline().levels[axis]) {
    const auto rows = [&](const std::string& of) {
      return rows_where(table, {{"compared", kind}, {kind, level.name}, {"measure", of}});
    };
    const std::string said = said_of(sentences, kind, level.name);
    const auto own = rows(study.scoring.rank_by);
    int gains = 0;
    int losses = 0;
    bool costs_goal = false;
    for (size_t i = 0; i < own.size(); ++i) {
      const std::string& verdict = table.text("shared_verdict", own[i]);
      const bool goal_is_worse = table.text("verdict", rows("below_goal")[i]) == "worse";
      EXPECT_FALSE(measure == kMeanHarvest && goal_is_worse &&
                   table.text("verdict", own[i]) == "better");
      gains += verdict == "better" ? 1 : 0;
      losses += verdict == "worse" ? 1 : 0;
      costs_goal = costs_goal || (verdict == "better" && goal_is_worse);
      if (verdict != "worse") continue;
      const bool is_opposite =
          (table.number("difference", own[i]) > 0) == (measure == kMeanHarvest);
      const bool is_wild = is_opposite || !table.text("dominant_replicates", own[i]).empty();
      largest_loss = std::max(
          largest_loss,
          {is_wild ? kInfinity : std::abs(table.number("difference", own[i])), level.name});
    }
    // The first change that is told must go the way of the verdicts.
    if (said.starts_with("With") && (gains > 0) != (losses > 0)) {
      EXPECT_EQ(said.find("rises") < said.find("falls"), (losses > 0) != (measure == kMeanHarvest))
          << said;
    }
    if (gains > 0 && losses > 0) {
      EXPECT_THAT(said, testing::AnyOf(HasSubstr("cannot settle"), HasSubstr("flips")));
    } else if (costs_goal) {
      EXPECT_THAT(said, testing::AnyOf(HasSubstr("below the goal rises"), HasSubstr("and a price"),
                                       testing::IsEmpty()));
    }
  }
  if (largest_loss.first > 0 && largest_loss.first < kInfinity) {
    EXPECT_THAT(said_of(sentences, kind, largest_loss.second), testing::StartsWith("With the"));
  }
}

TEST(Headline, NoRandomResultsGetAMisleadingOne) {
  std::mt19937 random(1);  // NOLINT(cert-msc51-cpp)
  const std::regex change(
      R"((rises|falls) (?:by [\d,]+ fish, )?from (-?[\d,.]*\d)%? to (-?[\d,.]*\d))");
  int changes = 0;
  for (int i = 0; i < 300; ++i) {
    const ResultsInMemory results = random_results(random);
    const FinishedStudy study{results, results.outline().scoring, summarise(results)};
    const auto sentences = headline(study);
    const std::string text = join(sentences, "\n");
    SCOPED_TRACE(text);
    EXPECT_THAT(text, testing::Not(HasSubstr("better")));
    for (const Axis axis : {kDesign, kEstimator}) check_axis(study, sentences, axis);
    for (std::sregex_iterator found(text.begin(), text.end(), change), end; found != end;
         ++found, ++changes) {
      const auto number = [&](int part) {
        return parse_number(replace_all((*found)[part], ",", "")).value_or(kMissing);
      };
      EXPECT_EQ((*found)[1] == "rises", number(3) > number(2));
    }
    if (HasFailure()) return;
  }
  EXPECT_GT(changes, 1000);
}

}  // namespace
}  // namespace runrecon
