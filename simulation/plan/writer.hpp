#pragma once

#include "simulation/plan/trials.hpp"

namespace runrecon::inline plan {

/// What the search found for one budget.
struct Shortlist {
  double budget = 0;
  std::vector<Schedule> finalists;  ///< best first
  std::vector<Schedule> ties;       ///< cheaper than the best
};

/// Turns the shortlists' fresh trials into tables and sentences. It leaves in each only the
/// finalists that keep to the limits there too.
Document describe_plans(const Study& study, const PlanTrials& search, const PlanTrials& fresh,
                        std::vector<Shortlist>& shortlists);

}  // namespace runrecon::inline plan
