#include <algorithm>
#include <filesystem>
#include <numeric>

#include "results/packing.hpp"
#include "results/store.hpp"
#include "simulation/scoring/cell_table.hpp"
#include "simulation/summary.hpp"
#include "support/files.hpp"
#include "support/paths.hpp"
#include "support/stop.hpp"
#include "support/text.hpp"

namespace runrecon {

Table failure_table(const Outline& outline, const std::vector<Failure>& failures) {
  Table table =
      cell_table("failures", "Every fit that did not converge.",
                 {{"replicate", Style::count}, {"status", Style::count}, {"reason", Style::text}});
  for (const auto& failure : failures) {
    add_cell_row(table, outline, failure.cell, {failure.replicate, failure.status, failure.reason});
  }
  return table;
}

template <class Action>
void ResultWriter::guarded(Action action) {
  try {
    action();
  } catch (const hdf5::Hdf5Error& error) {
    discard();
    throw std::runtime_error("cannot write " + path_ + ": " + error.what());
  }
}

ResultWriter::ResultWriter(std::string temporary_path, Header header, Storage storage)
    : path_(std::move(temporary_path)),
      header_(std::move(header)),
      storage_(storage),
      layout_(array_layout(header_.outline)),
      pending_(header_.outline) {
  guarded([&] { create(); });
}

ResultWriter::~ResultWriter() { discard(); }

void ResultWriter::discard() {
  arrays_.clear();
  replicate_axis_ = {};
  file_ = {};
  remove_file(path_);
}

void ResultWriter::create() {
  const Outline& outline = header_.outline;
  const int rows = rows_at_once_ = slice_size(outline);
  file_ = hdf5::create_file(path_);
  write_header(file_, header_);
  replicate_axis_ = hdf5::create_dataset(file_, "/replicate", hdf5::Type::integer, 0, rows);
  hdf5::write_table(file_, "/failures", failure_table(outline, {}));
  if (storage_ == Storage::packed) {
    // Small chunks, since a slow estimator's checkpoint may hold a single replicate.
    constexpr size_t kChunkBytes = 64'000;
    const size_t bytes = bytes_per_replicate(outline);
    const size_t chunk_rows = std::max<size_t>(1, kChunkBytes / bytes);
    // They are packed a few at a time, while they are still in the processor's cache.
    rows_at_once_ = std::min(rows, 16 * static_cast<int>(chunk_rows));
    arrays_.push_back(hdf5::create_dataset(file_, kPackedDataset, hdf5::Type::real,
                                           bytes / sizeof(double), chunk_rows));
    return;
  }
  for (const auto& place : layout_) {
    throw_if_stopped();
    arrays_.push_back(hdf5::create_dataset(
        file_, place.path, place.is_integer ? hdf5::Type::integer : hdf5::Type::real,
        place.by_year ? outline.years.size() : 0, rows));
  }
}

void ResultWriter::append(Results& results) {
  append_failures(results.failures);
  const auto from = results.arrays();
  const auto to = pending_.arrays();
  for (int done = 0; done < results.replicates;) {
    const int count = std::min(results.replicates - done, rows_at_once_ - pending_.replicates);
    for (size_t i = 0; i < from.size(); ++i) {
      const auto width = static_cast<std::ptrdiff_t>(from[i]->size()) / results.replicates;
      to[i]->reserve(rows_at_once_ * width);
      to[i]->insert(to[i]->end(), from[i]->begin() + done * width,
                    from[i]->begin() + (done + count) * width);
    }
    done += count;
    pending_.replicates += count;
    if (pending_.replicates == rows_at_once_) guarded([&] { flush(); });
  }
}

void ResultWriter::append_failures(const std::vector<Failure>& failures) {
  constexpr size_t kMostHeld = 50'000;
  pending_.failures.insert(pending_.failures.end(), failures.begin(), failures.end());
  if (pending_.failures.size() > kMostHeld) guarded([&] { flush(); });
}

void ResultWriter::flush() {
  std::vector<double> numbers(pending_.replicates);
  std::iota(numbers.begin(), numbers.end(), header_.first_replicate + written_);
  hdf5::append(replicate_axis_, numbers);
  const auto arrays = pending_.arrays();
  if (storage_ == Storage::packed) {
    hdf5::append(arrays_[0], pack(arrays, pending_.replicates));
  } else {
    for (size_t i = 0; i < arrays.size(); ++i) hdf5::append(arrays_[i], *arrays[i]);
  }
  for (auto* array : arrays) array->clear();
  hdf5::append_table(file_, "/failures", failure_table(header_.outline, pending_.failures));
  pending_.failures.clear();
  written_ += std::exchange(pending_.replicates, 0);
}

void ResultWriter::add_summary() {
  guarded([&] {
    flush();
    hdf5::flush(file_);
    // HDF5 lets the process that is writing a file open it again to read.
    const Document summary = summarise(ResultReader(path_));
    const auto group = hdf5::create_group(file_, "/summary");
    std::vector<std::string> names;
    for (const auto& table : summary.tables) {
      hdf5::write_table(group, table.name, table);
      names.push_back(table.name);
    }
    hdf5::set_attribute(group, "tables", join(names, ","));
    throw_if_stopped();
    hdf5::attach_scales(file_, {"replicate", "year"}, arrays_);
  });
}

void ResultWriter::close() {
  guarded([&] {
    flush();
    for (auto& array : arrays_) array.close();
    replicate_axis_.close();
    file_.close();
  });
}

void ResultWriter::close_as(const std::string& path) {
  close();
  std::filesystem::rename(as_path(path_), as_path(path));
}

void ResultWriter::commit(const std::string& path) {
  close();
  move_into_place(path_, path);
}

}  // namespace runrecon
