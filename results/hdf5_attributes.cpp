#include "results/hdf5_calls.hpp"
#include "results/hdf5_text.hpp"

namespace runrecon::hdf5 {
namespace {

constexpr const char* kChecksumOf = "checksum.";  ///< see docs/reference/hdf5-format.md

void read_attribute(const Handle& object, const std::string& name, hid_t type, void* value) {
  const Handle attribute(H5Aopen(object.id(), name.c_str(), H5P_DEFAULT), "attribute " + name);
  const Handle space(H5Aget_space(attribute.id()), name);
  if (H5Sget_simple_extent_npoints(space.id()) != 1)
    throw Hdf5Error("attribute " + name + " is not one value");
  check(H5Aread(attribute.id(), type, value), "attribute " + name);
}

HeapPlace heap_place(const Handle& object, const std::string& name) {
  HeapPlace place{};
  read_attribute(object, name, heap_place_type().id(), place.data());
  return place;
}

std::uint32_t checksum_of(const HeapPlace& place) { return checksum({place.data(), place.size()}); }

}  // namespace

void write_attribute(const Handle& object, const std::string& name, hid_t type, const void* value,
                     hsize_t count) {
  const Handle space(count == 0 ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &count, nullptr),
                     name);
  const Handle attribute(
      H5Acreate2(object.id(), name.c_str(), type, space.id(), H5P_DEFAULT, H5P_DEFAULT), name);
  check(H5Awrite(attribute.id(), type, value), name);
}

size_t fixed_size(const Handle& type) {
  constexpr size_t kLargest = 1U << 24U;
  if (H5Tget_class(type.id()) != H5T_STRING || H5Tis_variable_str(type.id()) != 0) return 0;
  if (H5Tget_size(type.id()) > kLargest) throw Hdf5Error("a string is too long");
  return H5Tget_size(type.id());
}

std::string unpadded(std::string_view text, const Handle& type) {
  if (H5Tget_strpad(type.id()) == H5T_STR_SPACEPAD)
    return std::string(text.substr(0, text.find_last_not_of(' ') + 1));
  return std::string(text.substr(0, text.find('\0')));
}

std::vector<std::uint32_t> read_checksums(const Handle& object, const std::string& name) {
  if (!has_attribute(object, name)) return {};
  const Handle attribute(H5Aopen(object.id(), name.c_str(), H5P_DEFAULT), name);
  const Handle space(H5Aget_space(attribute.id()), name);
  std::vector<std::uint32_t> sums(H5Sget_simple_extent_npoints(space.id()));
  check(H5Aread(attribute.id(), H5T_NATIVE_UINT32, sums.data()), name);
  return sums;
}

void write_checksums(const Handle& object, const std::string& name,
                     const std::vector<std::uint32_t>& sums) {
  if (sums.empty()) return;
  if (has_attribute(object, name)) check(H5Adelete(object.id(), name.c_str()), name);
  const std::vector<double> values(sums.begin(), sums.end());
  write_attribute(object, name, H5T_NATIVE_DOUBLE, values.data(), values.size());
}

void set_attribute(const Handle& object, const std::string& name, const std::string& value) {
  const char* text = value.c_str();
  write_attribute(object, name, text_type().id(), &text);
  write_checksums(object, kChecksumOf + name,
                  {checksum_of(heap_place(object, name)), checksum(text)});
}

void set_attribute(const Handle& object, const std::string& name, int value) {
  write_attribute(object, name, H5T_NATIVE_INT32, &value);
}

void set_attribute(const Handle& object, const std::string& name, double value) {
  write_attribute(object, name, H5T_NATIVE_DOUBLE, &value);
}

bool has_attribute(const Handle& object, const std::string& name) {
  const htri_t found = H5Aexists(object.id(), name.c_str());
  check(found, name);
  return found > 0;
}

std::string text_attribute(const Handle& object, const std::string& name) {
  const Handle attribute(H5Aopen(object.id(), name.c_str(), H5P_DEFAULT), "attribute " + name);
  const Handle type(H5Aget_type(attribute.id()), name);
  if (std::string bytes(fixed_size(type), '\0'); !bytes.empty()) {
    read_attribute(object, name, type.id(), bytes.data());
    return unpadded(bytes, type);
  }
  const HeapPlace place = heap_place(object, name);
  std::string text = read_heap(object, {&place, 1})[0];
  // HDF5's own checksums cover the place. If it has moved, another program wrote this on purpose.
  const auto sums = read_checksums(object, kChecksumOf + name);
  if (sums.size() == 2 && sums[0] == checksum_of(place) && sums[1] != checksum(text))
    throw Hdf5Error("attribute " + name + " fails its checksum");
  return text;
}

double number_attribute(const Handle& object, const std::string& name) {
  double value = 0;
  read_attribute(object, name, H5T_NATIVE_DOUBLE, &value);
  return value;
}

}  // namespace runrecon::hdf5
