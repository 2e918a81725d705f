#include "automata/set_interner.h"

#include <algorithm>

#include "base/hash.h"

namespace kleene::automata {

std::pair<std::uint32_t, bool> SetInterner::intern(std::span<const std::uint32_t> items) {
  if (2 * size() >= slots_.size()) grow();
  const auto hash = static_cast<std::uint32_t>(hash_bytes(items.data(), items.size_bytes()));
  for (std::size_t at = hash;; ++at) {
    Slot& slot = slots_[at & (slots_.size() - 1)];
    if (slot.number_plus_one == 0) {
      items_.insert(items_.end(), items.begin(), items.end());
      offsets_.push_back(items_.size());
      slot = {hash, static_cast<std::uint32_t>(size())};
      return {slot.number_plus_one - 1, true};
    }
    if (slot.hash != hash) continue;
    const auto known = (*this)[slot.number_plus_one - 1];
    if (std::equal(known.begin(), known.end(), items.begin(), items.end())) return {slot.number_plus_one - 1, false};
  }
}

void SetInterner::clear() {
  items_.clear();
  offsets_.resize(1);
  std::fill(slots_.begin(), slots_.end(), Slot{});
}

void SetInterner::grow() {
  std::vector<Slot> larger(std::max<std::size_t>(32, 2 * slots_.size()));
  for (const Slot slot : slots_) {
    if (slot.number_plus_one == 0) continue;
    std::size_t at = slot.hash;
    while (larger[at & (larger.size() - 1)].number_plus_one != 0) ++at;
    larger[at & (larger.size() - 1)] = slot;
  }
  slots_ = std::move(larger);
}

}  // namespace kleene::automata
