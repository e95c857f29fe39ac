#include "bounds/best_star.h"

#include <algorithm>
#include <tuple>

namespace probematch::bounds {

double BestStar::solve(std::vector<Option>& options, std::size_t budget, std::span<double> reach,
                       Interrupt& interrupt) {
  // No option adds more to a set than it yields alone.
  std::erase_if(options, [](const Option& o) { return !o.booked && o.gain <= o.cost; });
  std::ranges::sort(options, {}, [](const Option& o) { return std::tie(o.rank, o.arc); });
  const bool counted = std::size_t(std::ranges::count(options, false, &Option::booked)) > budget;
  const std::size_t layers = counted ? budget + 1 : 1;
  if (hulls_.size() < layers) hulls_.resize(layers);
  for (std::size_t k = 0; k < layers; ++k) hulls_[k].assign(1, {0, 0, kNothing, kNothing});
  least_scales_.resize(layers);
  set_least_scales(options, counted);
  choices_.clear();

  for (std::int32_t i = 0; i < std::ssize(options); ++i) {
    const Option& option = options[i];
    for (std::size_t k = layers; k-- > 0;) {
      if (option.booked) {
        for (Point& point : hulls_[k]) point = extended(point, option);
      } else if (!counted || k > 0) {
        offer(option, hulls_[k - counted], hulls_[k], least_scales_[k]);
      }
      record(hulls_[k], i);
      interrupt.count(hulls_[k].size());
    }
  }

  const Point best =
      std::ranges::max(hulls_[layers - 1], {}, [](const Point& p) { return p.profit(1); });
  double scale = 1;
  for (std::int32_t c = best.choice; c != kNothing; c = choices_[c].rest) {
    const Option& option = options[choices_[c].option];
    reach[option.arc] = scale;
    scale *= option.miss;
  }
  return best.profit(1);
}

void BestStar::set_least_scales(std::span<const Option> options, bool counted) {
  double scale = 1;
  double least_miss = 1;
  for (const Option& option : options) {
    if (option.booked || !counted) scale *= option.miss;
    if (!option.booked) least_miss = std::min(least_miss, option.miss);
  }
  for (std::size_t k = least_scales_.size(); k-- > 0; scale *= least_miss) least_scales_[k] = scale;
}

// Merges the points of `from`, with the option added, into `to`. They may be the same hull.
void BestStar::offer(const Option& option, const Hull& from, Hull& to, double least_scale) {
  merged_.clear();
  auto old = to.begin();
  for (const Point& point : from) {
    const Point longer = extended(point, option);
    for (; old != to.end() && old->yield <= longer.yield; ++old) push(*old, least_scale);
    push(longer, least_scale);
  }
  for (; old != to.end(); ++old) push(*old, least_scale);
  coarsen(merged_);
  to.swap(merged_);
}

// Keeps the points that are best for some scale from `least_scale` to 1.
inline void BestStar::push(const Point& point, double least_scale) {
  if (!merged_.empty() && point.profit(1) <= merged_.back().profit(1)) return;
  while (!merged_.empty()) {
    const Point& last = merged_.back();
    if (point.profit(least_scale) < last.profit(least_scale)) {
      if (merged_.size() == 1) break;
      const Point& before = merged_[merged_.size() - 2];
      if ((last.cost - before.cost) * (point.yield - last.yield) <
          (point.cost - last.cost) * (last.yield - before.yield)) {
        break;
      }
    }
    merged_.pop_back();
  }
  merged_.push_back(point);
}

// The two neighbours closest in cost become one point, with the yield of one and the other's cost.
void BestStar::coarsen(Hull& hull) const {
  while (hull.size() > hull_limit_) {
    std::size_t closest = 1;
    const auto gap = [&](std::size_t i) { return hull[i].cost - hull[i - 1].cost; };
    for (std::size_t i = 2; i < hull.size(); ++i) {
      if (gap(i) < gap(closest)) closest = i;
    }
    hull[closest].cost = std::min(hull[closest].cost, hull[closest - 1].cost);
    hull.erase(hull.begin() + std::ptrdiff_t(closest) - 1);
  }
}

void BestStar::record(Hull& hull, std::int32_t option) {
  for (Point& point : hull) {
    if (point.choice != kUnrecorded) continue;
    point.choice = static_cast<std::int32_t>(choices_.size());
    choices_.push_back({option, point.rest});
  }
}

BestStar::Point BestStar::extended(const Point& point, const Option& option) {
  return {option.gain + option.miss * point.yield, point.cost + option.cost, kUnrecorded,
          point.choice};
}

}  // namespace probematch::bounds
