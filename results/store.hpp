#pragma once

// Result files. A checkpoint, a shard and a finished study each hold a header and consecutive
// replicates. The last two also have summaries.

#include <cstdio>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "results/hdf5_chunks.hpp"
#include "results/header.hpp"
#include "results/results.hpp"
#include "support/error.hpp"

namespace runrecon {

/// A finished file has a named dataset for each array. A checkpoint packs them all into one, so
/// that writing it costs little however many cells the study has.
enum class Storage { named, packed };
inline constexpr const char* kPackedDataset = "packed";

class DamagedFile : public InputError {
 public:
  DamagedFile(const std::string& path, const std::string& sign)
      : InputError(path, "the file is damaged or is not a runrecon result file (" + sign + ")") {}
};

/// Reads a result file. Throws InputError if it is damaged, or of a later format.
class ResultReader : public ResultSource {
 public:
  explicit ResultReader(std::string path);

  const std::string& path() const { return path_; }
  const Header& header() const { return header_; }
  const Outline& outline() const override { return header_.outline; }
  /// The number of replicates in this file, and the first and last of them.
  int replicates() const override { return replicates_; }
  int first() const override { return header_.first_replicate; }
  int last() const { return first() + replicates_ - 1; }

  /// Reads `count` replicates from row `offset`, without their failures.
  void read(int offset, int count, Results& out) const;
  /// Calls `visit` for each slice of replicates in turn.
  void for_each_slice(const std::function<void(Results&)>& visit) const;
  void for_each_failures(const std::function<bool(std::vector<Failure>&)>& visit) const override;
  CellResults read_cell(int cell, int offset, int count) const override;
  /// Rows of one named dataset.
  void read_rows(const std::string& dataset, int offset, int count, size_t width,
                 std::vector<double>& out) const;
  bool has_summary() const;
  /// The stored summary tables. Throws InputError for a checkpoint, which has none.
  Document summary() const;

 private:
  template <class Action>
  auto guarded(Action action) const;
  void read_array(size_t array, int offset, int count, size_t width,
                  std::vector<double>& out) const;

  std::string path_;
  hdf5::Handle file_;
  Header header_;
  int replicates_ = 0;
  Storage storage_ = Storage::named;
  std::vector<ArrayPlace> layout_;
  std::vector<hdf5::Handle> arrays_;
  std::shared_ptr<std::FILE> bytes_;  ///< the same file, for hdf5_chunks.hpp
  /// By array, offset and count.
  mutable std::map<std::array<int, 3>, std::optional<hdf5::ChunkPlace>> chunks_;
};

/// Writes a result file under a temporary name. Only `commit` gives it its own, so a file that
/// has its own name is whole. Throws std::runtime_error if a write fails.
class ResultWriter {
 public:
  ResultWriter(std::string temporary_path, Header header, Storage storage = Storage::named);
  /// Removes the temporary file, if it is still there.
  ~ResultWriter();
  ResultWriter(const ResultWriter&) = delete;
  ResultWriter& operator=(const ResultWriter&) = delete;

  int replicates() const { return written_ + pending_.replicates; }
  void append(Results& results);
  void append_failures(const std::vector<Failure>& failures);
  /// Computes the summaries from what was appended, and stores them and the dimension scales.
  void add_summary();
  /// Finishes the file, and gives it this name. The name may be on the disk before the bytes are.
  void close_as(const std::string& path);
  /// The same, where a power cut leaves either the whole file or the one that it replaces.
  void commit(const std::string& path);

 private:
  template <class Action>
  void guarded(Action action);
  void create();
  void flush();
  void close();
  void discard();

  std::string path_;
  Header header_;
  Storage storage_;
  hdf5::Handle file_;
  hdf5::Handle replicate_axis_;
  std::vector<ArrayPlace> layout_;
  std::vector<hdf5::Handle> arrays_;
  Results pending_;  ///< held back until it fills a chunk
  int rows_at_once_ = 1;
  int written_ = 0;
};

/// The table that stores failures: scenario, design, estimator, replicate, status, reason.
Table failure_table(const Outline& outline, const std::vector<Failure>& failures);

}  // namespace runrecon
