#include "literal/keyword_fsm.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace kleene::literal {

// One level at a time. Each state owns the stretch of `order` whose keywords pass through it, and sorts that by the
// next byte, which gives its children.
void KeywordFsm::build_trie(const KeywordList& list) {
  std::vector<std::uint64_t> order(list.size());  // the next byte plus 1, or 0 at the keyword's end; then its id
  std::iota(order.begin(), order.end(), 0U);
  using Stretch = std::span<std::uint64_t>;
  std::vector<Stretch> level{Stretch(order)};
  std::vector<Stretch> below;
  labels_.push_back(0);
  for (std::size_t depth = 0; !level.empty(); ++depth) {
    for (const Stretch stretch : level) {
      nodes_.push_back({static_cast<State>(labels_.size()), root, root, static_cast<std::uint32_t>(ids_.size())});
      for (std::uint64_t& entry : stretch) {
        const auto id = static_cast<std::uint32_t>(entry);
        const std::uint64_t key = depth < list.length(id) ? (static_cast<Byte>(list[id][depth]) | mask_) + 1 : 0;
        entry = key << 32 | id;
      }
      std::sort(stretch.begin(), stretch.end());
      for (std::size_t begin = 0, end = 0; begin < stretch.size(); begin = end) {
        const std::uint64_t key = stretch[begin] >> 32;
        for (; end < stretch.size() && stretch[end] >> 32 == key; ++end) {
          if (key == 0) ids_.push_back(static_cast<std::uint32_t>(stretch[end]));
        }
        if (key == 0) continue;
        labels_.push_back(static_cast<Byte>(key - 1));
        below.push_back(stretch.subspan(begin, end - begin));
      }
    }
    std::swap(level, below);
    below.clear();
  }
  nodes_.push_back({static_cast<State>(labels_.size()), root, root, static_cast<std::uint32_t>(ids_.size())});
}

void KeywordFsm::link(std::size_t dense_bytes) {
  for (State state = 1; state < state_count(); ++state) {
    if (columns_[labels_[state]] == 0) columns_[labels_[state]] = static_cast<std::uint16_t>(column_count_++);
  }
  for (std::size_t byte = 0; byte < columns_.size(); ++byte) columns_[byte] = columns_[byte | mask_];
  dense_states_ =
      static_cast<State>(std::clamp<std::size_t>(dense_bytes / (column_count_ * sizeof(State)), 1, state_count()));
  dense_.assign(dense_states_ * column_count_, root);

  for (State state = 0; state < state_count(); ++state) {
    nodes_[state].output = keywords(state).empty() ? output(failure(state)) : state;
    const bool dense = state < dense_states_;
    if (dense && state != root) {
      std::copy_n(&dense_[failure(state) * column_count_], column_count_, &dense_[state * column_count_]);
    }
    for (State child = first_child(state); child < first_child(state + 1); ++child) {
      if (state != root) nodes_[child].failure = next(failure(state), labels_[child]);
      if (dense) dense_[state * column_count_ + columns_[labels_[child]]] = child;
    }
  }
}

KeywordFsm build_keyword_fsm(const KeywordList& list, std::size_t dense_bytes) {
  KeywordFsm machine;
  machine.mask_ = list.all_masks();
  machine.build_trie(list);
  machine.link(dense_bytes);
  return machine;
}

}  // namespace kleene::literal
