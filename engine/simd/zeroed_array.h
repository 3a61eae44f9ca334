#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <type_traits>

namespace wolff {

// Zeroed memory, aligned for SIMD. A large block takes huge pages, and only as it is touched.
// Throws std::bad_alloc.
std::shared_ptr<void> AllocateZeroed(size_t bytes);

// A fixed array with `kMargin` spare elements at each end, so that vectors may overhang it.
template <class T, size_t kMargin = 64>
class ZeroedArray {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  explicit ZeroedArray(size_t size)
      : block_(AllocateZeroed((size + 2 * kMargin) * sizeof(T))), size_(size) {}
  ZeroedArray(ZeroedArray&&) noexcept = default;
  ZeroedArray& operator=(ZeroedArray&&) noexcept = default;

  T* data() { return static_cast<T*>(block_.get()) + kMargin; }
  const T* data() const { return static_cast<const T*>(block_.get()) + kMargin; }
  T& operator[](size_t index) { return data()[index]; }
  const T& operator[](size_t index) const { return data()[index]; }
  std::span<T> span() { return {data(), size_}; }

 private:
  std::shared_ptr<void> block_;
  size_t size_;
};

}  // namespace wolff
