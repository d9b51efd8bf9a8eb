#include "estimators/likelihood/arrowhead.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <limits>

#include "estimators/likelihood/row_sums.hpp"

namespace runrecon::inline likelihood {
namespace {

/// Rows are scaled and solved for this many at a time, so as many follow the last parameter's.
constexpr int kAtOnce = 4;

/// Rounds up to whole vectors of this processor.
std::ptrdiff_t padded(std::ptrdiff_t count) {
  const std::ptrdiff_t lanes = wide_kernel([]<class Cpu>(Cpu) { return Cpu::kWidest; });
  return (count + lanes - 1) & -lanes;
}

/// Back substitution: the shared parameters from the last to the first, and then the years.
template <class Cpu>
RUNRECON_INLINE void substitute_rows(const double* rows, std::ptrdiff_t stride, int year_rows,
                                     int shared, const double* scales, double* known,
                                     double* step) {
  using Doubles = typename Cpu::Doubles;
  constexpr std::ptrdiff_t kLanes = Cpu::kLanes;
  // `known` first gathers each border row's sum, a column at a time. Whole vectors spoil only the
  // sums that have been used.
  const double* border = rows + year_rows * stride;
  std::fill_n(known, stride, 0.0);
  for (std::ptrdiff_t s = shared; s > 0; --s) {
    const double solved = s == shared ? 1 : step[year_rows + s];
    const double* column = border + s;
    for (std::ptrdiff_t v = 0; kLanes * v < s; ++v, column += kLanes * stride) {
      Doubles entries{};
#pragma GCC unroll 4
      for (std::ptrdiff_t i = 0; i < kLanes; ++i) entries[i] = column[i * stride];
      vectors_at<Doubles>(known)[v].lanes += solved * entries;
    }
    step[year_rows + s - 1] = known[s - 1] * -scales[year_rows + s - 1];
  }
  std::fill(std::copy_n(step + year_rows, shared, known), known + stride, 0.0);
  known[shared] = 1;  // takes in the gradient's column
  for (std::ptrdiff_t first = 0; first < year_rows; first += kAtOnce) {
    Doubles totals[kAtOnce]{};  // NOLINT(modernize-avoid-c-arrays)
    for (std::ptrdiff_t v = 0; kLanes * v <= shared; ++v) {
#pragma GCC unroll 4
      for (int i = 0; i < kAtOnce; ++i)
        totals[i] += vectors_at<Doubles>(rows + (first + i) * stride)[v].lanes *
                     vectors_at<Doubles>(known)[v].lanes;
    }
#pragma GCC unroll 4
    for (int i = 0; i < kAtOnce; ++i) {
      if (first + i < year_rows) step[first + i] = -sum_of_lanes(totals[i]) * scales[first + i];
    }
  }
}

/// By value, so that loops vectorise.
RUNRECON_INLINE double larger(double a, double b) { return a < b ? b : a; }

RUNRECON_INLINE bool is_positive(double pivot, double diagonal) {
  return pivot > larger(1e-13 * std::abs(diagonal), 1e-100);
}

/// 1 / √pivot. Where the curvature is negative or lost in rounding, a positive stand-in keeps the
/// step downhill.
RUNRECON_INLINE double scale_of(double pivot, double diagonal) {
  const double stand_in = larger(larger(std::abs(pivot), 0.1 * std::abs(diagonal)), 1e-3);
  const double used = is_positive(pivot, diagonal) ? pivot : stand_in;
  return std::sqrt(used) * (1 / used);  // neither waits for the other
}

/// Stands for the pivot of a held parameter, whose scale is 0, as an infinite pivot's would be.
constexpr double kHeld = std::numeric_limits<double>::max();

/// Returns whether every pivot was positive.
RUNRECON_INLINE bool pivots_to_scales(double* pivots, std::ptrdiff_t count) {
  double faults = 0;
#pragma omp simd reduction(+ : faults)
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    const double pivot = pivots[i];
    faults += is_positive(pivot, pivot) ? 0 : 1;
    pivots[i] = pivot == kHeld ? 0 : scale_of(pivot, pivot);
  }
  return faults == 0;
}

template <class Cpu, int Count>
RUNRECON_INLINE void scale_rows(double* rows, std::ptrdiff_t stride, std::ptrdiff_t first_column,
                                const double* scales) {
  using Doubles = typename Cpu::Doubles;
  constexpr std::ptrdiff_t kLanes = Cpu::kLanes;
  std::array<double, Count> own;
#pragma GCC unroll 4
  for (int i = 0; i < Count; ++i) own[i] = scales[i];
  for (double* next = rows + (first_column & -kLanes); next < rows + stride; next += kLanes) {
#pragma GCC unroll 4
    for (int i = 0; i < Count; ++i) vectors_at<Doubles>(next + i * stride)->lanes *= own[i];
  }
}

/// Scales the years' rows and factorises the border. `above` has the offsets of the rows that each
/// of its columns fills, from `starts`.
template <class Cpu>
RUNRECON_INLINE bool eliminate_border(double* rows, std::ptrdiff_t stride, int year_rows,
                                      const int* above, std::span<const int> starts,
                                      const char* held, double* scales) {
  std::fill_n(scales + year_rows, kAtOnce, 1.0);  // for the rows taken along with the last years
  for (std::ptrdiff_t row = 0; row < year_rows; row += kAtOnce)
    scale_rows<Cpu, kAtOnce>(rows + row * stride, stride, 0, scales + row);
  bool positive = true;
  for (std::ptrdiff_t s = 0; s + 1 < std::ssize(starts); ++s) {
    const std::ptrdiff_t row = year_rows + s;
    double* target = rows + row * stride;
    const double diagonal = target[s];
    const ListedRows filled{rows, rows + s, {above + starts[s], above + starts[s + 1]}};
    if (held[row] == 0) subtract_rows<Cpu>(target, filled, s, stride);
    positive = positive && (held[row] != 0 || is_positive(target[s], diagonal));
    scales[row] = held[row] != 0 ? 0 : scale_of(target[s], diagonal);
    scale_rows<Cpu, 1>(target, stride, s, scales + row);
  }
  return positive;
}

/// Finishes the shared rows of L⁻¹, each `width` long, and adds their part of the variances.
template <class Cpu>
RUNRECON_INLINE void invert_border(double* inverse, std::ptrdiff_t width, int year_rows,
                                   const double* border, std::ptrdiff_t stride,
                                   std::span<const double> scales, double* variances) {
  using Doubles = typename Cpu::Doubles;
  constexpr std::ptrdiff_t kLanes = Cpu::kLanes;
  for (std::ptrdiff_t s = 0; s < std::ssize(scales); ++s) {
    double* row = inverse + s * width;
    const std::ptrdiff_t diagonal = year_rows + s;
    subtract_rows<Cpu>(row, LeadingRows{inverse, width, border + s, stride, s}, 0, diagonal);
    row[diagonal] = 1;
    const double scale = scales[s];
    for (std::ptrdiff_t v = 0; kLanes * v <= diagonal; ++v) {
      const Doubles entries = vectors_at<Doubles>(row)[v].lanes *= scale;
      vectors_at<Doubles>(variances)[v].lanes += entries * entries;
    }
  }
}

}  // namespace

