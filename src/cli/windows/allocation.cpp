// The Windows program allocates with TBB, since a study makes millions of small arrays in parallel,
// and the system's heap is slow at that. The other forms of `new` and `delete` call these.

#include <tbb/scalable_allocator.h>

#include <new>

void* operator new(std::size_t size) {
  if (void* block = scalable_malloc(size)) return block;
  throw std::bad_alloc();
}

void operator delete(void* block) noexcept { scalable_free(block); }
void operator delete(void* block, std::size_t /*size*/) noexcept { scalable_free(block); }
