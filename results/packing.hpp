#pragma once

// A checkpoint holds a row for each replicate, with its part of every array in turn.

#include <span>
#include <vector>

namespace runrecon::inline results {

using Arrays = std::vector<std::vector<double>*>;

inline std::vector<double> pack(const Arrays& arrays, std::ptrdiff_t replicates) {
  size_t count = 0;
  for (const auto* array : arrays) count += array->size();
  std::vector<double> rows;
  rows.reserve(count);
  for (std::ptrdiff_t r = 0; r < replicates; ++r) {
    for (const auto* array : arrays) {
      const auto width = std::ssize(*array) / replicates;
      rows.insert(rows.end(), array->begin() + r * width, array->begin() + (r + 1) * width);
    }
  }
  return rows;
}

/// The inverse of `pack`. `widths` has each array's number of values for one replicate.
inline void unpack(std::span<const double> rows, const std::vector<size_t>& widths,
                   const Arrays& arrays) {
  for (auto* array : arrays) array->clear();
  while (!rows.empty()) {
    for (size_t i = 0; i < arrays.size(); ++i) {
      const auto part = rows.first(widths[i]);
      arrays[i]->insert(arrays[i]->end(), part.begin(), part.end());
      rows = rows.subspan(widths[i]);
    }
  }
}

}  // namespace runrecon::inline results
