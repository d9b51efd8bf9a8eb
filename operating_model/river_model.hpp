#pragma once

#include <memory>

#include "operating_model/population.hpp"
#include "operating_model/programme.hpp"

namespace runrecon {

/// Which replicate of which scenario a river is asked for.
struct RiverDraw {
  const Record& record;
  const Scenario& scenario;
  int last_year;
  Random random;
  int replicate;
};

/// One replicate of a river, whose harvests are decided a year at a time.
class LivingRiver {
 public:
  virtual ~LivingRiver() = default;
  /// The years that have been lived. Its `next_run` is in the river, and is yet to be fished.
  virtual const Truth& truth() const = 0;
  /// Takes this many fish, or the scenario's own harvest if that is missing, and observes the year.
  virtual void live_year(double fish) = 0;
};

/// A kind of river. Threads may use one at the same time.
class RiverModel {
 public:
  virtual ~RiverModel() = default;
  /// Under the scenario's own harvest.
  virtual Truth truth(const RiverDraw& draw) const = 0;
  /// All that a programme observes of that truth, before any random loss. An observation must not
  /// depend on which others are planned, since designs share one sample.
  virtual Dataset sample(const RiverDraw& draw, const Programme& programme,
                         const Truth& truth) const = 0;
  /// For a scenario with `management`, which a kind without a life cycle refuses when it is read.
  /// The observations replace the entries of `plan`, which must not move.
  virtual std::unique_ptr<LivingRiver> start(const RiverDraw& /*draw*/,
                                             const Programme& /*programme*/,
                                             Dataset& /*plan*/) const {
    return nullptr;
  }
  /// For a kind that is itself drawn by the study's seed: the same, from another.
  virtual std::shared_ptr<const RiverModel> reseeded(int /*seed*/) const { return nullptr; }
};

/// The river of age-structured stocks.
const RiverModel& stock_river();
/// Such a river, from a population that stands in its first year.
std::unique_ptr<LivingRiver> live(Population population, const Scenario& scenario,
                                  const Programme& programme, const Random& random, Dataset& plan);

}  // namespace runrecon
