// One way that things can turn out: who is present, and which tests pass.
#pragma once

#include <cstdint>

#include "core/random.h"

namespace probematch::simulation {

// Pairs and participants are known by their positions in the pool. So every plan on a pool meets
// the same scenarios, whichever thread or machine draws them.
class Scenario {
 public:
  Scenario(std::uint64_t seed, std::uint64_t stream, std::uint64_t number)
      : Scenario(RandomKey(seed).child(stream).child(number)) {}

  bool passes(std::int32_t pair, double probability) const {
    return pairs_.uniform(pair) < probability;
  }

  bool is_present(std::int32_t participant, double presence) const {
    return participants_.uniform(participant) < presence;
  }

  RandomKey pair_key() const { return pairs_; }
  RandomKey participant_key() const { return participants_; }

 private:
  explicit Scenario(RandomKey key) : pairs_(key.child(0)), participants_(key.child(1)) {}

  RandomKey pairs_;
  RandomKey participants_;
};

}  // namespace probematch::simulation
