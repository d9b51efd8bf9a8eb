#pragma once

#include "forecast/life_cycle/life_cycle.hpp"
#include "support/table.hpp"

namespace runrecon {

/// As `escapement_goal`, from the life-cycle model. Tables: `estimates`, `ranges`, `chains`,
/// `profile`, `broods`, `draws`. Throws InputError, with the cause, if the chains are not good.
Document life_cycle_goal(const LifeCycleData& data, const LifeCycleOptions& options = {});

}  // namespace runrecon
