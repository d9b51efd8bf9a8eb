#include "results/hdf5.hpp"

#include <hdf5.h>
#include <hdf5_hl.h>

#include <algorithm>
#include <array>

#include "results/hdf5_text.hpp"
#include "support/files.hpp"

namespace runrecon::hdf5 {
namespace {

static_assert(std::is_same_v<hid_t, std::int64_t>);

#if defined(_WIN32) && H5_VERSION_GE(1, 14, 4)
#error "Paths go to HDF5 as UTF-8, which on Windows is only known to work up to HDF5 1.14.3"
#endif

// The attributes that hold the checksums of text; see docs/hdf5-format.md.
constexpr const char* kChecksumOf = "checksum.";
constexpr const char* kColumnChecksums = "checksums";
constexpr size_t kRowsPerChecksum = 1024;

/// The library prints errors unless each thread tells it not to. Its exit handler crashes on a
/// file that could not be closed, as on a full disk.
void quiet() {
  static const herr_t no_exit_handler = H5dont_atexit();
  thread_local const herr_t no_printing = H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  static_cast<void>(no_exit_handler + no_printing);
}

[[noreturn]] void fail(const std::string& what) {
  std::string cause;
  const H5E_walk2_t innermost = [](unsigned depth, const H5E_error2_t* error, void* out) {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(out) = error->desc;
    return herr_t{0};
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, innermost, &cause);
  // A system error comes wrapped in a line of file descriptors and offsets.
  constexpr std::string_view kMark = "error message = '";
  if (const size_t at = cause.find(kMark); at != std::string::npos) {
    cause.erase(0, at + kMark.size());
    throw Hdf5Error(cause.substr(0, cause.find('\'')));
  }
  throw Hdf5Error(cause.empty() ? what : what + ": " + cause);
}

void check(herr_t status, const std::string& what) {
  if (status < 0) fail(what);
}

Handle property_list(hid_t kind) { return {H5Pcreate(kind), "property list"}; }

Handle text_type() {
  Handle type(H5Tcopy(H5T_C_S1), "string type");
  H5Tset_size(type.id(), H5T_VARIABLE);
  H5Tset_cset(type.id(), H5T_CSET_UTF8);
  return type;
}

Handle file_access() {
  quiet();
  Handle access = property_list(H5P_FILE_ACCESS);
  // The 1.10 format has checksums on all its own structures.
  H5Pset_libver_bounds(access.id(), H5F_LIBVER_V110, H5F_LIBVER_V110);
  // Whole chunks are read and written, so a cache would only cost memory.
  H5Pset_cache(access.id(), 0, 1, 0, 1);
  // No file is open in two writers, and many cluster file systems have no locks.
  H5Pset_file_locking(access.id(), false, true);
  return access;
}

Handle link_creation() {
  Handle list = property_list(H5P_LINK_CREATE);
  H5Pset_create_intermediate_group(list.id(), 1);
  H5Pset_char_encoding(list.id(), H5T_CSET_UTF8);
  return list;
}

/// A list of `count` values, or a scalar if that is 0.
void write_attribute(const Handle& object, const std::string& name, hid_t type, const void* value,
                     hsize_t count = 0) {
  const Handle space(count == 0 ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &count, nullptr),
                     name);
  const Handle attribute(
      H5Acreate2(object.id(), name.c_str(), type, space.id(), H5P_DEFAULT, H5P_DEFAULT), name);
  check(H5Awrite(attribute.id(), type, value), name);
}

void read_attribute(const Handle& object, const std::string& name, hid_t type, void* value) {
  const Handle attribute(H5Aopen(object.id(), name.c_str(), H5P_DEFAULT), "attribute " + name);
  const Handle space(H5Aget_space(attribute.id()), name);
  if (H5Sget_simple_extent_npoints(space.id()) != 1)
    throw Hdf5Error("attribute " + name + " is not one value");
  check(H5Aread(attribute.id(), type, value), "attribute " + name);
}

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

/// The size of each string of a type whose strings have one size, as other programs write; else 0.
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

HeapPlace heap_place(const Handle& object, const std::string& name) {
  HeapPlace place{};
  read_attribute(object, name, heap_place_type().id(), place.data());
  return place;
}

std::uint32_t checksum_of(const HeapPlace& place) { return checksum({place.data(), place.size()}); }

/// Stored as doubles, which every reader takes. Files of runrecon 1.0 have none.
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

}  // namespace

Handle::Handle(std::int64_t id, const std::string& what) : id_(id) {
  if (id < 0) fail(what);
}

Handle::~Handle() {
  if (id_ < 0) return;
  quiet();
  H5Idec_ref(id_);
}

void Handle::close() {
  quiet();
  if (id_ >= 0) check(H5Idec_ref(std::exchange(id_, -1)), "closing");
}

Handle create_file(const std::string& path) {
  const Handle access = file_access();
  return {H5Fcreate(resolve_path("", path).c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access.id()),
          "creating the file"};
}

Handle open_file(const std::string& path) {
  const Handle access = file_access();
  return {H5Fopen(resolve_path("", path).c_str(), H5F_ACC_RDONLY, access.id()), "opening the file"};
}

void flush(const Handle& file) { check(H5Fflush(file.id(), H5F_SCOPE_LOCAL), "writing the file"); }

Handle create_group(const Handle& file, const std::string& path) {
  const Handle links = link_creation();
  return {H5Gcreate2(file.id(), path.c_str(), links.id(), H5P_DEFAULT, H5P_DEFAULT), path};
}

Handle open(const Handle& file, const std::string& path) {
  quiet();
  return {H5Oopen(file.id(), path.c_str(), H5P_DEFAULT), path};
}

bool has_member(const Handle& group, const std::string& name) {
  const htri_t found = H5Lexists(group.id(), name.c_str(), H5P_DEFAULT);
  check(found, name);
  return found > 0;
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
