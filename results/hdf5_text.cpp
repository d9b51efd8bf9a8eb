#include "results/hdf5_text.hpp"

#include <hdf5.h>

#include <fstream>
#include <map>

#include "support/paths.hpp"

namespace runrecon::hdf5 {
namespace {

/// Of a part of the heap, and of each string in it.
constexpr std::uint64_t kHeaderBytes = 16;

[[noreturn]] void fail() { throw Hdf5Error("its text cannot be read"); }

std::uint64_t little_endian(std::string_view bytes, size_t first, size_t count) {
  std::uint64_t value = 0;
  while (count > 0) value = value << 8 | static_cast<unsigned char>(bytes.at(first + --count));
  return value;
}

/// The global heap, as section III.E of the HDF5 file format specification describes it.
class Heap {
 public:
  explicit Heap(const Handle& object) {
    const Handle file(H5Iget_file_id(object.id()), "the file");
    H5Pget_userblock(Handle(H5Fget_create_plist(file.id()), "the file").id(), &base_);
    std::string path(std::max<ssize_t>(H5Fget_name(file.id(), nullptr, 0), 0), '\0');
    H5Fget_name(file.id(), path.data(), path.size() + 1);
    stream_.open(as_path(path), std::ios::binary | std::ios::ate);
    if (!stream_) fail();
    size_ = stream_.tellg();
  }

  std::string text_at(std::string_view place) {
    const std::uint64_t length = little_endian(place, 0, 4);
    const std::uint64_t address = little_endian(place, 4, 8);
    if (length == 0) return "";
    if (!parts_.contains(address)) parts_[address] = read_part(base_ + address);
    const Part& part = parts_[address];
    const std::uint64_t number = little_endian(place, 12, 4);
    if (number >= part.places.size() || part.places[number].second != length) fail();
    return part.bytes.substr(part.places[number].first, length);
  }

 private:
  struct Part {
    std::string bytes;
    std::vector<std::pair<size_t, size_t>> places;  ///< start and length, by a string's number
  };

  std::string read(std::uint64_t first, std::uint64_t count) {
    if (first > size_ || count > size_ - first) fail();
    std::string bytes(count, '\0');
    stream_.seekg(static_cast<std::streamoff>(first));
    if (!stream_.read(bytes.data(), static_cast<std::streamsize>(count))) fail();
    return bytes;
  }

  Part read_part(std::uint64_t address) {
    const std::string header = read(address, kHeaderBytes);
    if (!header.starts_with("GCOL\x01")) fail();
    Part part{read(address, little_endian(header, 8, 8))};
    const std::string& bytes = part.bytes;
    for (size_t at = kHeaderBytes; at + kHeaderBytes <= bytes.size();) {
      const std::uint64_t number = little_endian(bytes, at, 2);
      const std::uint64_t length = little_endian(bytes, at + 8, 8);
      if (number == 0) break;  // the rest is free space
      at += kHeaderBytes;
      if (length > bytes.size() - at) fail();
      if (number >= part.places.size()) part.places.resize(number + 1);
      part.places[number] = {at, length};
      at += (length + 7) / 8 * 8;
    }
    return part;
  }

  std::ifstream stream_;
  hsize_t base_ = 0;
  std::uint64_t size_ = 0;
  std::map<std::uint64_t, Part> parts_;
};

/// The "conversion" of stored strings to their places, which leaves the bytes as they are.
herr_t keep_places(hid_t from, hid_t to, H5T_cdata_t* step, size_t /*count*/, size_t /*stride*/,
                   size_t /*background_stride*/, void* /*values*/, void* /*background*/,
                   hid_t /*transfer*/) {
  if (step->command != H5T_CONV_INIT) return 0;
  step->need_bkg = H5T_BKG_NO;
  return H5Tget_size(from) == sizeof(HeapPlace) && H5Tget_size(to) == sizeof(HeapPlace) ? 0 : -1;
}

}  // namespace

Handle heap_place_type() {
  Handle type(H5Tcreate(H5T_OPAQUE, sizeof(HeapPlace)), "string type");
  static const herr_t registered = [&] {
    const Handle text(H5Tcopy(H5T_C_S1), "string type");
    H5Tset_size(text.id(), H5T_VARIABLE);
    return H5Tregister(H5T_PERS_SOFT, "string to place", text.id(), type.id(), keep_places);
  }();
  if (registered < 0) fail();
  return type;
}

std::vector<std::string> read_heap(const Handle& object, std::span<const HeapPlace> places) {
  Heap heap(object);
  std::vector<std::string> texts;
  texts.reserve(places.size());
  for (const auto& place : places) texts.push_back(heap.text_at({place.data(), place.size()}));
  return texts;
}

std::uint32_t checksum(std::string_view text, std::uint32_t so_far) {
  constexpr std::uint32_t kPrime = 16777619U;
  for (const char c : text) so_far = (so_far ^ static_cast<unsigned char>(c)) * kPrime;
  return so_far * kPrime;
}

}  // namespace runrecon::hdf5
