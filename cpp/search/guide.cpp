#include "search/guide.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace probematch::search {
namespace {

constexpr std::size_t kProposalsPerSlot = 8;
constexpr int kFirstSweeps = 6;
constexpr int kMostNewtonSteps = 12;
constexpr float kLeastShare = 1e-4F;  // so that no candidate is out of reach

}  // namespace

Guide::Guide(const Model& model, const Wiring& wiring, Interrupt& interrupt)
    : model_(model),
      wiring_(wiring),
      interrupt_(interrupt),
      rent_(model.person_count()),
      first_proposal_(model.person_count() + 1) {
  std::int64_t budgets = 0;
  for (Vertex v = 0; v < model.person_count(); ++v) {
    budgets += model.person(v).budget;
    first_proposal_[v + 1] = first_proposal_[v] + kProposalsPerSlot * model.person(v).budget;
  }
  total_can_bind_ = model.total() < budgets / 2;
  proposals_.resize(first_proposal_.back());
}

void Guide::update(const std::vector<float>& gain, float softness, RandomSequence& random) {
  softness_ = softness;
  for (int sweeps = std::exchange(is_first_update_, false) ? kFirstSweeps : 1; sweeps-- > 0;) {
    if (total_can_bind_) {
      margins_.clear();
      for (PairIndex e = model_.booked_count(); e < model_.pair_count(); ++e) {
        margins_.push_back(gain[e] - rent_[model_.pair(e).a] - rent_[model_.pair(e).b]);
      }
      test_rent_ = solve_rent(test_rent_, static_cast<float>(model_.total()));
    }
    for (Vertex v = 0; v < model_.person_count(); ++v) {
      if (model_.person(v).budget == 0) continue;
      collect_margins(v, gain);
      rent_[v] = solve_rent(rent_[v], static_cast<float>(model_.person(v).budget));
      if (sweeps == 0) draw_proposals(v, random);
    }
  }
}

void Guide::collect_margins(Vertex v, const std::vector<float>& gain) {
  margins_.clear();
  for (const PairIndex e : model_.candidates(v)) {
    margins_.push_back(gain[e] - rent_[model_.pair(e).other(v)] - test_rent_);
  }
}

// The rent, at least 0, at which the shares of margins_ add up to `limit`. A few guarded Newton
// steps are enough, since the next update goes on from there.
float Guide::solve_rent(float rent, float limit) const {
  if (static_cast<float>(margins_.size()) <= limit) return 0;
  float low = 0;
  float high = std::max(std::ranges::max(margins_), 0.0F) + 8 * softness_;
  rent = std::min(rent, high);
  for (int step = 0; step < kMostNewtonSteps; ++step) {
    double sum = 0, slope = 0;
    for (const float margin : margins_) {
      const float y = share(margin - rent);
      sum += y;
      slope += y * (1 - y);
    }
    interrupt_.count(margins_.size() / 2);
    const auto excess = static_cast<float>(sum - limit);
    if (std::abs(excess) < 0.02F || (excess < 0 && rent == 0)) break;
    (excess > 0 ? low : high) = rent;
    const float newton = rent + softness_ * excess / static_cast<float>(slope + 1e-9);
    const float fallback = newton <= 0 && low == 0 ? 0 : (low + high) / 2;
    rent = low < newton && newton < high ? newton : fallback;
  }
  return rent;
}

// Systematic sampling: evenly spaced points on the candidates' shares laid end to end.
void Guide::draw_proposals(Vertex v, RandomSequence& random) {
  const auto candidates = model_.candidates(v);
  float end = 0;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    const float y = share(margins_[i] - rent_[v]);
    end += (wiring_.is_planned(candidates[i]) ? y * (1 - y) : y) + kLeastShare;
    margins_[i] = end;
  }
  const std::size_t count = first_proposal_[v + 1] - first_proposal_[v];
  const double offset = random.uniform();
  std::size_t i = 0;
  for (std::size_t k = 0; k < count; ++k) {
    const double point = end * (static_cast<double>(k) + offset) / static_cast<double>(count);
    while (i + 1 < candidates.size() && margins_[i] < point) ++i;
    proposals_[first_proposal_[v] + k] = candidates[i];
  }
  interrupt_.count(count / 2 + candidates.size());
}

float Guide::share(float margin) const {
  return 1 / (1 + std::exp(std::clamp(-margin / softness_, -30.0F, 30.0F)));
}

}  // namespace probematch::search
