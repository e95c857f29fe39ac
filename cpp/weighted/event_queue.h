// What will happen as the clock runs, in order of time.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "core/graph.h"

namespace probematch::weighted {

enum class EventKind : std::uint8_t {
  kEdgeTight,    // the edge from the even vertex `from` to `to` loses its slack
  kVertexZero,   // the dual of the even vertex `from` reaches zero
  kBlossomZero,  // the dual of the odd blossom `from` reaches zero
};

// A prediction. Events are never withdrawn: each is checked against the duals when it is due.
template <class Weight>
struct Event {
  Weight time;
  EventKind kind;
  Vertex from;
  Vertex to = kNone;
  ArcIndex arc = 0;  // either direction of the edge
};

template <class Weight>
struct Later {
  bool operator()(const Event<Weight>& a, const Event<Weight>& b) const { return b.time < a.time; }
};

// Tied weights make most events due at once, and then their order decides the running time:
// those that end a search go first, and the rest keep their order, so trees grow breadth first.
template <class Weight>
class EventQueue {
 public:
  void clear() {
    decisive_.clear();
    due_.clear();
    next_due_ = 0;
    future_.clear();
  }

  std::size_t size() const { return decisive_.size() + due_.size() + future_.size(); }

  void push(const Event<Weight>& event, const Weight& now, bool ends_search = false) {
    if (event.time == now) return (ends_search ? decisive_ : due_).push_back(event);
    future_.push_back(event);
    std::ranges::push_heap(future_, Later<Weight>{});
  }

  // Requires an event. Every tree has one: its deadline.
  Event<Weight> pop() {
    if (!decisive_.empty()) return take_last(decisive_);
    if (next_due_ < due_.size()) return due_[next_due_++];
    due_.clear();
    next_due_ = 0;
    Event<Weight> first = pop_future();
    while (!future_.empty() && future_.front().time == first.time) due_.push_back(pop_future());
    return first;
  }

 private:
  static Event<Weight> take_last(std::vector<Event<Weight>>& events) {
    Event<Weight> event = std::move(events.back());
    events.pop_back();
    return event;
  }

  Event<Weight> pop_future() {
    std::ranges::pop_heap(future_, Later<Weight>{});
    return take_last(future_);
  }

  std::vector<Event<Weight>> decisive_;
  std::vector<Event<Weight>> due_;
  std::size_t next_due_ = 0;
  std::vector<Event<Weight>> future_;
};

}  // namespace probematch::weighted
