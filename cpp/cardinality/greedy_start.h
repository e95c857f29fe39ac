// The cheap part of a maximum-cardinality matching: peel the leaves, then guess well.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/buffer.h"
#include "core/graph.h"

namespace probematch::cardinality {

class GreedyStart {
 public:
  // O(n + m). Writes a maximal matching into `mate`.
  void run(const EdgeList& edges, const Adjacency<Vertex>& graph, std::span<Vertex> mate);

  // The neighbours that leaves were matched to before the first guess. Some maximum matching
  // holds all those pairs, and the hubs belong to a Tutte-Berge barrier.
  std::span<const Vertex> hubs() const { return hubs_; }

  // The vertices that peeling did not settle and that the guesses left unmatched. An augmenting
  // path can only join two of these, and it avoids the hubs.
  std::span<const Vertex> free_core() const { return core_; }

 private:
  // A matched vertex gets this degree. At most 2^31 - 1 decrements follow, so it stays above
  // every true degree and the inner loops need not ask who is matched.
  static constexpr ArcIndex kMatched = 0xFFFFFFFF;
  // Degrees up to this are served in order; beyond it the choice matters little.
  static constexpr ArcIndex kTrackedDegree = 3;

  // Of a vertex's arcs to unmatched vertices.
  struct Open {
    ArcIndex degree;
    Vertex heads_xor;  // at degree 1, the one neighbour that is left
  };

  // A queue with room for one write past its end, so that a conditional push needs no branch.
  struct Bucket {
    Buffer<Vertex> vertices;
    std::size_t head = 0;
    std::size_t tail = 0;

    void push_if(bool wanted, Vertex v) {
      vertices[tail] = v;
      tail += wanted;
    }
  };

  bool is_open(Vertex v) const { return open_[v].degree - 1 < kMatched / 2; }
  ArcIndex drop_arc(Vertex tail, Vertex head);
  Vertex least_connected_neighbour(Vertex v) const;
  Vertex pop_least_connected();
  void pair_up(Vertex v, Vertex partner);
  void prefetch_coming_leaves() const;
  void peel_leaves();
  void match_core();
  void withdraw(Vertex v);

  const Adjacency<Vertex>* graph_ = nullptr;
  std::span<Vertex> mate_;
  Buffer<Open> open_;
  std::array<Bucket, kTrackedDegree + 1> buckets_;  // by degree on entry
  std::vector<Vertex> hubs_;
  std::vector<Vertex> core_;
};

}  // namespace probematch::cardinality
