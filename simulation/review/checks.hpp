#pragma once

// The parts of a review. Each adds its own tables, findings and commands.

#include <optional>

#include "estimators/diagnostics/diagnostics.hpp"
#include "scenarios/study.hpp"
#include "simulation/review/review.hpp"

namespace runrecon::inline review {

inline constexpr std::array kSides{kOld, kNew};

inline std::string percent(double share) { return format_number(share, Style::percent); }

/// The verdict on `met_if_missed` where it rests on a handful of years.
inline constexpr const char* kTooFewMissed = "too few missed years";

// record.cpp: the two fits to the real record.
void compare_fits(Review& review);

// refits.cpp: the diagnostics, for both models.
void compare_starts(Review& review);
void compare_retros(Review& review);
void compare_leave_outs(Review& review);
void compare_predictions(Review& review);

/// Starting runs from half to twice the mean of these.
StartsOptions starts_around(const std::vector<double>& runs, int count);
/// The last unbroken series of the run estimates that either model uses, if there are earlier ones.
std::vector<int> recent_years(const Review& review);
/// Patterns that drop the estimates of those years.
std::vector<std::string> recent_drops(const Review& review);

// review_study.cpp: the simulated rivers.

/// The series that a model asks for and the data lack.
std::vector<std::string> lacking_series(const Model& model, const Dataset& data);
/// Composes `review.study` and reads it, or says why there can be none.
std::optional<Study> compose_study(Review& review);
/// What the simulated rivers cannot show about this change, or show too kindly.
void note_limits(Review& review, const Study& study);

// simulated.cpp: `advance` is told of finished replicates, and hears of each twice.
void simulate(Review& review, const Study& study, const std::function<void(int)>& advance);

// findings.cpp: sentences from the table `simulated`.
void judge_simulated(Review& review, const Study& study);

}  // namespace runrecon::inline review
