#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>

#include "bindings/support.h"
#include "cardinality/solver.h"
#include "core/integers.h"
#include "weighted/solver.h"

namespace probematch::bindings {
namespace {

using namespace nb::literals;

std::pair<Output<Vertex>, Output<Vertex>> max_cardinality(Vertex n, Input<Vertex> u,
                                                          Input<Vertex> v) {
  const EdgeList edges = edge_list(n, u, v);
  cardinality::Solver solver;
  run_interruptibly(nb::none(), [&](Interrupt& interrupt) { solver.solve(edges, interrupt); });
  return {copy_to_numpy(solver.mate()), to_numpy(solver.barrier())};
}

Output<std::uint8_t> reach_of_free_vertices(Vertex n, Input<Vertex> u, Input<Vertex> v) {
  const EdgeList edges = edge_list(n, u, v);
  std::vector<std::uint8_t> labels;
  run_interruptibly(nb::none(), [&](Interrupt& interrupt) {
    labels = cardinality::Solver().decompose(edges, interrupt);
  });
  return to_numpy(std::move(labels));
}

using WeightedResult = std::tuple<Output<Vertex>, Output<Limb>, Output<std::int64_t>>;

template <class Weight>
WeightedResult solve_weighted(const EdgeList& edges, std::span<const Limb> limbs, std::size_t width,
                              int events_between_roots) {
  weighted::Solver<Weight> solver(events_between_roots);
  weighted::Certificate<Weight> certificate;
  run_interruptibly(nb::none(), [&](Interrupt& interrupt) {
    if constexpr (std::same_as<Weight, std::int64_t>) {
      const auto* weights = reinterpret_cast<const Weight*>(limbs.data());
      solver.solve(edges, {weights, edges.size()}, interrupt, &certificate);
    } else {
      Buffer<Weight> weights(edges.size());
      for (std::size_t e = 0; e < weights.size(); ++e) {
        weights[e] = from_limbs<Weight>(limbs.subspan(e * width, width));
      }
      solver.solve(edges, weights, interrupt, &certificate);
    }
  });
  const std::size_t sets = certificate.dual.size();
  std::vector<Limb> dual(sets * width);
  for (std::size_t i = 0; i < sets; ++i) {
    to_limbs(certificate.dual[i], std::span(dual).subspan(i * width, width));
  }
  return {copy_to_numpy(solver.mate()), to_numpy(std::move(dual), {sets, width}),
          to_numpy(std::move(certificate.parent))};
}

WeightedResult max_weight(Vertex n, Input<Vertex> u, Input<Vertex> v, Input<Limb, 2> weight,
                          int events_between_roots) {
  const EdgeList edges = edge_list(n, u, v);
  const std::size_t width = weight.shape(1);
  require(weight.shape(0) == edges.size() && width > 0, "each edge needs a weight");
  const auto solve = width == 1   ? solve_weighted<std::int64_t>
                     : width == 2 ? solve_weighted<Int128>
                                  : solve_weighted<BigInt>;
  return solve(edges, span_of<Limb, 2>(weight), width, events_between_roots);
}

Output<std::int64_t> matched_edges(Input<Vertex> mate, Input<Vertex> u, Input<Vertex> v) {
  const EdgeList edges = edge_list(static_cast<Vertex>(mate.size()), u, v);
  const std::span<const Vertex> mates = span_of<Vertex>(mate);
  std::vector<std::int64_t> matched(mates.size() / 2 + 1);
  std::size_t count = 0;
  for (std::size_t e = 0; e < edges.size(); ++e) {
    if (count == matched.size()) matched.resize(2 * count);  // only with parallel edges
    matched[count] = static_cast<std::int64_t>(e);
    count += mates[edges.u[e]] == edges.v[e];
  }
  matched.resize(count);
  return to_numpy(std::move(matched));
}

}  // namespace

void bind_matching(nb::module_& module) {
  module.def("max_cardinality", &max_cardinality, "n"_a, "u"_a, "v"_a,
             "Return each vertex's mate, and a Tutte-Berge barrier.");
  module.def("reach_of_free_vertices", &reach_of_free_vertices, "n"_a, "u"_a, "v"_a,
             "Return 1 where an even alternating path from a vertex that a largest matching leaves "
             "free arrives, 2 where only odd ones do, and 0 elsewhere.");
  module.def("matched_edges", &matched_edges, "mate"_a, "u"_a, "v"_a,
             "Return the positions of the edges that join mates.");
  module.def("max_weight", &max_weight, "n"_a, "u"_a, "v"_a, "weight"_a,
             "events_between_roots"_a = weighted::kEventsBetweenRoots,
             "Return each vertex's mate, and the dual and parent of each vertex and blossom.\n\n"
             "Weights and duals are rows of 64-bit limbs, the least significant first.");
}

}  // namespace probematch::bindings
