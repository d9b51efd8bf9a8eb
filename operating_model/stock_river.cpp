#include "operating_model/observer.hpp"
#include "operating_model/river_model.hpp"
#include "operating_model/sampling.hpp"

namespace runrecon {
namespace {

struct LivingStocks final : LivingRiver {
  LivingStocks(Population start, const Scenario& scenario, const Programme& programme,
               const Random& random, Dataset& plan)
      : stocks(std::move(start)),
        observer(programme, scenario, random, plan),
        max_rate(scenario.management.max_rate) {}

  const Truth& truth() const override { return stocks.truth(); }
  void live_year(double fish) override {
    stocks.step(present(fish) ? stocks.rate_for(fish, max_rate) : stocks.scheduled_rate());
    observer.observe_year(truth(), truth().run.size() - 1);
  }

  Population stocks;
  Observer observer;
  double max_rate;
};

struct StockRiver final : RiverModel {
  Truth truth(const RiverDraw& draw) const override {
    return simulate_truth(draw.record, draw.scenario, draw.last_year, draw.random);
  }
  Dataset sample(const RiverDraw& draw, const Programme& programme,
                 const Truth& truth) const override {
    return sample_all(programme, draw.scenario, truth, draw.random);
  }
  std::unique_ptr<LivingRiver> start(const RiverDraw& draw, const Programme& programme,
                                     Dataset& plan) const override {
    return live({draw.record, draw.scenario, draw.last_year, draw.random}, draw.scenario, programme,
                draw.random, plan);
  }
};

}  // namespace

const RiverModel& stock_river() {
  static const StockRiver river;
  return river;
}

std::unique_ptr<LivingRiver> live(Population population, const Scenario& scenario,
                                  const Programme& programme, const Random& random, Dataset& plan) {
  return std::make_unique<LivingStocks>(std::move(population), scenario, programme, random, plan);
}

}  // namespace runrecon
