#include "search/anneal.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/random.h"
#include "search/cavity.h"
#include "search/chains.h"
#include "search/cycles.h"
#include "search/guide.h"
#include "search/wiring.h"

namespace probematch::search {
namespace {

// An epoch updates the guide, makes moves, converges all distributions, and remembers the plan if
// it is the best so far.
constexpr std::uint64_t kMostEpochs = 200;
constexpr std::uint64_t kLeastMovesPerUpkeep = 3;  // in work
constexpr int kMovesPerTemperature = 16;

// How much a distribution must change for the neighbours to be told.
constexpr float kLocalTolerance = 0.02F;
constexpr float kEpochTolerance = 1e-3F;
constexpr float kFinalTolerance = 1e-6F;

// In units of the plan's mean gain. Halving or doubling one barely changes the results.
constexpr float kSoftness = 0.03F;  // of the guide
constexpr float kDoubt = 0.004F;    // a chain this close to the threshold is valued properly
constexpr float kHope = 0.12F;      // one whose prospects are this far below it is given up

template <bool kEqualWeights>
class Annealer {
 public:
  Annealer(const Model& model, std::span<const PairIndex> start, const Schedule& schedule,
           Interrupt& interrupt)
      : model_(model),
        schedule_(schedule),
        interrupt_(interrupt),
        random_(RandomKey(schedule.seed)),
        wiring_(model, start),
        cavity_(model, wiring_, interrupt),
        cycles_(model, wiring_, cavity_, schedule.longest_cycle, interrupt),
        guide_(model, wiring_, interrupt),
        chains_(model, wiring_, cavity_, cycles_, guide_, random_, interrupt) {}

  Annealed run() {
    const std::uint64_t begin = interrupt_.work();
    const std::uint64_t end = begin + schedule_.work;
    take_stock(schedule_.work == 0 ? kFinalTolerance : kEpochTolerance);
    while (interrupt_.work() < end) {
      const std::uint64_t upkeep_began = interrupt_.work();
      update_guide();
      const std::uint64_t now = interrupt_.work();
      const std::uint64_t length =
          std::max(schedule_.work / kMostEpochs, kLeastMovesPerUpkeep * (now - upkeep_began));
      while (interrupt_.work() < std::min(now + length, end)) {
        const double heat = temperature(static_cast<double>(interrupt_.work() - begin));
        for (int i = 0; i < kMovesPerTemperature; ++i) try_move(heat);
      }
      take_stock(kEpochTolerance);
    }
    return best_;
  }

 private:
  double temperature(double work_done) const {
    const double cooling = schedule_.last_temperature / schedule_.first_temperature;
    return schedule_.first_temperature *
           std::pow(cooling, work_done / static_cast<double>(schedule_.work));
  }

  void take_stock(float tolerance) {
    const double forest_value = cavity_.converge(tolerance);
    const double value = forest_value + cycles_.total();
    const bool is_best = value > best_.value;
    if (is_best) best_ = {{}, {}, value};
    double gains = 0;
    wiring_.for_each_test([&](const Link& link) {
      gains += cavity_.gain(link.near);
      if (!is_best) return;
      best_.tests.push_back(link.pair);
      best_.gains.push_back(cavity_.gain(link.near));
    });
    const double mean =
        gains / static_cast<double>(std::max<std::int64_t>(wiring_.test_count(), 1));
    mean_gain_ = std::max(static_cast<float>(mean), 1e-20F);
  }

  // A pair outside the plan is valued as if it took the weakest slot at each end.
  void update_guide() {
    weakest_.assign(model_.person_count(), kNone);
    for (Vertex v = 0; v < model_.person_count(); ++v) {
      if (wiring_.open_slots(v).empty()) continue;
      weakest_[v] =
          std::ranges::min(wiring_.open_slots(v), {}, [&](SlotIndex s) { return cavity_.gain(s); });
    }
    gains_.resize(model_.pair_count());
    for (PairIndex e = model_.booked_count(); e < model_.pair_count(); ++e) {
      gains_[e] = cavity_.gain({e, weakest_[model_.pair(e).a], weakest_[model_.pair(e).b]});
      interrupt_.count(1);
    }
    wiring_.for_each_test([&](const Link& link) { gains_[link.pair] = cavity_.gain(link.near); });
    guide_.update(gains_, kSoftness * mean_gain_, random_);
    chains_.survey();
  }

  // The threshold is drawn first, so that a chain knows what it has to reach.
  void try_move(double heat) {
    const auto threshold = static_cast<float>(heat * std::log(1 - random_.uniform()));
    const Move* move =
        chains_.propose((threshold - kDoubt) * mean_gain_, (threshold - kHope) * mean_gain_);
    if (move == nullptr) return;
    double change = -cycles_.through_any(move->removed);
    wiring_.apply(*move);
    change += cavity_.follow(*move, kLocalTolerance);
    change += cycles_.through_any(move->added);
    if (change >= threshold * mean_gain_) return cavity_.commit();
    cavity_.roll_back();
    wiring_.undo(*move);
  }

  const Model& model_;
  const Schedule& schedule_;
  Interrupt& interrupt_;
  RandomSequence random_;
  Wiring wiring_;
  Cavity<kEqualWeights> cavity_;
  Cycles<kEqualWeights> cycles_;
  Guide guide_;
  Chains<kEqualWeights> chains_;
  float mean_gain_ = 1;
  std::vector<SlotIndex> weakest_;
  std::vector<float> gains_;
  Annealed best_{{}, {}, -std::numeric_limits<double>::infinity()};
};

}  // namespace

Annealed anneal(const Model& model, std::span<const PairIndex> start, const Schedule& schedule,
                Interrupt& interrupt) {
  if (model.has_equal_weights()) return Annealer<true>(model, start, schedule, interrupt).run();
  return Annealer<false>(model, start, schedule, interrupt).run();
}

}  // namespace probematch::search
