#include "cardinality/greedy_start.h"

#include <algorithm>

namespace probematch::cardinality {

void GreedyStart::run(const EdgeList& edges, const Adjacency<Vertex>& graph,
                      std::span<Vertex> mate) {
  graph_ = &graph;
  mate_ = mate;
  std::ranges::fill(mate, kNone);
  open_.resize(mate.size());
  for (Vertex v = 0; v < graph.vertex_count(); ++v) open_[v] = {graph.degree(v), 0};
  for (std::size_t e = 0; e < edges.size(); ++e) {  // the two terms of a loop cancel
    open_[edges.u[e]].heads_xor ^= edges.v[e];
    open_[edges.v[e]].heads_xor ^= edges.u[e];
  }
  // Degrees only fall, so a vertex enters each bucket once at most.
  for (Bucket& bucket : buckets_) {
    bucket.vertices.resize(mate.size() + 1);
    bucket.head = bucket.tail = 0;
  }
  peel_leaves();
  match_core();
  std::erase_if(core_, [&](Vertex v) { return mate_[v] != kNone; });
}

// Peeling is bound by memory latency. Each stage asks for what the next one will read.
[[gnu::always_inline]] inline void GreedyStart::prefetch_coming_leaves() const {
  const Bucket& leaves = buckets_[1];
  if (leaves.head + 12 >= leaves.tail) return;
  const auto hub = [&](std::size_t ahead) {
    const Open& leaf = open_[leaves.vertices[leaves.head + ahead]];
    return leaf.degree == 1 ? leaf.heads_xor : 0;
  };
  __builtin_prefetch(&open_[leaves.vertices[leaves.head + 12]]);
  graph_->prefetch_vertex(hub(8));
  graph_->prefetch_arcs(hub(4));
}

void GreedyStart::peel_leaves() {
  hubs_.clear();
  Bucket& leaves = buckets_[1];
  for (Vertex v = 0; v < graph_->vertex_count(); ++v) leaves.push_if(open_[v].degree == 1, v);
  while (leaves.head < leaves.tail) {
    prefetch_coming_leaves();
    const Vertex leaf = leaves.vertices[leaves.head++];
    if (open_[leaf].degree != 1) continue;
    const Vertex hub = open_[leaf].heads_xor;
    pair_up(leaf, hub);
    hubs_.push_back(hub);
    for (const Vertex v : graph_->arcs(hub)) leaves.push_if(drop_arc(v, hub) == 1, v);
  }
}

// Matches a vertex of least degree to its neighbour of least degree, again and again. Taking the
// oldest among equals sweeps a mesh as one front, which strands few vertices.
void GreedyStart::match_core() {
  core_.clear();
  for (Vertex v = 0; v < graph_->vertex_count(); ++v) {
    if (!is_open(v)) continue;
    core_.push_back(v);
    buckets_[2].push_if(open_[v].degree == 2, v);
  }
  for (const Vertex fallback : core_) {
    while (is_open(fallback)) {
      const Vertex least = pop_least_connected();
      const Vertex v = least == kNone ? fallback : least;
      const bool is_leaf = open_[v].degree == 1;
      const Vertex partner = is_leaf ? open_[v].heads_xor : least_connected_neighbour(v);
      pair_up(v, partner);
      if (!is_leaf) withdraw(v);
      withdraw(partner);
    }
  }
}

Vertex GreedyStart::pop_least_connected() {
  for (ArcIndex degree = 1; degree <= kTrackedDegree; ++degree) {
    for (Bucket& bucket = buckets_[degree]; bucket.head < bucket.tail;) {
      const Vertex v = bucket.vertices[bucket.head++];
      if (bucket.head + 8 < bucket.tail) {
        __builtin_prefetch(&open_[bucket.vertices[bucket.head + 8]]);
        graph_->prefetch_vertex(bucket.vertices[bucket.head + 8]);
        graph_->prefetch_arcs(bucket.vertices[bucket.head + 4]);
      }
      if (open_[v].degree == degree) return v;
    }
  }
  return kNone;
}

Vertex GreedyStart::least_connected_neighbour(Vertex v) const {
  // Degree and vertex share one word, so that the minimum is taken without a branch.
  std::uint64_t least = ~std::uint64_t{0};
  for (const Vertex w : graph_->arcs(v)) {
    least = std::min(least, std::uint64_t{open_[w].degree} << 32 | static_cast<std::uint32_t>(w));
    graph_->prefetch_arcs(w);
  }
  return static_cast<Vertex>(least & 0xFFFFFFFF);
}

void GreedyStart::pair_up(Vertex v, Vertex partner) {
  mate_[v] = partner;
  mate_[partner] = v;
  open_[v].degree = open_[partner].degree = kMatched;
}

// Returns the degree that is left.
ArcIndex GreedyStart::drop_arc(Vertex tail, Vertex head) {
  open_[tail].heads_xor ^= head;
  return --open_[tail].degree;
}

void GreedyStart::withdraw(Vertex v) {
  for (const Vertex w : graph_->arcs(v)) {
    const ArcIndex degree = drop_arc(w, v);
    for (ArcIndex d = 1; d <= kTrackedDegree; ++d) buckets_[d].push_if(degree == d, w);
    graph_->prefetch_vertex(w);
  }
}

}  // namespace probematch::cardinality
