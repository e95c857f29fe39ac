// Lists the short cycles and chains of an exchange, each as the steps that it takes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/graph.h"
#include "core/interrupt.h"

namespace probematch::exchange {

// No cycle or chain visits a node twice or uses a donor twice. Parallel steps give distinct ones.
class RouteLister {
 public:
  using Step = std::int32_t;
  static constexpr Step kNoStep = -1;

  // Step i goes from steps.u[i] to steps.v[i], through donor[i]. Donors are numbered as nodes are.
  RouteLister(const EdgeList& steps, std::span<const Vertex> donor, int longest,
              Interrupt& interrupt);

  // Each returns how many there are, but stops counting soon after `limit`. Unless `rows` is empty
  // it must have room for all, and gets `longest` entries for each, padded with kNoStep.
  std::size_t cycles(std::size_t limit, std::span<Step> rows);
  std::size_t chains(std::span<const Vertex> starts, std::size_t limit, std::span<Step> rows);

 private:
  void measure_way_home(Vertex home);
  // These two recurse no deeper than `longest`.
  void extend_cycle(Vertex at, Vertex home);
  void extend_chain(Vertex at);

  void begin(std::size_t limit, std::span<Step> rows);
  bool is_free(Step step) const { return !visited_[steps_.v[step]] && !has_given_[donor_[step]]; }
  void push(Step step);
  void pop();
  void record(Step last);

  EdgeList steps_;
  std::span<const Vertex> donor_;
  std::size_t longest_;
  Interrupt& interrupt_;
  std::vector<std::vector<Step>> leaving_;
  std::vector<std::vector<Step>> entering_;

  // A cycle is listed from its lowest node, its home. These describe the higher nodes near it.
  std::vector<Vertex> near_home_;
  std::vector<std::size_t> steps_home_;  // `longest` if there is no way that is short enough
  std::vector<std::vector<Step>> closing_;

  std::vector<Step> path_;
  std::vector<std::uint8_t> visited_;
  std::vector<std::uint8_t> has_given_;
  std::size_t count_ = 0;
  std::size_t limit_ = 0;
  std::span<Step> rows_;
};

}  // namespace probematch::exchange
