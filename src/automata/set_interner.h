// Numbers sequences of integers densely from 0, by their XXH3 hashes. The subset construction keeps its state sets
// here.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace kleene::automata {

class SetInterner {
 public:
  // The sequence's number, and whether it is new.
  std::pair<std::uint32_t, bool> intern(std::span<const std::uint32_t> items);
  // Valid until the next intern or clear.
  [[nodiscard]] std::span<const std::uint32_t> operator[](std::uint32_t number) const {
    return {items_.data() + offsets_[number], offsets_[number + 1] - offsets_[number]};
  }
  [[nodiscard]] std::size_t size() const { return offsets_.size() - 1; }
  [[nodiscard]] std::size_t memory() const { return items_.size() * 4 + size() * 32; }
  void clear();

 private:
  struct Slot {
    std::uint32_t hash = 0;
    std::uint32_t number_plus_one = 0;
  };
  void grow();

  std::vector<std::uint32_t> items_;
  std::vector<std::size_t> offsets_{0};
  std::vector<Slot> slots_;
};

}  // namespace kleene::automata
