#include "heuristics/multigraph.h"

#include <algorithm>

namespace probematch::heuristics {

Multigraph::Multigraph(const EdgeList& edges, Interrupt& interrupt)
    : interrupt_(interrupt),
      vertices_left_(edges.vertex_count),
      nodes_(edges.vertex_count),
      ends_(2 * edges.size()),
      by_degree_(3) {
  for (std::size_t e = 0; e < edges.size(); ++e) {
    ++nodes_[edges.u[e]].room;
    ++nodes_[edges.v[e]].room;
  }
  for (std::size_t v = 1; v < nodes_.size(); ++v) {
    nodes_[v].first = nodes_[v - 1].first + nodes_[v - 1].room;
  }
  lists_.resize(ends_.size());
  for (HalfEdge e = 0; e < edges.size(); ++e) {
    if (edges.u[e] == edges.v[e]) continue;
    attach(2 * e, edges.u[e]);
    attach(2 * e + 1, edges.v[e]);
  }
  for (Vertex v = 0; v < edges.vertex_count; ++v) enlist(v);
}

ArcIndex Multigraph::max_degree() {
  for (; degree_bound_ > 0 && by_degree_[degree_bound_].empty(); --degree_bound_) {
    interrupt_.count(1);
  }
  return degree_bound_;
}

void Multigraph::remove_edge(HalfEdge half) {
  for (const HalfEdge end : {half, twin(half)}) {
    delist(tail(end));
    detach(end);
    enlist(tail(end));
  }
}

void Multigraph::remove_vertex(Vertex v) {
  delist(v);
  for (const HalfEdge half : half_edges(v)) {
    delist(head(half));
    detach(twin(half));
    enlist(head(half));
  }
  nodes_[v].degree = 0;
  --vertices_left_;
}

ArcIndex Multigraph::merge(Vertex from, Vertex into, std::vector<HalfEdge>& moved) {
  delist(from);
  delist(into);
  make_room(into, std::size_t{degree(into)} + degree(from));
  ArcIndex loops = 0;
  for (const HalfEdge half : half_edges(from)) {
    if (head(half) == into) {
      detach(twin(half));
      ++loops;
    } else {
      attach(half, into);
      moved.push_back(half);
    }
  }
  enlist(into);
  nodes_[from].degree = 0;
  --vertices_left_;
  return loops;
}

void Multigraph::attach(HalfEdge half, Vertex v) {
  interrupt_.count(1);
  Node& node = nodes_[v];
  ends_[half] = {v, node.degree};
  lists_[node.first + node.degree++] = half;
}

void Multigraph::detach(HalfEdge half) {
  interrupt_.count(1);
  const auto [v, place] = ends_[half];
  Node& node = nodes_[v];
  const HalfEdge last = lists_[node.first + --node.degree];
  lists_[node.first + place] = last;
  ends_[last].place = place;
}

void Multigraph::make_room(Vertex v, std::size_t room) {
  Node& node = nodes_[v];
  if (room <= node.room) return;
  interrupt_.count(node.degree);
  const std::size_t first = lists_.size();
  node.room = room + room / 2;
  lists_.resize(first + node.room);
  std::copy_n(lists_.begin() + node.first, node.degree, lists_.begin() + first);
  node.first = first;
}

void Multigraph::enlist(Vertex v) {
  interrupt_.count(1);
  degree_bound_ = std::max(degree_bound_, degree(v));
  if (degree(v) >= by_degree_.size()) by_degree_.resize(std::size_t{degree(v)} + 1);
  std::vector<Vertex>& peers = by_degree_[degree(v)];
  nodes_[v].place = static_cast<Vertex>(peers.size());
  peers.push_back(v);
}

void Multigraph::delist(Vertex v) {
  std::vector<Vertex>& peers = by_degree_[degree(v)];
  peers[nodes_[v].place] = peers.back();
  nodes_[peers.back()].place = nodes_[v].place;
  peers.pop_back();
}

}  // namespace probematch::heuristics
