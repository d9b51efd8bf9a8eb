#include "results/hdf5_chunks.hpp"

#include <hdf5.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "support/platform/system.hpp"
#include "support/simd.hpp"

namespace runrecon::hdf5 {
namespace {

constexpr size_t kChecksumBytes = 4;
constexpr std::uint64_t kModulus = 65535;

/// Fletcher's two sums of 16-bit words. HDF5 takes the words as big-endian, which multiplies both
/// sums by 256.
RUNRECON_INLINE std::array<std::uint64_t, 2> fletcher_sums(const char* bytes, size_t words) {
  constexpr size_t kBlock = 256;  // so that 32 bits hold a block's sums
  std::uint64_t first = 0;
  std::uint64_t second = 0;
  for (size_t start = 0; start < words; start += kBlock) {
    const auto count = static_cast<int>(std::min(kBlock, words - start));
    std::uint32_t plain = 0;
    std::uint32_t weighted = 0;
    for (int i = 0; i < count; ++i) {
      std::uint16_t word = 0;
      std::memcpy(&word, bytes + 2 * (start + i), sizeof(word));
      plain += word;
      weighted += static_cast<std::uint32_t>(count - i) * word;
    }
    second = (second + count * first + weighted) % kModulus;
    first = (first + plain) % kModulus;
  }
  return {first * 256 % kModulus, second * 256 % kModulus};
}

}  // namespace

std::optional<ChunkPlace> find_chunk(const Handle& dataset, size_t first, size_t count,
                                     size_t width) {
  if (first + count > row_count(dataset)) return {};
  const Handle type(H5Dget_type(dataset.id()), "dataset");
  const Handle creation(H5Dget_create_plist(dataset.id()), "dataset");
  std::array<hsize_t, 2> chunk{1, 1};
  const std::array<hsize_t, 2> corner{first, 0};
  unsigned skipped_filters = 0;
  haddr_t address = 0;
  hsize_t bytes = 0;
  if (H5Tequal(type.id(), H5T_NATIVE_DOUBLE) <= 0 || H5Pget_nfilters(creation.id()) != 1 ||
      H5Pget_filter2(creation.id(), 0, nullptr, nullptr, nullptr, 0, nullptr, nullptr) !=
          H5Z_FILTER_FLETCHER32 ||
      H5Pget_chunk(creation.id(), 2, chunk.data()) < 1 || first % chunk[0] != 0 ||
      count > chunk[0] || width != chunk[1] ||
      H5Dget_chunk_info_by_coord(dataset.id(), corner.data(), &skipped_filters, &address, &bytes) <
          0 ||
      skipped_filters != 0 || bytes != chunk[0] * width * sizeof(double) + kChecksumBytes) {
    return {};
  }
  return ChunkPlace{address, chunk[0] * width};
}

bool read_chunk(std::FILE* file, const ChunkPlace& place, std::vector<double>& out) {
  const size_t size = place.values * sizeof(double);
  out.resize(place.values + 1);
  char* bytes = reinterpret_cast<char*>(out.data());
  if (!platform::read_at(file, place.address, {bytes, size + kChecksumBytes})) return false;
  std::array<std::uint16_t, 2> stored{};
  std::memcpy(stored.data(), bytes + size, kChecksumBytes);
  const auto sums = kernel([&] { return fletcher_sums(bytes, size / 2); });
  out.pop_back();
  return sums[0] == stored[0] % kModulus && sums[1] == stored[1] % kModulus;
}

}  // namespace runrecon::hdf5
