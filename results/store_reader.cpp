#include <algorithm>
#include <map>
#include <mutex>
#include <numeric>

#include "results/packing.hpp"
#include "results/store.hpp"
#include "support/error.hpp"
#include "support/platform/system.hpp"
#include "support/stop.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

std::mutex hdf5_is_serial;

/// Opens a file, and tells a healthy one that is out of reach from a damaged one.
hdf5::Handle open_results(const std::string& path) {
  std::FILE* file = platform::open_file(path, platform::Access::read);
  const bool readable = file != nullptr && (std::fgetc(file) != EOF || std::ferror(file) == 0);
  const int cause = errno;
  if (file != nullptr) std::fclose(file);
  if (cause == ENOENT && file == nullptr) throw InputError(path, "there is no such file");
  if (!readable)
    throw InputError(path, "cannot read it: " + std::generic_category().message(cause));
  try {
    return hdf5::open_file(path);
  } catch (const hdf5::Hdf5Error& error) {
    if (!glob_match("*already open for write*", error.what())) throw;
    throw InputError(path,
                     "another program, such as R, has it open for writing; close it there. If that "
                     "program has ended, run HDF5's `h5clear -s` on the file");
  }
}

}  // namespace

template <class Action>
auto ResultReader::guarded(Action action) const {
  const auto damaged = [&](const std::exception& error) {
    return DamagedFile(path_, error.what());
  };
  try {
    return action();
  } catch (const hdf5::MissingFilter& filter) {
    throw InputError(path_, "another program saved it with the compression filter " +
                                quote(filter.what()) +
                                ", which this runrecon lacks. Use the original, or make a plain "
                                "copy, as with HDF5's `h5repack -f NONE OLD.h5 NEW.h5`");
  } catch (const hdf5::Hdf5Error& error) {
    throw damaged(error);
  } catch (const std::out_of_range& error) {
    throw damaged(error);
  }
}

ResultReader::ResultReader(std::string path) : path_(std::move(path)) {
  guarded([&] {
    file_ = open_results(path_);
    header_ = read_header(file_, path_);
    const size_t rows = hdf5::row_count(hdf5::open(file_, "/replicate"));
    if (rows == 0 || rows + first() - 1 > static_cast<size_t>(outline().replicates)) {
      throw hdf5::Hdf5Error("its replicates are not the study's");
    }
    replicates_ = static_cast<int>(rows);
    layout_ = array_layout(outline());
    if (hdf5::has_member(file_, kPackedDataset)) {
      storage_ = Storage::packed;
      arrays_.push_back(hdf5::open(file_, kPackedDataset));
      return;
    }
    if (std::FILE* bytes = platform::open_file(path_, platform::Access::read))
      bytes_.reset(bytes, [](std::FILE* file) { std::fclose(file); });
    for (const auto& place : layout_) {
      throw_if_stopped();
      arrays_.push_back(hdf5::open(file_, place.path));
    }
  });
}

void ResultReader::read(int offset, int count, Results& out) const {
  const auto arrays = out.arrays();
  std::vector<size_t> widths(layout_.size());
  for (size_t i = 0; i < widths.size(); ++i)
    widths[i] = layout_[i].by_year ? outline().years.size() : 1;
  guarded([&] {
    if (storage_ == Storage::packed) {
      std::vector<double> rows;
      hdf5::read_rows(arrays_[0], offset, count, std::reduce(widths.begin(), widths.end()), rows);
      unpack(rows, widths, arrays);
      return;
    }
    for (size_t i = 0; i < arrays.size(); ++i)
      hdf5::read_rows(arrays_[i], offset, count, widths[i], *arrays[i]);
  });
  out.replicates = count;
}

void ResultReader::read_array(size_t array, int offset, int count, size_t width,
                              std::vector<double>& out) const {
  std::unique_lock lock(hdf5_is_serial);
  const auto [known, is_new] = chunks_.try_emplace({static_cast<int>(array), offset, count});
  if (is_new) known->second = hdf5::find_chunk(arrays_[array], offset, count, width);
  const auto chunk = known->second;
  lock.unlock();
  if (chunk && bytes_ && hdf5::read_chunk(bytes_.get(), *chunk, out)) {
    out.resize(count * width);
    return;
  }
  // The library reads any other layout, and says what is wrong with a damaged one.
  lock.lock();
  hdf5::read_rows(arrays_[array], offset, count, width, out);
}

CellResults ResultReader::read_cell(int cell, int offset, int count) const {
  const int scenario = outline().cell(cell)[kScenario];
  if (storage_ == Storage::packed) {
    const std::lock_guard lock(hdf5_is_serial);
    Results all(outline());
    read(offset, count, all);
    return {std::move(all.fits[cell]), std::move(all.truth[scenario])};
  }
  const auto read_fields = [&](const auto& fields, size_t array, auto& to) {
    for (const auto& field : fields)
      read_array(array++, offset, count, field.by_year ? outline().years.size() : 1,
                 to.*field.member);
  };
  const auto of_truth = truth_fields(outline());
  const auto of_fits = fit_fields(outline());
  CellResults part;
  guarded([&] {
    read_fields(of_truth, scenario * of_truth.size(), part.truth);
    read_fields(of_fits, outline().count(kScenario) * of_truth.size() + cell * of_fits.size(),
                part.fits);
  });
  return part;
}

void ResultReader::for_each_slice(const std::function<void(Results&)>& visit) const {
  Results slice(outline());
  const int size = slice_size(outline());
  for (int offset = 0; offset < replicates_; offset += size) {
    throw_if_stopped();
    read(offset, std::min(size, replicates_ - offset), slice);
    visit(slice);
  }
}

void ResultReader::for_each_failures(
    const std::function<bool(std::vector<Failure>&)>& visit) const {
  constexpr size_t kRows = 8192;
  std::map<std::array<std::string, kAxes>, int> cells;
  for (int c = 0; c < outline().cells(); ++c) {
    cells[{outline().name_of(c, kScenario), outline().name_of(c, kDesign),
           outline().name_of(c, kEstimator)}] = c;
  }
  for (size_t first_row = 0;; first_row += kRows) {
    throw_if_stopped();
    auto failures = guarded([&] {
      const Table table = hdf5::read_table(file_, "/failures", first_row, kRows);
      std::vector<Failure> rows;
      for (size_t r = 0; r < table.rows(); ++r) {
        rows.push_back({cells.at({table.text("scenario", r), table.text("design", r),
                                  table.text("estimator", r)}),
                        static_cast<int>(table.number("replicate", r)),
                        static_cast<int>(table.number("status", r)), table.text("reason", r)});
      }
      return rows;
    });
    const bool is_last = failures.size() < kRows;
    if (!visit(failures) || is_last) return;
  }
}

void ResultReader::read_rows(const std::string& dataset, int offset, int count, size_t width,
                             std::vector<double>& out) const {
  guarded([&] { hdf5::read_rows(hdf5::open(file_, dataset), offset, count, width, out); });
}

bool ResultReader::has_summary() const {
  return guarded([&] { return hdf5::has_member(file_, "summary"); });
}

Document ResultReader::summary() const {
  if (!has_summary()) {
    throw InputError(path_, "this is a checkpoint; resume the study to finish it");
  }
  return guarded([&] {
    Document document;
    for (const auto& name :
         split(hdf5::text_attribute(hdf5::open(file_, "/summary"), "tables"), ',')) {
      document.tables.push_back(hdf5::read_table(file_, "/summary/" + name));
    }
    return document;
  });
}

}  // namespace runrecon
