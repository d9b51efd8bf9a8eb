#include <fmt/format.h>

#include "results/report/report.hpp"

namespace runrecon {

FinishedStudy finished_study(const ResultReader& file) {
  const Header& header = file.header();
  return {file, file.summary(),
          header.shard.count == 1
              ? ""
              : fmt::format("shard {} of {}", header.shard.index, header.shard.count),
          header.program, header.command};
}

std::string study_report(const ResultReader& file) { return study_report(finished_study(file)); }

}  // namespace runrecon
