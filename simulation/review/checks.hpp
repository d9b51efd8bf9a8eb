#pragma once

// The parts of a review. Each adds its own tables, findings and commands.

#include <optional>

#include "estimators/diagnostics/diagnostics.hpp"
#include "scenarios/study.hpp"
#include "simulation/review/review.hpp"

namespace runrecon::inline review {

inline constexpr std::array kSides{kOld, kNew};

inline std::string percent(double share) { return format_number(share, Style::percent); }

// steps.cpp: the change, one step at a time.
void find_steps(Review& review);
void simulate_steps(Review& review, const Study& study);
Table steps_table(const Review& review);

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

// study_file.cpp: the simulated rivers.

/// The series that a model asks for and the data lack.
std::vector<std::string> lacking_series(const Model& model, const Dataset& data);
/// Composes `review.study` and reads it, or says why there can be none.
std::optional<Study> compose_study(Review& review);
/// The series that either model asks for and the record lacks, with the years that the study adds.
std::vector<std::pair<std::string, std::vector<int>>> added_series(const Review& review);
/// Whether the models take the size of the runs from different series.
bool differ_in_scale(const Review& review);
int first_recent_year(const Dataset& data);
inline constexpr int kFullReplicates = 400;

// limits.cpp: what the simulated rivers cannot show about this change, or show too kindly.
void note_limits(Review& review, const Study& study);

// simulated.cpp: `advance` is told of finished replicates, and hears of each twice.
void simulate(Review& review, const Study& study, const std::function<void(int)>& advance);

// remarks.cpp: sentences from the scorecard.
void remark_on_simulated(Review& review, const Study& study);
/// It marks the cases that they quote, so that the scorecard shows those.
std::vector<std::string> opening_sentences(Review& review);

}  // namespace runrecon::inline review
