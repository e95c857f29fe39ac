// Lookahead as a policy: every run starts from one prepared state.
#pragma once

#include <cstdint>
#include <memory>

#include "probing/lookahead.h"
#include "probing/policy.h"

namespace probematch::probing {

class LookingAhead final : public Policy {
 public:
  LookingAhead(const Model& model, Interrupt& interrupt)
      : prepared_(std::make_shared<const Lookahead>(model.pairs(), model.probability, model.weight,
                                                    model.budget, interrupt, model.capacity)),
        state_(*prepared_) {}

  std::unique_ptr<Policy> clone() const override { return std::make_unique<LookingAhead>(*this); }
  void restart(RandomKey /*key*/) override { state_ = *prepared_; }
  void record(std::int32_t pair, bool passed) override { state_.record(pair, passed); }

  std::int32_t next(const Ledger& /*ledger*/, Interrupt& interrupt) override {
    interrupt.count(kWorkPerTest);
    return state_.next();
  }

 private:
  static constexpr std::size_t kWorkPerTest = 256;  // a rough figure, which only paces the polls

  std::shared_ptr<const Lookahead> prepared_;
  Lookahead state_;
};

}  // namespace probematch::probing
