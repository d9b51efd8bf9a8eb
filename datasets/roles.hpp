#pragma once

#include <array>
#include <string>
#include <vector>

namespace runrecon {

/// What a column is for. Each has a row in `kRoles`.
enum class Role {
  harvest,               ///< part of the year's harvest; above the sonar, if there is one
  harvest_below_sonar,   ///< part of the year's harvest, taken below the sonar
  subtotal_below_sonar,  ///< fish taken below the sonar that another harvest column holds too
  run_estimate,          ///< the total run, with a standard error
  passage_estimate,      ///< the fish that pass the sonar site, with a standard error
  sonar,                 ///< the sonar's own count of that passage
  escapement_index,      ///< a project's count of part of the escapement
  ignored,
  run_index,            ///< a number in proportion to the total run, such as an annual CPUE
  escapement_estimate,  ///< a share of the escapement, with a standard error
};

/// The roles as river files spell them, in the order of the enumeration.
const std::vector<std::string>& role_names();

/// The fish that a column measures.
enum class Measured {
  nothing,
  harvest,
  run,
  passage,     ///< the run less the harvest below the sonar
  escapement,  ///< the whole river's, or a constant share of it
  tributary,   ///< one stock's escapement
};

/// What the rest of the program needs to know of a role.
struct RoleTraits {
  const char* key;     ///< as river files spell it
  const char* plural;  ///< for people
  Measured measures;
  /// It comes with yearly standard errors. Other observations take their error from the model.
  bool own_errors = false;
  /// Its numbers are the fish themselves, so it sets the run's scale. Others need a scaler.
  bool sets_scale = false;
  /// It is a project or an estimate, which a design may schedule or close and a plan may price.
  bool monitored = false;
  /// Its unit is fish, so a simulated value is whole and a fraction looks like a slip.
  bool in_fish = true;
};

/// In the order of the enumeration.
// clang-format off
inline constexpr std::array<RoleTraits, 10> kRoles{{
  // key                   plural                  measures              errors scale  monitored fish
  {"harvest",              "harvests",             Measured::harvest,    false, false, false, true},
  {"harvest_below_sonar",  "harvests",             Measured::harvest,    false, false, false, true},
  {"subtotal_below_sonar", "subtotals",            Measured::nothing,    false, false, false, true},
  {"run_estimate",         "run estimates",        Measured::run,        true,  true,  true,  true},
  {"passage_estimate",     "passage estimates",    Measured::passage,    true,  true,  true,  true},
  {"sonar",                "sonar counts",         Measured::passage,    true,  false, true,  true},
  {"escapement_index",     "counts",               Measured::tributary,  false, false, true,  true},
  {"ignored",              "ignored columns",      Measured::nothing,    false, false, false, true},
  {"run_index",            "run indices",          Measured::run,        false, false, true,  false},
  {"escapement_estimate",  "escapement estimates", Measured::escapement, true,  false, true,  true},
}};
// clang-format on

constexpr const RoleTraits& traits_of(Role role) { return kRoles[static_cast<size_t>(role)]; }

}  // namespace runrecon
