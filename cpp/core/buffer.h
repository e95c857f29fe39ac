// Support for large arrays that are read in random order.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <vector>

namespace probematch {

template <class T>
struct UninitialisedAllocator : std::allocator<T> {
  UninitialisedAllocator() = default;
  template <class U>
  UninitialisedAllocator(const UninitialisedAllocator<U>&) {}

  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }
};

// A vector whose resize() leaves plain values unset, so memory that is not used is never touched.
template <class T>
using Buffer = std::vector<T, UninitialisedAllocator<T>>;

// Any index will do: no pointer is formed, and a wrong address is ignored.
template <class T>
[[gnu::always_inline]] inline void prefetch(const T* array, std::size_t index) {
  __builtin_prefetch(
      reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(array) + index * sizeof(T)));
}

}  // namespace probematch
