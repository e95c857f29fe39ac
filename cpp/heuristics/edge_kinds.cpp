#include "heuristics/edge_kinds.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace probematch::heuristics {
namespace {

// lambda / (exp(lambda) - 1), which is 0 where the exponential overflows.
double theta_of(double lambda) { return lambda > 0 ? lambda / std::expm1(lambda) : 1; }

// The rate of the Poisson law that has this mean when it is conditioned on at least 2 (Lemma 4).
// That mean is lambda / (1 - theta), which is convex, so Newton's method descends from above.
double poisson_rate(double mean) {
  double lambda = std::min(mean, 3 * (mean - 2));
  if (lambda < 1e-3) return lambda;  // the tangent at 0 is closer than cancellation would allow
  for (double step = 1; step > 1e-6;) {
    const double theta = theta_of(lambda);
    step = (lambda - mean * (1 - theta)) * (1 - theta) / (1 - theta * (lambda + theta));
    lambda -= step;
  }
  return lambda;
}

}  // namespace

EdgeKinds::EdgeKinds(Label label_count)
    : classes_(label_count), index_(classes_.size() * classes_.size(), kNone) {}

void EdgeKinds::add_edge(Label a, Label b, std::pair<Vertex, Vertex> ends) {
  std::int32_t& k = index(a, b);
  if (k == kNone) {
    k = static_cast<std::int32_t>(kinds_.size());
    kinds_.push_back({a, b});
    ranking_.emplace_back(0, k);
  }
  kinds_[k].edges.push_back(ends);
  count_edge(kinds_[k], 1);
}

void EdgeKinds::count_edge(Kind& kind, int change) {
  kind.live += change;
  for (const Label label : {kind.a, kind.b}) {
    classes_[label].half_edges += change;
    classes_[label].is_stale = true;
  }
}

EdgeKinds::Kind& EdgeKinds::least_bad(Interrupt& interrupt) {
  if (ranking_.size() > 1 && choices_left_-- == 0) rank(interrupt);
  while (kinds_[ranking_.front().second].live == 0) {
    std::ranges::pop_heap(ranking_, std::greater{});
    ranking_.pop_back();
  }
  return kinds_[ranking_.front().second];
}

void EdgeKinds::rank(Interrupt& interrupt) {
  interrupt.count(ranking_.size());
  std::erase_if(ranking_, [&](const auto& entry) { return kinds_[entry.second].live == 0; });
  for (const auto& [_, k] : ranking_) {
    for (const Label label : {kinds_[k].a, kinds_[k].b}) {
      Class& each = classes_[label];
      each.badness = 0;
      if (!std::exchange(each.is_stale, false)) continue;
      const double lambda = poisson_rate(static_cast<double>(each.half_edges) / each.vertices);
      each.theta = theta_of(lambda);
      each.delta = lambda + each.theta;
    }
  }
  // An edge within a class is added twice, which is right: it is two of that class's half-edges.
  for (const auto& [_, k] : ranking_) {
    Class &a = classes_[kinds_[k].a], &b = classes_[kinds_[k].b];
    a.badness += b.theta * a.delta * kinds_[k].live / a.half_edges;
    b.badness += a.theta * b.delta * kinds_[k].live / b.half_edges;
  }
  for (auto& [badness, k] : ranking_) {
    badness = classes_[kinds_[k].a].badness + classes_[kinds_[k].b].badness;
  }
  std::ranges::make_heap(ranking_, std::greater{});
  choices_left_ = (ranking_.size() - 1) / kKindsPerChoice;
}

}  // namespace probematch::heuristics
