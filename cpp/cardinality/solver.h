// Maximum-cardinality matching in a general graph.
#pragma once

#include <span>
#include <vector>

#include "cardinality/forest.h"
#include "cardinality/greedy_start.h"
#include "core/graph.h"
#include "core/interrupt.h"
#include "core/renumbering.h"

namespace probematch::cardinality {

// Keeps its workspace from one graph to the next.
class Solver {
 public:
  void solve(const EdgeList& edges, Interrupt& interrupt) {
    graph_.assign(
        edges, [](std::size_t) { return true; }, [](Vertex head, std::size_t) { return head; });
    mate_.resize(edges.vertex_count);
    is_renumbered_ = renumbering_.apply(graph_, interrupt);
    interrupt.count(mate_.size());
    start_.run(graph_, mate_, interrupt);
    forest_.augment_fully(graph_, start_.free_core(), start_.hubs(), mate_, interrupt);
    if (is_renumbered_) renumbering_.restore(mate_);
  }

  std::span<const Vertex> mate() const { return mate_; }

  // A set S that attains the Tutte-Berge bound: the matching has (n + |S| - odd(G - S)) / 2
  // edges, where odd counts the components with an odd number of vertices.
  std::vector<Vertex> barrier() const {
    std::vector<Vertex> barrier(start_.hubs().begin(), start_.hubs().end());
    forest_.extend_barrier(barrier);
    if (is_renumbered_) {
      for (Vertex& v : barrier) v = renumbering_.original(v);
    }
    return barrier;
  }

 private:
  Adjacency<Vertex> graph_;
  Renumbering renumbering_;
  bool is_renumbered_ = false;
  GreedyStart start_;
  Forest forest_;
  Buffer<Vertex> mate_;
};

}  // namespace probematch::cardinality
