// Invariants that run. The C++ tests switch them on; in a release they compile to nothing.
#pragma once

#include <stdexcept>

namespace probematch {

#ifdef PROBEMATCH_CHECK_INVARIANTS
inline constexpr bool kCheckInvariants = true;
#else
inline constexpr bool kCheckInvariants = false;
#endif

inline void ensure(bool holds, const char* invariant) {
  if (!holds) throw std::logic_error(invariant);
}

}  // namespace probematch
