#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>

#include <algorithm>

#include "bindings/support.h"
#include "simulation/scenario.h"
#include "simulation/scenario_solver.h"

namespace probematch::bindings {
namespace {

using namespace nb::literals;
using std::int32_t, std::int64_t, std::uint64_t, std::uint8_t;

std::pair<Output<uint8_t>, Output<uint8_t>> draw_scenario(Input<double> probability,
                                                          Input<double> presence, uint64_t seed,
                                                          uint64_t stream, uint64_t number) {
  const simulation::Scenario scenario(seed, stream, number);
  std::vector<uint8_t> passes(probability.size());
  std::vector<uint8_t> present(presence.size());
  for (int32_t i = 0; i < std::ssize(passes); ++i) passes[i] = scenario.passes(i, probability(i));
  for (int32_t i = 0; i < std::ssize(present); ++i)
    present[i] = scenario.is_present(i, presence(i));
  return {to_numpy(std::move(passes)), to_numpy(std::move(present))};
}

std::pair<Output<uint8_t>, Output<uint8_t>> draw_scenarios(
    Input<int32_t> pair, Input<double> probability, Input<int32_t> participant,
    Input<double> presence, uint64_t seed, uint64_t stream, uint64_t first, std::size_t count) {
  require(pair.size() == probability.size() && participant.size() == presence.size(),
          "the arrays differ in length");
  std::vector<uint8_t> passes, present;
  for (uint64_t number = first; number < first + count; ++number) {
    const simulation::Scenario scenario(seed, stream, number);
    for (std::size_t i = 0; i < pair.size(); ++i)
      passes.push_back(scenario.passes(pair(i), probability(i)));
    for (std::size_t i = 0; i < participant.size(); ++i)
      present.push_back(scenario.is_present(participant(i), presence(i)));
  }
  return {to_numpy(std::move(passes), {count, pair.size()}),
          to_numpy(std::move(present), {count, participant.size()})};
}

std::tuple<Output<double>, Output<int32_t>, Output<int64_t>> solve_scenarios(
    Input<int32_t> participant, Input<double> presence, Input<int32_t> pair, Input<Vertex> a,
    Input<Vertex> b, Input<double> probability, Input<double> weight, Vertex vertex_count,
    Input<Vertex> u, Input<Vertex> v, Input<int64_t> gain, Input<int64_t> first_edge,
    Input<uint8_t> edges_if_used, uint64_t seed, uint64_t stream, uint64_t first, std::size_t count,
    nb::handle check) {
  const EdgeList ends = edge_list(static_cast<Vertex>(participant.size()), a, b);
  const simulation::Candidates candidates{span_of<int32_t>(participant),
                                          span_of<double>(presence),
                                          span_of<int32_t>(pair),
                                          ends.u,
                                          ends.v,
                                          span_of<double>(probability),
                                          span_of<double>(weight)};
  const simulation::SolverGraph graph{edge_list(vertex_count, u, v), span_of<int64_t>(gain),
                                      span_of<int64_t>(first_edge),
                                      span_of<uint8_t>(edges_if_used)};
  const std::size_t pairs = ends.size();
  require(presence.size() == participant.size() && pair.size() == pairs &&
              probability.size() == pairs && weight.size() == pairs &&
              edges_if_used.size() == pairs && first_edge.size() == pairs + 1 &&
              (gain.size() == 0 || gain.size() == u.size()),
          "the arrays differ in length");
  require(first_edge(0) == 0 && first_edge(pairs) == std::ssize(graph.edges.u) &&
              std::ranges::is_sorted(graph.first_edge),
          "first_edge must divide the edges among the pairs");

  std::vector<double> weights(count);
  std::vector<int32_t> sizes(count);
  std::vector<int64_t> times_used(pairs);
  run_interruptibly(check, [&](Interrupt& interrupt) {
    simulation::ScenarioSolver solver(candidates, graph);
    solver.solve(seed, stream, first, {weights, sizes, times_used}, interrupt);
  });
  return {to_numpy(std::move(weights)), to_numpy(std::move(sizes)),
          to_numpy(std::move(times_used))};
}

}  // namespace

void bind_simulation(nb::module_& module) {
  module.def("draw_scenario", &draw_scenario, "probability"_a, "presence"_a, "seed"_a, "stream"_a,
             "number"_a, "Return which pairs pass, and which participants are present.");
  module.def("draw_scenarios", &draw_scenarios, "pair"_a, "probability"_a, "participant"_a,
             "presence"_a, "seed"_a, "stream"_a, "first"_a, "count"_a,
             "Return the same for some pairs and participants, in a row for each scenario.");
  module.def("solve_scenarios", &solve_scenarios, nb::kw_only(), "participant"_a, "presence"_a,
             "pair"_a, "a"_a, "b"_a, "probability"_a, "weight"_a, "vertex_count"_a, "u"_a, "v"_a,
             "gain"_a, "first_edge"_a, "edges_if_used"_a, "seed"_a, "stream"_a, "first"_a,
             "count"_a, "check"_a.none(),
             "Return each scenario's best weight and its size, and how often each pair was used.");
}

}  // namespace probematch::bindings
