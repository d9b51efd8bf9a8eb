#include "forecast/sampler/tables.hpp"

#include <fmt/format.h>

#include "support/statistics.hpp"
#include "support/text.hpp"

namespace runrecon::inline sampler {

CredibleInterval credible_interval(std::vector<double> draws) {
  return {quantile(draws, 0.5), quantile(draws, 0.025), quantile(draws, 0.975)};
}

Table chains_table(std::span<const NamedMixing> quantities, size_t draws,
                   const TransitionCounts& counts) {
  Table table{
      "chains",
      fmt::format("{} chains gave {} draws. Of their {} transitions, {} diverged and {} "
                  "reached the limit of tree depth.",
                  kChains, with_thousands(static_cast<double>(draws)),
                  with_thousands(counts.transitions), counts.divergences, counts.depth_limit_hits),
      {{"quantity", Style::text},
       {"r_hat"},
       {"effective_draws", Style::fish},
       {"tail_effective_draws", Style::fish}}};
  for (const auto& [quantity, mixing] : quantities)
    table.add_row({quantity, mixing.r_hat, mixing.effective_draws, mixing.tail_effective_draws});
  return table;
}

void number_draws(Table& draws) {
  Column chain{"chain", Style::count};
  Column iteration{"iteration", Style::count};
  const int length = static_cast<int>(draws.rows()) / kChains;
  for (int c = 1; c <= kChains; ++c) {
    for (int i = 1; i <= length; ++i) {
      chain.numbers.push_back(c);
      iteration.numbers.push_back(i);
    }
  }
  draws.columns.push_back(std::move(chain));
  draws.columns.push_back(std::move(iteration));
}

}  // namespace runrecon::inline sampler
