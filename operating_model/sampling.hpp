#pragma once

#include "operating_model/population.hpp"
#include "operating_model/programme.hpp"

namespace runrecon {

/// What a programme observes of the truth, in whole fish. A count that rounds to zero is "not
/// observed", as it would be in the agency's files.
Dataset sample(const Programme& programme, const Scenario& scenario, const Truth& truth,
               const Random& random);

/// The same before anything is lost at random.
Dataset sample_all(const Programme& programme, const Scenario& scenario, const Truth& truth,
                   const Random& random);

/// Fills in the harvest columns and the weekly catches of a copy of the plan.
/// Returns the true harvest below the sonar, by year.
std::vector<double> sample_harvest(const Programme& programme, const Scenario& scenario,
                                   const Truth& truth, const Random& random, Dataset& data);

}  // namespace runrecon
