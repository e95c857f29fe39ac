// The two policies that price a class without looking at the horizon.
#pragma once

#include <cmath>
#include <limits>
#include <utility>

#include "online/market.h"

namespace probematch::online {

// Prices that never change. With each class's average degree, this is DEGREEDY.
class FixedPrices final : public Policy {
 public:
  explicit FixedPrices(std::vector<double> prices) : prices_(std::move(prices)) {}

  void price(const State&, std::span<const Class> classes, std::span<double> price,
             Interrupt&) override {
    for (const Class j : classes) price[j] = prices_[j];
  }

 private:
  std::vector<double> prices_;
};

// SHORTSIGHTED: the price is the logarithm of how much likelier the next arrival becomes to find
// nobody. The chances themselves underflow in a dense market.
class Shortsighted final : public Policy {
 public:
  explicit Shortsighted(const Market& market)
      : market_(market), log_rise_(market.hazard.size()), log_alone_(market.arriving.size()) {
    for (std::size_t at = 0; at < log_rise_.size(); ++at) {
      const double share = market.arriving[at % market.arriving.size()];
      log_rise_[at] = std::log(share * std::expm1(market.hazard[at]));
    }
  }

  void price(const State& state, std::span<const Class> classes, std::span<double> price,
             Interrupt& interrupt) override {
    std::ranges::fill(log_alone_, 0);
    for (std::size_t j = 0; j < market_.classes(); ++j) {
      const auto hazard = market_.hazards_of(j);
      for (std::size_t i = 0; i < hazard.size(); ++i) log_alone_[i] -= hazard[i] * state.free[j];
    }
    for (const Class j : classes) price[j] = log_total_rise(j);
    interrupt.count(market_.hazard.size());
  }

 private:
  static constexpr double kLogZero = -std::numeric_limits<double>::infinity();

  double log_total_rise(Class j) const {
    const std::size_t count = log_alone_.size();
    const auto term = [&](std::size_t i) { return log_rise_[j * count + i] + log_alone_[i]; };
    double largest = kLogZero;
    for (std::size_t i = 0; i < count; ++i) largest = std::max(largest, term(i));
    if (largest == kLogZero) return kLogZero;
    double sum = 0;
    for (std::size_t i = 0; i < count; ++i) sum += std::exp(term(i) - largest);
    return largest + std::log(sum);
  }

  const Market& market_;
  std::vector<double> log_rise_;   // laid out like the hazards
  std::vector<double> log_alone_;  // by arriving class: the chance of having no free neighbour
};

}  // namespace probematch::online
