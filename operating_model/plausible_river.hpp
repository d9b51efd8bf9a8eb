#pragma once

#include "datasets/drawn_river.hpp"
#include "operating_model/river_model.hpp"

namespace runrecon::inline operating_model {

/// Rivers that the record allows, continued from its last year. Replicates take them in turn.
class PlausibleRivers : public RiverModel {
 public:
  /// With a real past, the record's years keep the real data. Otherwise they keep only the drawn
  /// runs and the real harvests.
  PlausibleRivers(DrawnRivers drawn, bool real_past)
      : drawn_(std::move(drawn)), real_past_(real_past) {}

  const DrawnRivers& drawn() const { return drawn_; }
  bool has_real_past() const { return real_past_; }
  Truth truth(const RiverDraw& draw) const override;
  Dataset sample(const RiverDraw& draw, const Programme& programme,
                 const Truth& truth) const override;
  std::unique_ptr<LivingRiver> start(const RiverDraw& draw, const Programme& programme,
                                     Dataset& plan) const override;

 private:
  const DrawnRiver& river_of(const RiverDraw& draw) const {
    return drawn_.rivers[(draw.replicate - 1) % drawn_.rivers.size()];
  }

  DrawnRivers drawn_;
  bool real_past_;
};

}  // namespace runrecon::inline operating_model
