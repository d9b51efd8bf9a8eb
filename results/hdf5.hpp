#pragma once

// A thin layer over the HDF5 C library. It writes only types that h5py, rhdf5 and hdf5r all read
// as they are: doubles, 32-bit integers and UTF-8 strings. All that it writes is checked
// when it is read. Any failure throws Hdf5Error.

#include <array>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "support/table.hpp"

namespace runrecon::hdf5 {

class Hdf5Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A sound dataset is packed with a filter that this build lacks. The message is its name.
class MissingFilter : public Hdf5Error {
 public:
  using Hdf5Error::Hdf5Error;
};

enum class Type { real, integer, text };

/// Owns one reference to a file, group, dataset or other HDF5 object.
class Handle {
 public:
  Handle() = default;
  /// Throws if `id` is the library's mark of failure.
  Handle(std::int64_t id, const std::string& what);
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, -1)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle();

  std::int64_t id() const { return id_; }
  /// Closes now, so that a failed write is reported.
  void close();

 private:
  std::int64_t id_ = -1;
};

Handle create_file(const std::string& path);
Handle open_file(const std::string& path);
/// Needed before text is read back from a file that is still being written.
void flush(const Handle& file);
Handle create_group(const Handle& file, const std::string& path);
Handle open(const Handle& file, const std::string& path);
/// Whether a group has a direct member of this name.
bool has_member(const Handle& group, const std::string& name);

void set_attribute(const Handle& object, const std::string& name, const std::string& value);
void set_attribute(const Handle& object, const std::string& name, int value);
void set_attribute(const Handle& object, const std::string& name, double value);
bool has_attribute(const Handle& object, const std::string& name);
std::string text_attribute(const Handle& object, const std::string& name);
double number_attribute(const Handle& object, const std::string& name);

/// A dataset without rows, which grows by `append`. It has one dimension if `width` is 0.
Handle create_dataset(const Handle& file, const std::string& path, Type type, size_t width,
                      size_t chunk_rows);
size_t row_count(const Handle& dataset);
void append(const Handle& dataset, std::span<const double> values);
void append(const Handle& dataset, std::span<const std::string> values);
/// Throws unless the rows are there and are `width` wide.
void read_rows(const Handle& dataset, size_t first, size_t count, size_t width,
               std::vector<double>& out);
std::vector<std::string> read_texts(const Handle& dataset, size_t first, size_t count);

/// Makes the root's datasets with these names the labelled scales of the first and second axes of
/// `arrays`, which have one dimension or two.
void attach_scales(const Handle& file, const std::array<std::string, 2>& names,
                   const std::vector<Handle>& arrays);

/// A table is a group with one dataset for each column.
void write_table(const Handle& file, const std::string& path, const Table& table);
void append_table(const Handle& file, const std::string& path, const Table& table);
/// Up to `count` rows from `first`.
Table read_table(const Handle& file, const std::string& path, size_t first = 0,
                 size_t count = SIZE_MAX);

}  // namespace runrecon::hdf5
