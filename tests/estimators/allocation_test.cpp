#include <cstdlib>

#include "estimators/likelihood/solvers/newton.hpp"
#include "estimators/likelihood/solvers/start.hpp"
#include "tests/helpers.hpp"

namespace {
thread_local int allocations = 0;
}

// Not inlined, so that the compiler does not pair `new` with `free` and warn.
[[gnu::noinline]] void* operator new(size_t size) {
  ++allocations;
  if (void* memory = std::malloc(std::max<size_t>(size, 1))) return memory;
  throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, size_t /*size*/) noexcept {
  std::free(memory);
}

namespace runrecon {
namespace {

TEST(AllocationCounter, CountsWhatTheLibraryAllocates) {
  const Problem problem(load_dataset("kuskokwim-2017"), Model());
  allocations = 0;
  const std::vector<double> copy = problem.parameters().lower;
  const int for_one_vector = allocations;
  const auto start = starting_values(problem);
  EXPECT_GT(allocations, for_one_vector);
  EXPECT_EQ(for_one_vector, 1);
  EXPECT_EQ(copy.size(), start.size());
}

TEST(Newton, DoesNotAllocateInItsLoop) {
  for (const std::string name : {"lognormal-2018", "negbin-2012", "negbin-2014", "nushagak-2020"}) {
    Problem problem(load_dataset(name == "nushagak-2020" ? name : "kuskokwim-2017"),
                    load_model(name));
    const auto start = starting_values(problem, 400'000);
    const auto allocations_in = [&](int iterations) {
      allocations = 0;
      EXPECT_EQ(newton_search(problem, start, iterations).converged(), iterations > 0);
      return allocations;
    };
    EXPECT_EQ(allocations_in(200), allocations_in(0)) << name;
  }
}

}  // namespace
}  // namespace runrecon
