#include "src/join.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "results/store.hpp"
#include "scenarios/rivers/stored_rivers.hpp"
#include "support/error.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace runrecon::inline driver {
namespace {

void check_complete(const std::vector<Piece>& pieces, const std::vector<Shard>& shards,
                    int replicates) {
  std::vector<std::string> gaps;
  int next = 1;
  for (size_t i = 0; i <= pieces.size(); ++i) {
    const int first = i < pieces.size() ? pieces[i].first : replicates + 1;
    if (first < next) {
      throw InputError(fmt::format("{} and {} overlap: both hold replicate {}", pieces[i - 1].path,
                                   pieces[i].path, first));
    }
    if (first > next) gaps.push_back(fmt::format("{}-{}", next, first - 1));
    if (i < pieces.size()) next = pieces[i].last + 1;
  }
  if (gaps.empty()) return;
  std::set<int> given;
  for (const auto& shard : shards) given.insert(shard.index);
  std::vector<std::string> missing;
  for (int index = 1; index <= shards[0].count && missing.size() < 100; ++index) {
    if (!given.contains(index)) missing.push_back(fmt::format("{}/{}", index, shards[0].count));
  }
  const bool one_split = std::all_of(shards.begin(), shards.end(), [&](const Shard& shard) {
    return shard.count == shards[0].count;
  });
  throw InputError(fmt::format(
      "missing {}replicates {}",
      one_split && !missing.empty() ? "shard " + join(missing, ", shard ") + ", with " : "",
      join(gaps)));
}

}  // namespace

double file_bytes(const Outline& outline, int replicates) {
  // Each cell's datasets and summaries take some room, however few replicates there are.
  const double fixed =
      200'000 + outline.cells() * (8000 + 250.0 * static_cast<double>(outline.years.size()));
  return fixed + 1.02 * static_cast<double>(bytes_per_replicate(outline)) *
                     (replicates + slice_size(outline));
}

void copy_piece(const Piece& piece, ResultWriter& writer) {
  const ResultReader reader(piece.path);
  reader.for_each_slice([&](Results& slice) { writer.append(slice); });
  reader.for_each_failures([&](const std::vector<Failure>& failures) {
    writer.append_failures(failures);
    return true;
  });
}

std::vector<std::string> merge_shards(const std::vector<std::string>& shards,
                                      const std::string& output, bool force,
                                      const std::string& command) {
  check_can_replace(output, force);
  Header header = ResultReader(shards.at(0)).header();
  std::vector<Piece> pieces;
  std::vector<Shard> shares;
  std::set<std::string> versions;
  for (const auto& path : shards) {
    const ResultReader reader(path);
    auto lines = study_differences(header.outline, reader.outline());
    if (reader.outline().replicates != header.outline.replicates) {
      lines.push_back(fmt::format("replicates: {} there, {} here", header.outline.replicates,
                                  reader.outline().replicates));
    }
    if (!lines.empty()) {
      throw InputError(path, fmt::format("this is from a different study than {}:\n  {}", shards[0],
                                         join(lines, "\n  ")));
    }
    if (!have_same_draws(header.outline, reader.outline())) {
      throw InputError(
          path,
          fmt::format(
              "its plausible rivers differ from those of {0}, as they can when another release or "
              "another kind of machine drew them. Run this shard again with --force --rivers-from "
              "{0}",
              shards[0]));
    }
    if (reader.first() == 1) header = reader.header();
    pieces.push_back({path, reader.first(), reader.last()});
    shares.push_back(reader.header().shard);
    versions.insert(reader.header().program);
  }
  std::stable_sort(pieces.begin(), pieces.end(),
                   [](const Piece& a, const Piece& b) { return a.first < b.first; });
  check_complete(pieces, shares, header.outline.replicates);

  const Workspace workspace(output);
  check_can_replace(output, force);
  workspace.require_space(file_bytes(header.outline, header.outline.replicates));
  ResultWriter writer(workspace.unfinished_result(),
                      {.outline = header.outline, .command = command, .program = header.program});
  for (const auto& piece : pieces) copy_piece(piece, writer);
  writer.add_summary();
  writer.commit(output);
  if (versions.size() == 1) return {};
  return {
      fmt::format("The shards were made by different versions of runrecon ({}), so their "
                  "numbers may differ from those of a single run.",
                  join({versions.begin(), versions.end()}))};
}

}  // namespace runrecon::inline driver
