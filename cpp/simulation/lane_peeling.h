// Matches leaves in 64 scenarios at once, with one bit for each.
//
// The pairs of a plan that pass are nearly a forest, so this settles almost all of it. Each lane
// goes exactly as it would alone: a scenario's matching does not depend on its batch.
#pragma once

#include <span>
#include <vector>

#include "core/graph.h"
#include "core/interrupt.h"
#include "simulation/coins.h"

namespace probematch::simulation {

class LanePeeling {
 public:
  explicit LanePeeling(const EdgeList& edges) : edges_(edges) {
    graph_.assign(
        edges, [](std::size_t) { return true; },
        [](Vertex head, std::size_t e) { return Arc{head, static_cast<std::int32_t>(e)}; });
  }

  // Adds to `matched` edges that lie in a largest matching, and takes them and their neighbours out
  // of `working`.
  void peel(std::span<Lanes> working, std::span<Lanes> matched, Interrupt& interrupt) {
    open_.assign(edges_.vertex_count, ~Lanes{0});
    for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
      Lanes changed = 0;
      for (Vertex v = 0; v < edges_.vertex_count; ++v) {
        if (open_[v] != 0) changed |= match_if_leaf(v, working, matched);
      }
      interrupt.count(graph_.arc_count());
      if (changed == 0) break;
    }
    for (std::size_t e = 0; e < working.size(); ++e) {
      working[e] &= open_[edges_.u[e]] & open_[edges_.v[e]];
    }
  }

 private:
  // A long path loses only a few vertices in each sweep. What is left goes to the exact solver.
  static constexpr int kMostSweeps = 12;

  struct Arc {
    Vertex head;
    std::int32_t edge;
  };

  // Returns the lanes in which it is a leaf.
  Lanes match_if_leaf(Vertex v, std::span<const Lanes> working, std::span<Lanes> matched) {
    Lanes some = 0, several = 0;
    for (const Arc& arc : graph_.arcs(v)) {
      const Lanes usable = working[arc.edge] & open_[arc.head];
      several |= some & usable;
      some |= usable;
    }
    const Lanes leaf = open_[v] & some & ~several;
    open_[v] &= several;
    if (leaf == 0) return 0;
    for (const Arc& arc : graph_.arcs(v)) {
      const Lanes taken = leaf & working[arc.edge] & open_[arc.head];
      matched[arc.edge] |= taken;
      open_[arc.head] &= ~taken;
    }
    return leaf;
  }

  EdgeList edges_;
  Adjacency<Arc> graph_;
  std::vector<Lanes> open_;  // unmatched, and not known to be isolated
};

}  // namespace probematch::simulation
