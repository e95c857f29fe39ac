// The edges that Karp-Sipser may still match at random, sorted by the labels of their ends.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "core/graph.h"
#include "core/interrupt.h"

namespace probematch::heuristics {

using Label = std::int32_t;

class EdgeKinds {
 public:
  struct Kind {
    Label a, b;
    std::int64_t live = 0;
    std::vector<std::pair<Vertex, Vertex>> edges = {};  // the live ones, and some that have gone
  };

  explicit EdgeKinds(Label label_count);

  // A vertex counts for as long as it has an edge.
  void add_vertex(Label label) { ++classes_[label].vertices; }
  void remove_vertex(Label label) { --classes_[label].vertices; }
  void add_edge(Label a, Label b, std::pair<Vertex, Vertex> ends);
  void remove_edge(Label a, Label b) { count_edge(kinds_[index(a, b)], -1); }

  // The live kind whose matching is expected to leave the fewest vertices of degree 1 (lines 9 and
  // 10 of Algorithm 2). There must be an edge, and no vertex of degree 1.
  Kind& least_bad(Interrupt& interrupt);

 private:
  // Ranking visits every live kind. Past this many, one ranking serves several choices, so that
  // a choice costs no more than with few.
  static constexpr std::size_t kKindsPerChoice = 128;

  struct Class {
    std::int64_t vertices = 0;
    std::int64_t half_edges = 0;
    bool is_stale = true;  // whether theta and delta predate the counts
    double theta = 0;      // the chance that a half-edge is at a vertex of degree 2
    double delta = 0;      // the expected number of other half-edges at that vertex
    double badness = 0;
  };

  std::int32_t& index(Label a, Label b) {
    return index_[std::min(a, b) * classes_.size() + std::max(a, b)];
  }

  void count_edge(Kind& kind, int change);
  void rank(Interrupt& interrupt);

  std::vector<Class> classes_;
  std::vector<Kind> kinds_;
  std::vector<std::int32_t> index_;
  std::vector<std::pair<double, std::int32_t>> ranking_;  // a heap of kinds, the least bad first
  std::size_t choices_left_ = 0;                          // until the next ranking
};

}  // namespace probematch::heuristics