Arrowhead::Arrowhead(const Sparsity& sparsity, int block_size)
    : block_size_(block_size),
      year_rows_(sparsity.years * block_size),
      shared_(sparsity.shared),
      stride_(padded(shared_ + 1)),
      blocks_(static_cast<size_t>(year_rows_) * block_size),
      storage_((size() + kAtOnce) * stride_),
      rows_(storage_.data()),
      scales_(size() + kAtOnce),
      column_starts_(shared_ + 1) {
  size_t entries = static_cast<size_t>(shared_) * shared_ / 2;
  for (const std::uint64_t word : sparsity.bits)
    entries += static_cast<size_t>(std::popcount(word)) * block_size;
  column_rows_.resize(entries);
  int* const first = column_rows_.data();
  int* next = first;
  const int stride = static_cast<int>(stride_);
  for (int s = 0; s < shared_; ++s) {
    for (int w = 0; w < sparsity.words; ++w) {
      for (std::uint64_t word = sparsity.bits[s * sparsity.words + w]; word != 0;
           word &= word - 1) {
        const int row = (64 * w + std::countr_zero(word)) * block_size;
        *next++ = row * stride;
        for (int i = 1; i < block_size; ++i) *next++ = (row + i) * stride;
      }
    }
    for (int i = 0; i < s; ++i) *next++ = (year_rows_ + i) * stride;
    column_starts_[s + 1] = static_cast<int>(next - first);
  }
}

