#include <fmt/format.h>

#include <algorithm>

#include "results/report/report.hpp"
#include "simulation/summary.hpp"

namespace runrecon {

FinishedStudy finished_study(const ResultReader& file, const std::optional<Scoring>& scoring) {
  const Header& header = file.header();
  FinishedStudy study{file,
                      scoring.value_or(header.outline.scoring),
                      file.summary(),
                      header.shard.count == 1
                          ? ""
                          : fmt::format("shard {} of {}", header.shard.index, header.shard.count),
                      header.program,
                      header.command};
  const auto& columns = study.summary.table("contrasts").columns;
  const bool is_current = std::any_of(columns.begin(), columns.end(), [](const Column& column) {
    return column.name == "matters";
  });
  if (!is_current || study.scoring != header.outline.scoring)
    study.summary = summarise(file, study.scoring);
  return study;
}

std::string study_report(const ResultReader& file) { return study_report(finished_study(file)); }

}  // namespace runrecon
