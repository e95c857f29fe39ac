// Branch and bound for one connected set-packing problem.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/interrupt.h"
#include "exchange/packing_lp.h"

namespace probematch::exchange {

struct Packed {
  std::vector<std::int32_t> sets;
  double gap = 0;  // no packing gains more than these sets and this together
};

// Depth first, taking a set before ruling it out. It gives up, and leaves a gap, once it has
// finished one dive and has spent a fixed multiple of the work of the first relaxation.
class PackingSearch {
 public:
  Packed solve(const Lists& sets, std::int32_t item_count, std::span<const double> gain,
               Interrupt& interrupt);

 private:
  struct Branch {
    std::int32_t set;
    std::size_t ruled_out;  // how many were, before this branch
    double bound;
  };

  double relax(Interrupt& interrupt);
  void round_to_packing();
  std::int32_t fractional_set() const;
  void take(std::int32_t set);
  void rule_out(std::int32_t set);
  bool backtrack();
  bool can_improve(double bound) const;

  const Lists* sets_ = nullptr;
  std::span<const double> gain_;
  bool gains_are_whole_ = false;
  PackingLp lp_;
  std::vector<Branch> open_;
  std::vector<std::int32_t> ruled_out_, order_, rounded_, best_;
  std::vector<std::uint8_t> used_;
  double best_gain_ = 0;
};

}  // namespace probematch::exchange
