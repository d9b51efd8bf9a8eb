#pragma once

#include <cstdint>
#include <vector>

namespace runrecon::inline support {

/// The doubles in a cache line, and in the widest vector.
inline constexpr std::ptrdiff_t kLine = 8;

/// Zeros that start on a cache line, so that no vector straddles two. Over-allocating is several
/// times quicker than the aligned `new`. A copy has the same numbers, but may not be aligned.
class AlignedDoubles {
 public:
  AlignedDoubles() = default;
  explicit AlignedDoubles(std::ptrdiff_t count)
      : storage_(count + kLine),
        first_(-(reinterpret_cast<std::uintptr_t>(storage_.data()) / sizeof(double)) % kLine) {}

  double* data() { return storage_.data() + first_; }
  const double* data() const { return storage_.data() + first_; }

 private:
  std::vector<double> storage_;
  std::size_t first_ = 0;
};

}  // namespace runrecon::inline support
