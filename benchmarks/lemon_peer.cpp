// LEMON's exact solvers behind a C interface, from edge arrays to the optimum.
// SmartGraph is the LEMON graph type that is fastest to build and to traverse.
#include <lemon/matching.h>
#include <lemon/smart_graph.h>

#include <cstdint>

namespace {

using Graph = lemon::SmartGraph;

void build(Graph& graph, int n, int m, const int* u, const int* v) {
  graph.reserveNode(n);
  graph.reserveEdge(m);
  for (int i = 0; i < n; ++i) graph.addNode();
  for (int e = 0; e < m; ++e) graph.addEdge(graph.nodeFromId(u[e]), graph.nodeFromId(v[e]));
}

}  // namespace

extern "C" std::int64_t max_cardinality(int n, int m, const int* u, const int* v) {
  Graph graph;
  build(graph, n, m, u, v);
  lemon::MaxMatching<Graph> solver(graph);
  solver.run();
  return solver.matchingSize();
}

extern "C" std::int64_t max_weight(int n, int m, const int* u, const int* v,
                                   const std::int64_t* w) {
  using Weights = Graph::EdgeMap<std::int64_t>;
  Graph graph;
  build(graph, n, m, u, v);
  Weights weights(graph);
  for (int e = 0; e < m; ++e) weights[graph.edgeFromId(e)] = w[e];
  lemon::MaxWeightedMatching<Graph, Weights> solver(graph, weights);
  solver.run();
  return solver.matchingWeight();
}
