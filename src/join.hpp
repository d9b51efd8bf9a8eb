#pragma once

#include <string>
#include <vector>

#include "results/store.hpp"
#include "src/workspace.hpp"

namespace runrecon::inline driver {

/// A result file, and the replicates that it holds.
struct Piece {
  std::string path;
  int first = 0;
  int last = 0;
};

/// Appends a piece's replicates and failures to the file that is being written.
void copy_piece(const Piece& piece, ResultWriter& writer);

/// The disk space that a file of this many replicates takes.
double file_bytes(const Outline& outline, int replicates);

/// Joins the shards of one study, given in any order, into the file that a single run would have
/// written. Throws InputError for overlaps, missing shards, and shards of different studies or
/// of different plausible rivers. Returns notes for the user.
std::vector<std::string> merge_shards(const std::vector<std::string>& shards,
                                      const std::string& output, bool force,
                                      const std::string& command);

}  // namespace runrecon::inline driver
