#pragma once

// What draws of a Ricker curve say of a goal, whichever method made them.

#include <string>
#include <vector>

#include "forecast/spawner_recruit.hpp"
#include "support/table.hpp"

namespace runrecon::inline goals {

/// Of the values that are present; missing where they leave it unbounded.
double bounded_quantile(std::vector<double> values, double probability);

/// The curve whose reference points make the goal. Without the bias correction they are those of
/// the median return, which is the mean return of a curve that has no scatter.
RickerFit goal_curve(const RickerFit& curve, bool bias_correction);

/// Whole fish, unless a table of this size must be in thousands or millions.
Style fish_style(double typical);
/// A number of fish for a sentence.
std::string fish_text(double fish);

/// The table `profile`, whose yields and returns are those of `curve`.
Table yield_profile(const RickerFit& curve, const std::vector<RickerFit>& draws,
                    double most_spawners);
/// The table `ranges`.
Table yield_ranges(const Table& profile);

/// What any method says of a goal before its tables.
struct GoalSummary {
  double s_msy = kMissing;
  double lower = kMissing;
  double upper = kMissing;  ///< missing if there is no upper limit
  std::string method;       ///< as a noun, such as "least squares on 30 broods"
  bool bias_correction = true;
  double other_s_msy = kMissing;  ///< with the opposite choice of that
  double fewest_spawners = kMissing;
  double most_spawners = kMissing;
};

/// Gives a document that has the table `ranges` its lead and the fact `bias_correction`. It warns
/// if the escapements that were seen are too narrow, or do not reach S_MSY.
void open_goal(const GoalSummary& goal, Document& document);

}  // namespace runrecon::inline goals
