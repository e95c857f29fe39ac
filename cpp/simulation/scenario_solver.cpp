#include "simulation/scenario_solver.h"

namespace probematch::simulation {

ScenarioSolver::ScenarioSolver(const Candidates& candidates, const SolverGraph& graph)
    : candidates_(candidates),
      graph_(graph),
      present_(candidates.participant.size()),
      working_(candidates.pair.size()),
      u_(graph.edges.size()),
      v_(graph.edges.size()),
      gain_(graph.gain.size()) {}

Outcome ScenarioSolver::solve(const Scenario& scenario, std::span<std::int64_t> times_used,
                              Interrupt& interrupt) {
  draw(scenario);
  interrupt.count(1 + working_.size());
  const std::span<const Vertex> mate = match_working_pairs(interrupt);
  Outcome outcome;
  for (const std::int32_t pair : std::span(working_).first(working_count_)) {
    const bool used = is_used(pair, mate);
    outcome.weight += used * candidates_.weight[pair];
    outcome.size += used;
    times_used[pair] += used;
  }
  return outcome;
}

// Coins cannot be predicted, so this loop has no branch on them.
void ScenarioSolver::draw(const Scenario& scenario) {
  const Candidates& c = candidates_;
  for (std::size_t i = 0; i < present_.size(); ++i) {
    present_[i] = scenario.is_present(c.participant[i], c.presence[i]);
  }
  std::size_t count = 0;
  for (std::size_t i = 0; i < working_.size(); ++i) {
    working_[count] = static_cast<std::int32_t>(i);
    count += scenario.passes(c.pair[i], c.probability[i]) & present_[c.a[i]] & present_[c.b[i]];
  }
  working_count_ = count;
}

std::span<const Vertex> ScenarioSolver::match_working_pairs(Interrupt& interrupt) {
  const bool weighted = !gain_.empty();
  std::size_t count = 0;
  for (const std::int32_t pair : std::span(working_).first(working_count_)) {
    for (auto e = graph_.first_edge[pair]; e < graph_.first_edge[pair + 1]; ++e, ++count) {
      u_[count] = graph_.edges.u[e];
      v_[count] = graph_.edges.v[e];
      if (weighted) gain_[count] = graph_.gain[e];
    }
  }
  const EdgeList edges{graph_.edges.vertex_count, std::span(u_).first(count),
                       std::span(v_).first(count)};
  if (!weighted) {
    by_size_.solve(edges, interrupt);
    return by_size_.mate();
  }
  by_weight_.solve(edges, gain_, interrupt);
  return by_weight_.mate();
}

bool ScenarioSolver::is_used(std::int32_t pair, std::span<const Vertex> mate) const {
  int matched = 0;
  for (auto e = graph_.first_edge[pair]; e < graph_.first_edge[pair + 1]; ++e) {
    matched += mate[graph_.edges.u[e]] == graph_.edges.v[e];
  }
  return matched == graph_.edges_if_used[pair];
}

}  // namespace probematch::simulation
