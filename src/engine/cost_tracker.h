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
  explicit CostTracker(const std::vector<double>& estimates) {
    for (const double estimate : estimates) methods_.push_back({estimate, estimate});
    pick();
  }

  [[nodiscard]] std::size_t current() const { return current_; }

  void record(std::size_t bytes, std::size_t cycles) {
    bytes_ += bytes;
    cycles_ += cycles;
    if (bytes_ < window) return;
    const double measured = static_cast<double>(cycles_) / static_cast<double>(bytes_);
    Method& used = methods_[current_];
    used.cost = streak_++ == 0 ? measured : (measured + 3 * used.cost) / 4;
    // The text may change its nature, so a loser gets another turn, once that is a small part of the whole cost.
    spent_ += cycles_;
    used.retry_at = spent_ + patience * cycles_;
    for (Method& method : methods_) method.cost = spent_ > method.retry_at ? method.estimate : method.cost;
    bytes_ = cycles_ = 0;
    pick();
  }

 private:
  static constexpr std::size_t window = std::size_t{48} << 10;
  static constexpr std::size_t patience = 32;

  struct Method {
    double estimate;
    double cost;
    std::size_t retry_at = 0;
  };

  void pick() {
    const auto is_cheaper = [](const Method& left, const Method& right) { return left.cost < right.cost; };
    const auto cheapest = std::min_element(methods_.begin(), methods_.end(), is_cheaper) - methods_.begin();
    if (std::exchange(current_, static_cast<std::size_t>(cheapest)) != static_cast<std::size_t>(cheapest)) streak_ = 0;
  }

  std::vector<Method> methods_;
  std::size_t current_ = 0;
  std::size_t streak_ = 0;
  std::size_t bytes_ = 0;
  std::size_t cycles_ = 0;
  std::size_t spent_ = 0;
};

}  // namespace kleene::engine
