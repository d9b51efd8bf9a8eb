#include <algorithm>
#include <map>
#include <mutex>

#include "results/store.hpp"
#include "support/error.hpp"
#include "support/files.hpp"
#include "support/stop.hpp"
#include "support/text.hpp"

namespace runrecon {

template <class Action>
auto ResultReader::guarded(Action action) const {
  const auto damaged = [&](const std::exception& error) {
    return InputError(path_, std::string("the file is damaged or is not a runrecon result file (") +
                                 error.what() + ")");
  };
  try {
    return action();
  } catch (const hdf5::Hdf5Error& error) {
    throw damaged(error);
  } catch (const std::out_of_range& error) {
    throw damaged(error);
  }
}

ResultReader::ResultReader(std::string path) : path_(std::move(path)) {
  if (!file_exists(path_)) throw InputError(path_, "there is no such file");
  guarded([&] {
    file_ = hdf5::open_file(path_);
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
    for (const auto& place : layout_) {
      throw_if_stopped();
      arrays_.push_back(hdf5::open(file_, place.path));
    }
  });
}

void ResultReader::read(int offset, int count, Results& out) const {
  guarded([&] {
    const size_t row_width = bytes_per_replicate(outline()) / sizeof(double);
    std::vector<double> packed;
    if (storage_ == Storage::packed) hdf5::read_rows(arrays_[0], offset, count, row_width, packed);
    const auto arrays = out.arrays();
    for (size_t i = 0, column = 0; i < arrays.size(); ++i) {
      const size_t width = layout_[i].by_year ? outline().years.size() : 1;
      if (storage_ == Storage::named) {
        hdf5::read_rows(arrays_[i], offset, count, width, *arrays[i]);
        continue;
      }
      arrays[i]->resize(count * width);
      for (int r = 0; r < count; ++r)
        std::copy_n(&packed[r * row_width + column], width, &(*arrays[i])[r * width]);
      column += width;
    }
  });
  out.replicates = count;
}

CellResults ResultReader::read_cell(int cell, int offset, int count) const {
  static std::mutex hdf5_is_serial;
  const std::lock_guard lock(hdf5_is_serial);
  const int scenario = outline().cell(cell)[kScenario];
  if (storage_ == Storage::packed) {
    Results all(outline());
    read(offset, count, all);
    return {std::move(all.fits[cell]), std::move(all.truth[scenario])};
  }
  const auto read_fields = [&](const auto& fields, size_t array, auto& to) {
    for (const auto& field : fields) {
      hdf5::read_rows(arrays_[array++], offset, count, field.by_year ? outline().years.size() : 1,
                      to.*field.member);
    }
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
