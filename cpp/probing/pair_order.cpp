#include "probing/pair_order.h"

#include <algorithm>

namespace probematch::probing {

void PairOrder::restart(RandomKey key) {
  const Ranks ranks(key);
  places_.resize(model_->a.size());
  for (std::int32_t pair = 0; pair < model_->pair_count(); ++pair) {
    places_[pair] = place(pair, ranks);
  }
  cursor_ = sorted_end_ = 0;
}

std::int32_t PairOrder::next(const Ledger& ledger, Interrupt& interrupt) {
  while (cursor_ < places_.size()) {
    if (cursor_ == sorted_end_) {
      interrupt.count(places_.size() - cursor_);
      sort_more(ledger);
    } else if (ledger.is_open(places_[cursor_].pair)) {
      return places_[cursor_].pair;
    } else {
      ++cursor_;
    }
  }
  return kNone;
}

// Most pairs close before their turn. So drop those that have, and sort only the next few.
void PairOrder::sort_more(const Ledger& ledger) {
  std::erase_if(places_, [&](const Place& entry) { return !ledger.is_open(entry.pair); });
  cursor_ = 0;
  sorted_end_ = std::min(places_.size(), 32 + places_.size() / 4);
  const auto end = places_.begin() + static_cast<std::ptrdiff_t>(sorted_end_);
  std::nth_element(places_.begin(), end, places_.end());
  std::sort(places_.begin(), end);
}

// Where g is flat, ties go to the lesser rank. Otherwise equal weights would not give RDO.
PairOrder::Place PerturbedGreedy::place(std::int32_t pair, const Ranks& ranks) const {
  const auto rank = [&](Vertex v) { return draws_rank_[v] ? ranks.of_participant(v) : 1.0; };
  const double y = std::min(rank(model().a[pair]), rank(model().b[pair]));
  const double steps = y * static_cast<double>(g_.size() - 1);
  const std::size_t i = std::min(static_cast<std::size_t>(steps), g_.size() - 2);
  const double g = g_[i] + (steps - static_cast<double>(i)) * (g_[i + 1] - g_[i]);
  return {(g - 1) * model().weight[pair], y, pair};
}

}  // namespace probematch::probing
