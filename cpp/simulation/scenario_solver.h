// The best matching in each of many scenarios.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "cardinality/solver.h"
#include "core/graph.h"
#include "core/interrupt.h"
#include "simulation/scenario.h"
#include "weighted/solver.h"

namespace probematch::simulation {

// The pairs that could be matched, and the participants in them.
struct Candidates {
  std::span<const std::int32_t> participant;  // position in the pool
  std::span<const double> presence;

  std::span<const std::int32_t> pair;  // position in the pool
  std::span<const Vertex> a, b;        // positions in `participant`
  std::span<const double> probability, weight;
};

// The simple graph that is solved. Without capacities each pair is one edge of it. In general
// pair i brings the edges from first_edge[i] up to first_edge[i + 1], and is used exactly when
// edges_if_used[i] of them are matched.
struct SolverGraph {
  EdgeList edges;
  std::span<const std::int64_t> gain;  // by edge; empty if all are equal
  std::span<const std::int64_t> first_edge;
  std::span<const std::uint8_t> edges_if_used;
};

struct Outcome {
  double weight = 0;
  std::int32_t size = 0;
};

class ScenarioSolver {
 public:
  ScenarioSolver(const Candidates& candidates, const SolverGraph& graph);

  // Also adds one to `times_used` for each candidate pair in the matching.
  Outcome solve(const Scenario& scenario, std::span<std::int64_t> times_used, Interrupt& interrupt);

 private:
  void draw(const Scenario& scenario);
  std::span<const Vertex> match_working_pairs(Interrupt& interrupt);
  bool is_used(std::int32_t pair, std::span<const Vertex> mate) const;

  Candidates candidates_;
  SolverGraph graph_;
  std::vector<std::uint8_t> present_;
  std::vector<std::int32_t> working_;  // the pairs that pass with both ends present
  std::size_t working_count_ = 0;
  std::vector<Vertex> u_, v_;
  std::vector<std::int64_t> gain_;
  cardinality::Solver by_size_;
  weighted::Solver<std::int64_t> by_weight_;
};

}  // namespace probematch::simulation
