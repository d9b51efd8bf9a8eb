#pragma once

#include "support/settings.hpp"

namespace runrecon {

/// A scenario's table laid over the study's `operating_model` (which may be null), and both over
/// the preset that either names. The result has no key `preset`. Throws InputError.
Setting complete_scenario(const Setting& own, const Setting* shared);

}  // namespace runrecon
