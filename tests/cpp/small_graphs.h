// Seeded random multigraphs, and their optimum by brute force.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "core/graph.h"
#include "core/random.h"

namespace probematch::testing {

struct RandomGraph {
  Vertex n;
  std::vector<Vertex> u, v;
  std::vector<std::int64_t> weight;

  // Weights are `floor` plus less than `spread`. A high floor asks for a nearly perfect matching.
  RandomGraph(RandomSequence& random, Vertex most_vertices, std::int64_t floor, std::int64_t spread)
      : n(1 + random.below(most_vertices)) {
    for (int edges = random.below(4 * n); edges > 0; --edges) {
      u.push_back(random.below(n));
      v.push_back(random.below(n));
      weight.push_back(floor + random.below(spread));
    }
  }

  EdgeList edges() const { return {n, u, v}; }

  // Over all sets of vertices, so n must be small.
  std::int64_t optimum() const {
    std::vector<std::int64_t> best(std::size_t{1} << n);
    for (unsigned set = 1; set < best.size(); ++set) {
      for (std::size_t e = 0; e < u.size(); ++e) {
        const unsigned ends = 1U << u[e] | 1U << v[e];
        if (u[e] != v[e] && (set & ends) == ends) {
          best[set] = std::max(best[set], weight[e] + best[set ^ ends]);
        }
      }
    }
    return best.back();
  }

  // -1 unless the mates form a matching of this graph.
  std::int64_t value(std::span<const Vertex> mate) const {
    std::vector<std::int64_t> heaviest(n, -1);
    for (std::size_t e = 0; e < u.size(); ++e) {
      if (u[e] == v[e] || mate[u[e]] != v[e] || mate[v[e]] != u[e]) continue;
      heaviest[u[e]] = heaviest[v[e]] = std::max(heaviest[u[e]], weight[e]);
    }
    std::int64_t twice = 0;
    for (Vertex x = 0; x < n; ++x) {
      if (mate[x] == kNone) continue;
      if (heaviest[x] < 0) return -1;
      twice += heaviest[x];
    }
    return twice / 2;
  }
};

}  // namespace probematch::testing
