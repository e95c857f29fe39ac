// The linear relaxation of set packing: maximise gain.x with x >= 0 and each item used at most
// once.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/interrupt.h"

namespace probematch::exchange {

// Lists of numbers, laid end to end.
struct Lists {
  std::vector<std::int32_t> first{0}, entries;

  std::int32_t size() const { return static_cast<std::int32_t>(first.size()) - 1; }
  std::span<const std::int32_t> operator[](std::int32_t list) const {
    return {entries.data() + first[list], entries.data() + first[list + 1]};
  }
  void close_list() { first.push_back(static_cast<std::int32_t>(entries.size())); }
  void clear() {
    first.resize(1);
    entries.clear();
  }
};

// A primal simplex method on a dense inverse of the basis. A set is ruled out by giving it a
// negative gain, so every basis stays feasible and a search needs no second method.
class PackingLp {
 public:
  // Keeps a reference to `sets`.
  void reset(const Lists& sets, std::int32_t item_count, std::span<const double> gain);
  void set_gain(std::int32_t set, double gain);

  // Returns a bound on any packing. It follows from the prices by weak duality, so it holds
  // whatever rounding has done to the inverse.
  double optimise(Interrupt& interrupt);

  double gain(std::int32_t set) const { return gain_[set]; }
  double share(std::int32_t set) const { return row_of_[set] < 0 ? 0 : level_[row_of_[set]]; }
  // Numbers from the count of sets on are the items' slacks.
  std::span<const std::int32_t> basis() const { return basis_; }
  std::int64_t pivots() const { return pivots_; }

 private:
  double reduced_gain(std::int32_t variable) const;
  std::int32_t entering();
  void express(std::int32_t variable);
  std::int32_t leaving_row() const;
  void pivot(std::int32_t variable, std::int32_t row);
  double bound();
  double* inverse_column(std::int32_t item) { return &inverse_[std::size_t{1} * item * items_]; }

  const Lists* sets_ = nullptr;
  std::int32_t items_ = 0, cursor_ = 0;
  std::int64_t pivots_ = 0;
  std::vector<double> gain_, price_, level_, inverse_, direction_;
  std::vector<std::int32_t> basis_, row_of_, moving_rows_;
};

}  // namespace probematch::exchange
