// Numbered records that are handed out and taken back.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace probematch {

using Slot = std::int32_t;

// A record is never destroyed, so the buffers that it owns serve its next user. It comes back
// from acquire() with whatever that last user left in it.
template <class Record>
class Slots {
 public:
  Slot acquire() {
    if (!released_.empty()) {
      const Slot slot = released_.back();
      released_.pop_back();
      return slot;
    }
    if (handed_out_ == records_.size()) records_.emplace_back();
    return static_cast<Slot>(handed_out_++);
  }

  void release(Slot slot) { released_.push_back(slot); }

  void release_all() {
    handed_out_ = 0;
    released_.clear();
  }

  std::size_t in_use() const { return handed_out_ - released_.size(); }

  Record& operator[](Slot slot) { return records_[slot]; }
  const Record& operator[](Slot slot) const { return records_[slot]; }

 private:
  std::vector<Record> records_;
  std::vector<Slot> released_;
  std::size_t handed_out_ = 0;
};

}  // namespace probematch
