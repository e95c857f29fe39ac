// Policies that give every pair a priority, and go down the list.
#pragma once

#include <compare>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "probing/policy.h"

namespace probematch::probing {

class PairOrder : public Policy {
 public:
  void restart(RandomKey key) final;
  std::int32_t next(const Ledger& ledger, Interrupt& interrupt) final;

 protected:
  // The least comes first.
  struct Place {
    double key, tie_break;
    std::int32_t pair;
    auto operator<=>(const Place&) const = default;
  };

  explicit PairOrder(const Model& model) : model_(&model) {}
  const Model& model() const { return *model_; }

 private:
  virtual Place place(std::int32_t pair, const Ranks& ranks) const = 0;
  void sort_more(const Ledger& ledger);

  const Model* model_;
  std::vector<Place> places_;
  std::size_t cursor_ = 0, sorted_end_ = 0;
};

class RandomEdge final : public PairOrder {
 public:
  explicit RandomEdge(const Model& model) : PairOrder(model) {}
  std::unique_ptr<Policy> clone() const override { return std::make_unique<RandomEdge>(*this); }

 private:
  Place place(std::int32_t pair, const Ranks& ranks) const override {
    return {ranks.of_pair(model().position[pair]), 0, pair};
  }
};

// By descending (1 - g(y)) w, where y is the lesser rank of the two ends. Those who draw no rank
// have rank 1, so this is one-sided if only one side draws, and plain greedy if nobody does.
class PerturbedGreedy final : public PairOrder {
 public:
  // `g` holds two or more values at even steps from 0 to 1, and is linear between them.
  PerturbedGreedy(const Model& model, std::span<const double> g,
                  std::span<const std::uint8_t> draws_rank)
      : PairOrder(model),
        g_(g.begin(), g.end()),
        draws_rank_(draws_rank.begin(), draws_rank.end()) {}
  std::unique_ptr<Policy> clone() const override {
    return std::make_unique<PerturbedGreedy>(*this);
  }

 private:
  Place place(std::int32_t pair, const Ranks& ranks) const override;

  std::vector<double> g_;
  std::vector<std::uint8_t> draws_rank_;
};

}  // namespace probematch::probing