void Arrowhead::clear() {
  std::fill(blocks_.begin(), blocks_.end(), 0.0);
  std::fill_n(rows_, size() * stride_, 0.0);
}

double Arrowhead::at(int i, int j) const {
  if (i > j) std::swap(i, j);
  if (j >= year_rows_) return rows_[i * stride_ + j - year_rows_];
  return i / block_size_ == j / block_size_ ? blocks_[i * block_size_ + j % block_size_] : 0;
}

bool Arrowhead::eliminate_blocks(std::span<const char> held) {
  bool positive = true;
  const std::ptrdiff_t width = block_size_;
  double* blocks = blocks_.data();
  // The years are independent, so each pass settles the same row of every block.
  for (std::ptrdiff_t i = 0; i < width; ++i) {
    double* scales = scales_.data();
    const std::ptrdiff_t end = year_rows_;
    for (std::ptrdiff_t k = 0; k < width; ++k) {
      for (std::ptrdiff_t row = k; row < end; row += width)
        scales[row] = held[row] != 0 ? kHeld : blocks[row * width + k];
    }
    positive = wide_kernel([&] { return pivots_to_scales(scales, end); });
    for (std::ptrdiff_t j = i + 1; j < width; ++j) {
      for (std::ptrdiff_t row = i; row < end; row += width) {
        const double* entries = blocks + row * width;
        const double multiplier = entries[j] * inverse_pivot(row);
        const std::ptrdiff_t below = row - i + j;
        for (std::ptrdiff_t k = j; k < width; ++k)
          blocks[below * width + k] -= multiplier * entries[k];
        for (int c = 0; c < stride_; ++c)
          rows_[below * stride_ + c] -= multiplier * rows_[row * stride_ + c];
      }
    }
  }
  return positive;
}

bool Arrowhead::factorise(std::span<const double> gradient, std::span<const char> held) {
  // The gradient rides along as one more column, so forward substitution comes free.
  for (int i = 0; i < size(); ++i) rows_[i * stride_ + shared_] = gradient[i];
  const bool positive = eliminate_blocks(held);
  return wide_kernel([&]<class Cpu>(Cpu) {
           return eliminate_border<Cpu>(rows_, stride_, year_rows_, column_rows_.data(),
                                        column_starts_, held.data(), scales_.data());
         }) &&
         positive;
}

void Arrowhead::newton_step(std::span<double> step) {
  wide_kernel([&]<class Cpu>(Cpu) {
    substitute_rows<Cpu>(rows_, stride_, year_rows_, shared_, scales_.data(),
                         rows_ + size() * stride_, step.data());
  });
  for (int row = year_rows_ - 1; row >= 0 && block_size_ > 1; --row) {
    const int i = row % block_size_;
    for (int j = i + 1; j < block_size_; ++j) {
      step[row] -= blocks_[row * block_size_ + j] * step[row - i + j] * inverse_pivot(row);
    }
  }
}

