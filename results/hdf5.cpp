#include "results/hdf5.hpp"

#include "results/hdf5_calls.hpp"
#include "support/files.hpp"

namespace runrecon::hdf5 {
namespace {

static_assert(std::is_same_v<hid_t, std::int64_t>);

#if defined(_WIN32) && H5_VERSION_GE(1, 14, 4)
#error "Paths go to HDF5 as UTF-8, which on Windows is only known to work up to HDF5 1.14.3"
#endif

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

}  // namespace

/// The library prints errors unless each thread tells it not to. Its exit handler crashes on a
/// file that could not be closed, as on a full disk.
void quiet() {
  static const herr_t no_exit_handler = H5dont_atexit();
  thread_local const herr_t no_printing = H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  static_cast<void>(no_exit_handler + no_printing);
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

Handle link_creation() {
  Handle list = property_list(H5P_LINK_CREATE);
  H5Pset_create_intermediate_group(list.id(), 1);
  H5Pset_char_encoding(list.id(), H5T_CSET_UTF8);
  return list;
}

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

}  // namespace runrecon::hdf5
