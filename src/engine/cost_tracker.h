// Keeps a search on the cheapest of the methods that the planner allows, by what each has cost on this very text. That
// is how a prefilter is dropped when it stops skipping. Costs are counted, not timed, so a run repeats exactly.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace kleene::engine {

class CostTracker {
 public:
  // The planner's estimates, in cycles for each byte.
  explicit CostTracker(std::vector<double> estimates) : estimates_(std::move(estimates)), costs_(estimates_) { pick(); }

  [[nodiscard]] std::size_t current() const { return current_; }

  void record(std::size_t bytes, std::size_t cycles) {
    bytes_ += bytes;
    cycles_ += cycles;
    if (bytes_ < window) return;
    const double measured = static_cast<double>(cycles_) / static_cast<double>(bytes_);
    costs_[current_] = streak_++ == 0 ? measured : (measured + 3 * costs_[current_]) / 4;
    since_retry_ += bytes_;
    bytes_ = cycles_ = 0;
    // The text may have changed its nature, so the losers get another turn, ever more seldom.
    if (since_retry_ >= retry_after_) {
      for (std::size_t i = 0; i < costs_.size(); ++i) costs_[i] = i == current_ ? costs_[i] : estimates_[i];
      since_retry_ = 0;
      retry_after_ = std::min(2 * retry_after_, max_retry_after);
    }
    pick();
  }

 private:
  static constexpr std::size_t window = std::size_t{48} << 10;
  static constexpr std::size_t max_retry_after = std::size_t{256} << 20;

  void pick() {
    const auto cheapest = static_cast<std::size_t>(std::min_element(costs_.begin(), costs_.end()) - costs_.begin());
    if (std::exchange(current_, cheapest) != cheapest) streak_ = 0;
  }

  std::vector<double> estimates_;
  std::vector<double> costs_;
  std::size_t current_ = 0;
  std::size_t streak_ = 0;
  std::size_t bytes_ = 0;
  std::size_t cycles_ = 0;
  std::size_t since_retry_ = 0;
  std::size_t retry_after_ = std::size_t{4} << 20;
};

}  // namespace kleene::engine