std::vector<double> Arrowhead::variances() const {
  return invert_factor(AlignedDoubles(shared_ * padded(size())).data());
}

std::vector<double> Arrowhead::year_covariance() const {
  const std::ptrdiff_t width = padded(size());
  AlignedDoubles storage(shared_ * width);
  double* inverse = storage.data();
  const std::vector<double> diagonal = invert_factor(inverse);
  // Two years meet only in the shared rows of L⁻¹.
  const std::ptrdiff_t years = year_rows_ / block_size_;
  std::vector<double> covariance(years * years);
  for (std::ptrdiff_t i = 0; i < years; ++i) {
    for (int s = 0; s < shared_; ++s) {
      const double* row = inverse + s * width;
      for (std::ptrdiff_t j = 0; j < i; ++j)
        covariance[i * years + j] += row[i * block_size_] * row[j * block_size_];
    }
    for (std::ptrdiff_t j = 0; j < i; ++j) covariance[j * years + i] = covariance[i * years + j];
    covariance[i * years + i] = diagonal[i * block_size_];
  }
  return covariance;
}

std::vector<double> Arrowhead::variances_of(std::span<const double> gradients) const {
  const std::ptrdiff_t width = padded(size());
  AlignedDoubles storage(shared_ * width);
  double* inverse = storage.data();
  invert_factor(inverse);
  std::vector<double> result;
  std::vector<double> column(block_size_);
  std::vector<double> border(shared_);
  // Each is the squared length of L⁻¹ g.
  for (; !gradients.empty(); gradients = gradients.subspan(size())) {
    double& sum = result.emplace_back();
    for (int first = 0; first < year_rows_; first += block_size_) {
      for (int i = first; i < first + block_size_; ++i) {
        double entry = gradients[i];
        for (int k = first; k < i; ++k)
          entry -= blocks_[k * block_size_ + i - first] * column[k - first];
        column[i - first] = entry * inverse_pivot(i);
        sum += entry * column[i - first];
      }
    }
    std::fill(border.begin(), border.end(), 0.0);
    for (int j = 0; j < size(); ++j) {
      for (int s = 0; s < shared_ && gradients[j] != 0; ++s)
        border[s] += inverse[s * width + j] * gradients[j];
    }
    for (const double entry : border) sum += entry * entry;
  }
  return result;
}

std::vector<double> Arrowhead::invert_factor(double* inverse) const {
  // H⁻¹ = L⁻ᵀ L⁻¹, so variance j is Σ_i (L⁻¹)²_ij.
  const std::ptrdiff_t width = padded(size());
  std::vector<double> result(width);
  std::vector<double> column(block_size_);
  const auto invert_blocks = [&](auto block) {
    for (int first = 0; first < year_rows_; first += block) {
      for (int j = first; j < first + block; ++j) {
        for (int i = j; i < first + block; ++i) {
          double entry = i == j ? 1 : 0;
          for (int k = j; k < i; ++k) entry -= blocks_[k * block + i - first] * column[k - first];
          column[i - first] = entry * inverse_pivot(i);
          const double scaled = entry * scales_[i];
          result[j] += scaled * scaled;
          const double* border = rows_ + i * stride_;
          for (std::ptrdiff_t s = 0; s < shared_; ++s) inverse[s * width + j] -= border[s] * scaled;
        }
      }
    }
  };
  // The usual size is a constant, so that its loops vanish.
  block_size_ == 1 ? invert_blocks(std::integral_constant<int, 1>()) : invert_blocks(block_size_);
  wide_kernel([&]<class Cpu>(Cpu) {
    invert_border<Cpu>(inverse, width, year_rows_, rows_ + year_rows_ * stride_, stride_,
                       std::span(scales_).subspan(year_rows_, shared_), result.data());
  });
  result.resize(size());
  return result;
}

}  // namespace runrecon::inline likelihood
