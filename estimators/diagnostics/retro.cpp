#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "estimators/cautions.hpp"
#include "estimators/diagnostics/diagnostics.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"

namespace runrecon {

Document diagnose_retro(const Dataset& data, const Model& model, int peels) {
  if (peels < 1 || peels >= data.year_count()) {
    throw InputError(data.name, fmt::format("the number of peels must be from 1 to {}, not {}",
                                            data.year_count() - 1, peels));
  }
  const auto last_of = [&](int peel) { return data.year_count() - 1 - peel; };
  std::vector<Fit> fits(peels + 1);
  fits[0] = reference_fit(data, model);
  tbb::parallel_for(1, peels + 1, [&](int peel) {
    fits[peel] = fit(data.up_to(data.years[last_of(peel)]), model);
  });

  Table summary{"peels",
                "Each peel's last run beside the same year's run from all the data.",
                {{"peel", Style::count},
                 {"last_year", Style::year},
                 {"run", Style::fish},
                 {"full_run", Style::fish},
                 {"relative_difference", Style::percent},
                 {"status", Style::text}}};
  Table runs{"runs",
             "The runs of each peel; peel 0 has all the data.",
             {{"peel", Style::count}, {"year", Style::year}, {"run", Style::fish}}};
  const auto signed_percent = [](double share) {
    return std::abs(share) < 5e-4 ? "less than 0.1%" : fmt::format("{:+.1f}%", 100 * share);
  };
  Moments rho;
  std::pair<double, int> largest{0, data.years.back() - 1};
  for (int peel = 0; peel <= peels; ++peel) {
    const Fit& peeled = fits[peel];
    const int last = last_of(peel);
    const auto run = [&](int y) { return is_scored(peeled.status) ? peeled.run[y] : kMissing; };
    for (int y = 0; y <= last; ++y) runs.add_row({peel, data.years[y], run(y)});
    if (peel == 0) continue;
    const double difference = run(last) / fits[0].run[last] - 1;
    rho.add(difference);
    if (std::abs(difference) > std::abs(largest.first)) largest = {difference, data.years[last]};
    summary.add_row({peel, data.years[last], run(last), fits[0].run[last], difference,
                     status_name(peeled.status)});
  }
  Document document = diagnostic_document("Retrospective analysis", data, model);
  document.notes.append(fit_warnings(data, fits[0]));
  document.lead.push_back(rho.count() == 0
                              ? "No peel gave an estimate of its last year."
                              : fmt::format("A year's first estimate differed from today's by "
                                            "{} on average, which is Mohn's rho, "
                                            "over {} of {} peels.",
                                            signed_percent(rho.mean()), rho.count(), peels));
  if (rho.count() > 1) {
    document.lead.push_back(fmt::format("The largest difference was {}, in {}.",
                                        signed_percent(largest.first), largest.second));
  }
  document.facts.emplace_back("mohns_rho", rho.mean());
  document.facts.emplace_back("peels_used", rho.count());
  document.tables = {summary, runs};
  return document;
}

}  // namespace runrecon
