#include "estimators/likelihood/row_sums.hpp"

#include <gtest/gtest.h>

#include <numeric>
#include <vector>

namespace runrecon {
namespace {

/// Whole numbers keep every sum exact. The wide strips run on any processor, only more slowly.
TEST(RowSums, EveryStripGivesThePlainSum) {
  constexpr int kStride = 120;
  std::vector<double> matrix(size_t{5} * kStride);
  std::iota(matrix.begin(), matrix.end(), 1);
  for (const auto subtract :
       {subtract_rows<Vectors<2>, ListedRows>, subtract_rows<Vectors<4>, ListedRows>,
        subtract_rows<Vectors<8>, ListedRows>}) {
    for (int first = 0; first < kStride; ++first) {
      std::vector<int> offsets{0, 2 * kStride, 3 * kStride, 4 * kStride};
      offsets.resize(first % 5);
      std::vector<double> target(kStride, 7);
      subtract(target.data(), ListedRows{matrix.data(), &matrix[first], offsets}, first, kStride);
      for (int column = first; column < kStride; ++column) {
        double expected = 7;
        for (const int row : offsets) expected -= matrix[row + first] * matrix[row + column];
        ASSERT_EQ(target[column], expected) << first << " " << column;
      }
    }
  }
}

}  // namespace
}  // namespace runrecon
