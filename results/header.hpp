#pragma once

#include <string>

#include "results/hdf5.hpp"
#include "scenarios/identity.hpp"

namespace runrecon {

/// The newest version of the result file's layout; docs/reference/hdf5-format.md describes it. A
/// study is written in the oldest that holds it: 2 for a closed loop, and 3 for plausible rivers or
/// first-published scores.
inline constexpr int kFormatVersion = 3;

const char* program_version();

/// One of `count` equal, consecutive shares of a study's replicates. Both count from 1.
struct Shard {
  int index = 1;
  int count = 1;

  /// Throws InputError unless this is one of the shards, and none is empty.
  void check(int replicates) const;
  int first(int replicates) const { return end_of(index - 1, replicates) + 1; }
  int last(int replicates) const { return end_of(index, replicates); }
  int end_of(std::int64_t shard, int replicates) const {
    return static_cast<int>(shard * replicates / count);
  }
};

/// What a result file says about itself.
struct Header {
  Outline outline;
  Shard shard;
  int first_replicate = 1;
  std::string command;  ///< that made the file
  std::string program = program_version();
};

void write_header(const hdf5::Handle& file, const Header& header);
/// Throws InputError for a file of a later format or of another program.
Header read_header(const hdf5::Handle& file, const std::string& path);

}  // namespace runrecon
