#pragma once

// HDF5 lets one thread in at a time. So the library is only asked where a chunk lies, and any
// number of threads then read and check their chunks at once.

#include <cstdio>
#include <optional>

#include "results/hdf5.hpp"

namespace runrecon::hdf5 {

struct ChunkPlace {
  std::uint64_t address;
  size_t values;
};

/// The chunk that begins with these rows, if they are in one chunk of doubles with a checksum.
std::optional<ChunkPlace> find_chunk(const Handle& dataset, size_t first, size_t count,
                                     size_t width);

/// Reads a whole chunk. Returns false if it is not there or fails its checksum.
bool read_chunk(std::FILE* file, const ChunkPlace& place, std::vector<double>& out);

}  // namespace runrecon::hdf5
