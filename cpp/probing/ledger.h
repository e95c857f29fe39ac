// The rules of probing: which pairs may still be tested.
#pragma once

#include <cstdint>
#include <vector>

#include "core/graph.h"

namespace probematch::probing {

// The distinct pairs that are worth testing, and each participant's limits.
struct Model {
  std::vector<Vertex> a, b;
  std::vector<std::int32_t> position;  // of each pair in the pool, which names its coins
  std::vector<double> probability, weight;
  std::vector<std::int32_t> capacity, budget;

  Vertex participant_count() const { return static_cast<Vertex>(capacity.size()); }
  std::int32_t pair_count() const { return static_cast<std::int32_t>(a.size()); }
  EdgeList pairs() const { return {participant_count(), a, b}; }
};

// A pair is open if it is untested, and both its ends have room and budget left. Within a run a
// pair that has closed never opens again.
class Ledger {
 public:
  explicit Ledger(const Model& model) : model_(&model), is_tested_(model.a.size()) { restart(); }

  // O(participants + tests), however many pairs there are.
  void restart() {
    for (const std::int32_t pair : tested_) is_tested_[pair] = false;
    tested_.clear();
    room_ = model_->capacity;
    budget_ = model_->budget;
    is_free_.resize(room_.size());
    for (Vertex v = 0; v < model_->participant_count(); ++v) update(v);
  }

  bool is_free(Vertex v) const { return is_free_[v]; }
  bool is_tested(std::int32_t pair) const { return is_tested_[pair]; }
  bool is_open(std::int32_t pair) const {
    return is_free(model_->a[pair]) && is_free(model_->b[pair]) && !is_tested(pair);
  }

  void record(std::int32_t pair, bool passed) {
    is_tested_[pair] = true;
    tested_.push_back(pair);
    for (const Vertex v : {model_->a[pair], model_->b[pair]}) {
      --budget_[v];
      room_[v] -= passed;
      update(v);
    }
  }

 private:
  void update(Vertex v) { is_free_[v] = room_[v] > 0 && budget_[v] > 0; }

  const Model* model_;
  std::vector<bool> is_tested_;
  std::vector<std::int32_t> tested_, room_, budget_;
  std::vector<std::uint8_t> is_free_;
};

}  // namespace probematch::probing
