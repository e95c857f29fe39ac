// The tests that one participant would choose alone, given a share of each pair and a price for it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/interrupt.h"

namespace probematch::bounds {

// One pair, as one of its ends sees it. Of the chosen options the one of highest rank yields its
// gain, and scales what all the others yield by its `miss`; and so on down.
struct Option {
  double rank;
  double gain;  // at least 0
  double miss;  // from 0 to 1
  double cost;
  bool booked;  // always chosen, and outside the budget
  std::size_t arc;
};

// Maximises yield less cost, by a dynamic programme over the options in rising rank. Whatever comes
// later only scales the yield so far, so for each count it keeps a convex hull of yield and cost.
class BestStar {
 public:
  // A hull of more points is replaced by a smaller one above it, so the result can only rise.
  explicit BestStar(std::size_t hull_limit) : hull_limit_(hull_limit) {}

  // Returns the maximum. At the arc of each chosen option, `reach` gets the factor on its gain.
  double solve(std::vector<Option>& options, std::size_t budget, std::span<double> reach,
               Interrupt& interrupt);

 private:
  static constexpr std::int32_t kNothing = -1;
  static constexpr std::int32_t kUnrecorded = -2;

  // Choices form lists that share their tails.
  struct Choice {
    std::int32_t option;
    std::int32_t rest;
  };

  struct Point {
    double yield;
    double cost;
    std::int32_t choice;
    std::int32_t rest;  // while the choice is unrecorded

    double profit(double scale) const { return scale * yield - cost; }
  };

  using Hull = std::vector<Point>;  // by rising yield and cost

  void set_least_scales(std::span<const Option> options, bool counted);
  void offer(const Option& option, const Hull& from, Hull& to, double least_scale);
  void push(const Point& point, double least_scale);
  void coarsen(Hull& hull) const;
  void record(Hull& hull, std::int32_t option);
  static Point extended(const Point& point, const Option& option);

  std::size_t hull_limit_;
  std::vector<Hull> hulls_;           // by the number of tests that count against the budget
  std::vector<double> least_scales_;  // by which later options can multiply each hull's yields
  Hull merged_;
  std::vector<Choice> choices_;
};

}  // namespace probematch::bounds
