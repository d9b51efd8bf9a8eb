#include <hdf5_hl.h>

#include <algorithm>

#include "results/hdf5_calls.hpp"
#include "results/hdf5_text.hpp"

namespace runrecon::hdf5 {
namespace {

constexpr const char* kColumnChecksums = "checksums";  ///< see docs/reference/hdf5-format.md
constexpr size_t kRowsPerChecksum = 1024;

using Shape = std::array<hsize_t, 2>;

/// The second extent is 1 for a dataset of one dimension.
Shape shape_of(const Handle& dataset) {
  quiet();
  const Handle space(H5Dget_space(dataset.id()), "dataset");
  Shape shape{0, 1};
  if (H5Sget_simple_extent_ndims(space.id()) > 2)
    throw Hdf5Error("a dataset has too many dimensions");
  H5Sget_simple_extent_dims(space.id(), shape.data(), nullptr);
  return shape;
}

/// The spaces, in memory and in the file, of some whole rows.
std::pair<Handle, Handle> select_rows(const Handle& dataset, size_t first, const Shape& count) {
  Handle in_file(H5Dget_space(dataset.id()), "dataset");
  const Shape start{first, 0};
  check(H5Sselect_hyperslab(in_file.id(), H5S_SELECT_SET, start.data(), nullptr, count.data(),
                            nullptr),
        "rows");
  Handle in_memory(
      H5Screate_simple(H5Sget_simple_extent_ndims(in_file.id()), count.data(), nullptr), "rows");
  return {std::move(in_memory), std::move(in_file)};
}

/// Unless told of a smaller need, the library clears a megabyte for every conversion of types.
Handle transfer_of(const Shape& count) {
  constexpr size_t kWidestValue = 16;
  Handle list = property_list(H5P_DATASET_XFER);
  H5Pset_buffer(list.id(), std::min<size_t>(count[0] * count[1], 1U << 16U) * kWidestValue, nullptr,
                nullptr);
  return list;
}

void append_values(const Handle& dataset, hid_t type, const void* values, size_t count) {
  if (count == 0) return;
  const Shape before = shape_of(dataset);
  const Shape added{count / before[1], before[1]};
  const Shape after{before[0] + added[0], before[1]};
  check(H5Dset_extent(dataset.id(), after.data()), "extending a dataset");
  const auto [memory, file] = select_rows(dataset, before[0], added);
  check(H5Dwrite(dataset.id(), type, memory.id(), file.id(), transfer_of(added).id(), values),
        "writing a dataset");
}

void check_filters(const Handle& dataset) {
  const Handle creation(H5Dget_create_plist(dataset.id()), "dataset");
  for (int i = 0; i < H5Pget_nfilters(creation.id()); ++i) {
    std::array<char, 64> name{};
    const H5Z_filter_t filter = H5Pget_filter2(creation.id(), i, nullptr, nullptr, nullptr,
                                               name.size() - 1, name.data(), nullptr);
    if (filter < 0 || H5Zfilter_avail(filter) > 0) continue;
    throw MissingFilter(filter == H5Z_FILTER_DEFLATE ? "gzip"
                        : name[0] != 0               ? name.data()
                                                     : std::to_string(filter));
  }
}

void read_values(const Handle& dataset, hid_t type, size_t first, const Shape& count,
                 void* values) {
  const Shape shape = shape_of(dataset);
  if (first + count[0] > shape[0] || count[1] != shape[1])
    throw Hdf5Error("a dataset has the wrong shape");
  if (count[0] == 0) return;
  const auto [memory, file] = select_rows(dataset, first, count);
  try {
    check(H5Dread(dataset.id(), type, memory.id(), file.id(), transfer_of(count).id(), values),
          "reading a dataset");
  } catch (const Hdf5Error&) {
    check_filters(dataset);
    throw;
  }
}

std::vector<std::string> read_strings(const Handle& dataset, size_t first, size_t count) {
  const Handle type(H5Dget_type(dataset.id()), "dataset");
  if (const size_t size = fixed_size(type); size > 0) {
    std::string bytes(count * size, '\0');
    read_values(dataset, type.id(), first, {count, 1}, bytes.data());
    std::vector<std::string> texts(count);
    for (size_t i = 0; i < count; ++i)
      texts[i] = unpadded(std::string_view(bytes).substr(i * size, size), type);
    return texts;
  }
  std::vector<HeapPlace> places(count);
  read_values(dataset, heap_place_type().id(), first, {count, 1}, places.data());
  return read_heap(dataset, places);
}

}  // namespace

Handle create_dataset(const Handle& file, const std::string& path, Type type, size_t width,
                      size_t chunk_rows) {
  quiet();
  const int rank = width == 0 ? 1 : 2;
  const Shape empty{0, width};
  const Shape most{H5S_UNLIMITED, width};
  const Shape chunk{chunk_rows, width};
  const Handle space(H5Screate_simple(rank, empty.data(), most.data()), path);
  const Handle creation = property_list(H5P_DATASET_CREATE);
  H5Pset_chunk(creation.id(), rank, chunk.data());
  H5Pset_obj_track_times(creation.id(), false);
  if (type != Type::text) H5Pset_fletcher32(creation.id());
  const Handle text = text_type();
  const hid_t stored = type == Type::text   ? text.id()
                       : type == Type::real ? H5T_IEEE_F64LE
                                            : H5T_STD_I32LE;
  const Handle links = link_creation();
  return {H5Dcreate2(file.id(), path.c_str(), stored, space.id(), links.id(), creation.id(),
                     H5P_DEFAULT),
          path};
}

size_t row_count(const Handle& dataset) { return shape_of(dataset)[0]; }

void append(const Handle& dataset, std::span<const double> values) {
  append_values(dataset, H5T_NATIVE_DOUBLE, values.data(), values.size());
}

void append(const Handle& dataset, std::span<const std::string> values) {
  std::vector<const char*> texts;
  auto sums = read_checksums(dataset, kColumnChecksums);
  size_t row = row_count(dataset);
  for (const auto& value : values) {
    texts.push_back(value.c_str());
    if (row++ % kRowsPerChecksum == 0) sums.push_back(kEmptyChecksum);
    sums.back() = checksum(texts.back(), sums.back());
  }
  write_checksums(dataset, kColumnChecksums, sums);
  append_values(dataset, text_type().id(), texts.data(), texts.size());
}

void read_rows(const Handle& dataset, size_t first, size_t count, size_t width,
               std::vector<double>& out) {
  out.resize(count * width);
  read_values(dataset, H5T_NATIVE_DOUBLE, first, {count, width}, out.data());
}

// Reads whole blocks, since each has one checksum, and keeps the rows asked for.
std::vector<std::string> read_texts(const Handle& dataset, size_t first, size_t count) {
  if (count == 0) return {};
  const size_t start = first / kRowsPerChecksum * kRowsPerChecksum;
  const size_t blocks_end = ((first + count - 1) / kRowsPerChecksum + 1) * kRowsPerChecksum;
  auto texts = read_strings(dataset, start,
                            std::clamp(row_count(dataset), first + count, blocks_end) - start);
  const auto sums = read_checksums(dataset, kColumnChecksums);
  for (size_t block = 0; block < texts.size() && !sums.empty(); block += kRowsPerChecksum) {
    std::uint32_t sum = kEmptyChecksum;
    for (size_t i = block; i < std::min(block + kRowsPerChecksum, texts.size()); ++i)
      sum = checksum(texts[i], sum);
    if (sum != sums.at((start + block) / kRowsPerChecksum))
      throw Hdf5Error("a column of text fails its checksum");
  }
  texts.erase(texts.begin(), texts.begin() + static_cast<std::ptrdiff_t>(first - start));
  texts.resize(count);
  return texts;
}

// H5DSattach_scale rewrites a scale's whole list of users for each new one, which takes minutes
// for thousands of arrays. So the two attributes of the dimension scale specification are written
// here, once each.
void attach_scales(const Handle& file, const std::array<std::string, 2>& names,
                   const std::vector<Handle>& arrays) {
  const auto reference_to = [](const Handle& object) {
    hobj_ref_t reference = 0;
    check(H5Rcreate(&reference, object.id(), ".", H5R_OBJECT, -1), "reference");
    return reference;
  };
  const std::array scales{open(file, names[0]), open(file, names[1])};
  std::array references{reference_to(scales[0]), reference_to(scales[1])};
  const std::array<hvl_t, 2> by_axis{{{1, references.data()}, {1, references.data() + 1}}};
  const Handle list_type(H5Tvlen_create(H5T_STD_REF_OBJ), "scales");
  struct User {
    hobj_ref_t dataset;
    int dimension;
  };
  std::array<std::vector<User>, 2> users;
  for (const auto& array : arrays) {
    const int rank = H5Sget_simple_extent_ndims(Handle(H5Dget_space(array.id()), "dataset").id());
    write_attribute(array, DIMENSION_LIST, list_type.id(), by_axis.data(), rank);
    for (int axis = 0; axis < rank; ++axis) {
      check(H5DSset_label(array.id(), axis, names.at(axis).c_str()), names.at(axis));
      users.at(axis).push_back({reference_to(array), axis});
    }
  }
  const Handle user_type(H5Tcreate(H5T_COMPOUND, sizeof(User)), "scales");
  H5Tinsert(user_type.id(), "dataset", offsetof(User, dataset), H5T_STD_REF_OBJ);
  H5Tinsert(user_type.id(), "dimension", offsetof(User, dimension), H5T_NATIVE_INT);
  for (size_t axis = 0; axis < scales.size(); ++axis) {
    check(H5DSset_scale(scales[axis].id(), names[axis].c_str()), names[axis]);
    write_attribute(scales[axis], REFERENCE_LIST, user_type.id(), users[axis].data(),
                    users[axis].size());
  }
}

}  // namespace runrecon::hdf5
