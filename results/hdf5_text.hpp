#pragma once

// HDF5 keeps strings in a heap that has no checksum, and the library can crash or hang on a damaged
// one. So it is only asked where each string lies. The heap is read here, within bounds, and
// its callers compare the text with checksums of their own.

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "results/hdf5.hpp"

namespace runrecon::hdf5 {

/// A string as an attribute or dataset stores it: its length (4 bytes), the address of its part of
/// the heap (8), and its number there (4).
using HeapPlace = std::array<char, 16>;

/// The type to read strings as, to get a HeapPlace for each.
Handle heap_place_type();

/// The strings at these places in the file of `object`. Throws Hdf5Error if one is not there.
std::vector<std::string> read_heap(const Handle& object, std::span<const HeapPlace> places);

inline constexpr std::uint32_t kEmptyChecksum = 2166136261U;

/// The 32-bit FNV-1a hash of some strings, each ended by a zero byte, taken one string further.
std::uint32_t checksum(std::string_view text, std::uint32_t so_far = kEmptyChecksum);

}  // namespace runrecon::hdf5
