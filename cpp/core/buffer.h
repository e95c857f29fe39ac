// Vectors for the large arrays that the solvers read in random order.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace probematch {

// Asks for huge pages, as NumPy does: with small ones most random accesses also miss the TLB.
template <class T>
struct HugePageAllocator {
  using value_type = T;

  HugePageAllocator() = default;
  template <class U>
  HugePageAllocator(const HugePageAllocator<U>&) {}

  T* allocate(std::size_t count) {
    if (count > PTRDIFF_MAX / 2 / sizeof(T)) throw std::bad_alloc();
    const std::size_t unit = alignment(count);
    const std::size_t bytes = (count * sizeof(T) + unit - 1) / unit * unit;
    void* memory = ::operator new(bytes, std::align_val_t{unit});
#ifdef MADV_HUGEPAGE
    if (unit == kHugePage) madvise(memory, bytes, MADV_HUGEPAGE);  // only a hint: it may fail
#endif
    return static_cast<T*>(memory);
  }

  void deallocate(T* memory, std::size_t count) {
    ::operator delete(memory, std::align_val_t{alignment(count)});
  }

  friend bool operator==(const HugePageAllocator&, const HugePageAllocator&) { return true; }

 private:
  static constexpr std::size_t kHugePage = std::size_t{1} << 21;

  static std::size_t alignment(std::size_t count) {
    return count * sizeof(T) >= kHugePage / 2 ? kHugePage : std::max(alignof(T), sizeof(void*));
  }
};

template <class T>
using Buffer = std::vector<T, HugePageAllocator<T>>;

}  // namespace probematch
