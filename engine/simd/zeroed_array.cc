#include "engine/simd/zeroed_array.h"

#include <sys/mman.h>

#include <cstring>
#include <new>

namespace wolff {

std::shared_ptr<void> AllocateZeroed(size_t bytes) {
  constexpr size_t kHugePage = size_t{2} << 20;
  static constexpr std::align_val_t kAlignment{64};
  if (bytes < kHugePage) {
    return {std::memset(::operator new(bytes, kAlignment), 0, bytes),
            [](void* block) { ::operator delete(block, kAlignment); }};
  }
  void* pages = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (pages == MAP_FAILED) throw std::bad_alloc();  // NOLINT(performance-no-int-to-ptr)
#ifdef MADV_HUGEPAGE
  madvise(pages, bytes, MADV_HUGEPAGE);
#endif
  return {pages, [bytes](void* block) { munmap(block, bytes); }};
}

}  // namespace wolff
