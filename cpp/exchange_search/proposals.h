// Random routes to bring into a plan. About half of their steps are planned already, so most
// proposals ask for one or two new arcs that share others with routes that are there.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "core/random.h"
#include "exchange_search/network.h"
#include "exchange_search/routes.h"

namespace probematch::exchange_search {

class Proposals {
 public:
  Proposals(const Problem& problem, const Network& network, RandomSequence& random)
      : network_(network),
        random_(random),
        max_cycle_(std::min(problem.max_cycle, kLongestRoute)),
        max_chain_(std::min(problem.max_chain, kLongestRoute)) {
    for (Vertex v = 0; v < network.person_count(); ++v) {
      const bool gives = !network.out(v).empty();
      if (!network.in(v).empty()) recipients_.push_back(v);
      if (gives && network.starts_chain(network.out(v)[0]) && max_chain_ > 0)
        starters_.push_back(v);
    }
  }

  // Requires a step.
  Vertex any_recipient() { return pick(recipients_); }

  // Most attempts fail, and cheaply.
  std::optional<Route> attempt() {
    const bool is_chain = !starters_.empty() && random_.chance(kChainShare);
    if (is_chain) return chain();
    return max_cycle_ >= 2 ? cycle() : std::nullopt;
  }

 private:
  static constexpr double kChainShare = 0.03;  // of the attempts; these never fail
  static constexpr double kReuse = 0.65;

  std::int32_t pick(std::span<const std::int32_t> items) {
    return items.empty() ? kNone : items[random_.below(items.size())];
  }

  StepIndex pick_step(std::span<const StepIndex> planned, std::span<const StepIndex> all) {
    return pick(!planned.empty() && random_.chance(kReuse) ? planned : all);
  }

  bool extend(Route& route, StepIndex s) const {
    if (s == kNone || !fits(route, s, network_)) return false;
    route.push_back(s);
    return true;
  }

  bool step_on(Route& route, Vertex giver) {
    return extend(route, pick_step(network_.planned_out(giver), network_.out(giver)));
  }

  // It begins with a step into a uniform recipient, which gives those with few arcs their turn.
  std::optional<Route> cycle() {
    const int length = 2 + random_.below(max_cycle_ - 1);
    const Vertex v = any_recipient();
    Route route = Route().followed_by(pick_step(network_.planned_in(v), network_.in(v)));
    if (network_.starts_chain(route.front())) return std::nullopt;
    const auto end = [&] { return network_.step(route.back()).recipient; };
    while (route.size() + 1 < length) {
      if (!step_on(route, end())) return std::nullopt;
    }
    const StepIndex closing = pick(network_.between(end(), network_.step(route.front()).giver));
    return extend(route, closing) ? std::optional(route) : std::nullopt;
  }

  std::optional<Route> chain() {
    Route route;
    Vertex giver = pick(starters_);
    for (int left = std::max(1 + random_.below(max_chain_), 1 + random_.below(max_chain_));
         left > 0 && step_on(route, giver); --left) {
      giver = network_.step(route.back()).recipient;
    }
    return route;
  }

  const Network& network_;
  RandomSequence& random_;
  int max_cycle_, max_chain_;
  std::vector<Vertex> recipients_, starters_;
};

}  // namespace probematch::exchange_search
