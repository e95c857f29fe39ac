// Renumbers a mesh-like graph in breadth-first order, so that neighbours lie close in memory.
#pragma once

#include <algorithm>
#include <span>
#include <utility>

#include "core/buffer.h"
#include "core/graph.h"
#include "core/interrupt.h"

namespace probematch {

class Renumbering {
 public:
  // Replaces `graph` and returns true, unless the graph fits in the cache anyway, or the search
  // shows early on that it expands: then no order would help.
  bool apply(Adjacency<Vertex>& graph, Interrupt& interrupt) {
    const Vertex n = graph.vertex_count();
    if (n < kFewestVertices) return false;
    new_number_.assign(n, kNone);
    old_number_.resize(static_cast<std::size_t>(n) + 1);
    renumbered_.begin_lists(n, graph.arc_count());
    Vertex found = 0;
    for (Vertex v = 0, next_root = 0; v < n; ++v) {
      if (v == found) {
        while (new_number_[next_root] != kNone) ++next_root;
        new_number_[next_root] = found;
        old_number_[found++] = next_root;
      }
      if (v <= kTrial && found - v > kWidestFront) return false;
      prefetch_ahead(graph, v, found);
      const std::span<const Vertex> heads = graph.arcs(old_number_[v]);
      interrupt.count(heads.size());
      Vertex* list = renumbered_.next_list(v, heads.size());
      for (const Vertex head : heads) {
        const bool is_new = new_number_[head] == kNone;
        *list++ = new_number_[head] = is_new ? found : new_number_[head];
        old_number_[found] = head;
        found += is_new;
      }
    }
    graph = std::exchange(renumbered_, {});
    return true;
  }

  Vertex original(Vertex v) const { return v == kNone ? kNone : old_number_[v]; }

  // Turns each vertex's mate back to the original numbers.
  void restore(Buffer<Vertex>& mate) {
    for (std::size_t v = 0; v < mate.size(); ++v) new_number_[old_number_[v]] = original(mate[v]);
    mate.swap(new_number_);
  }

 private:
  static constexpr Vertex kFewestVertices = 50'000;
  // After so many vertices the front in a plane is some hundreds wide, and in space a few thousand.
  static constexpr Vertex kTrial = 20'000;
  static constexpr Vertex kWidestFront = 4'000;

  [[gnu::always_inline]] void prefetch_ahead(const Adjacency<Vertex>& graph, Vertex v,
                                             Vertex found) const {
    if (found - v <= 24) return;
    graph.prefetch_vertex(old_number_[v + 24]);
    graph.prefetch_arcs(old_number_[v + 16]);
    const Vertex* heads = graph.arcs(old_number_[v + 8]).data();
    // A fixed count needs no branch. What lies past the list is other lists, or padding.
    for (std::size_t i = 0; i < Adjacency<Vertex>::kPadding; ++i)
      prefetch(new_number_.data(), heads[i]);
  }

  Buffer<Vertex> new_number_, old_number_;
  Adjacency<Vertex> renumbered_;
};

}  // namespace probematch
