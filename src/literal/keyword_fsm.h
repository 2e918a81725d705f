// The Aho-Corasick keyword machine. It finds every occurrence in time linear in the text, whatever the keywords, so a
// search turns to it when the filters' candidates cost too much. States are numbered breadth first. Those near the
// root have a dense row of transitions; the rest have only their children and a failure link.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "literal/keyword_list.h"

namespace kleene::literal {

class KeywordFsm {
 public:
  using State = std::uint32_t;
  static constexpr State root = 0;

  [[nodiscard]] std::size_t state_count() const { return nodes_.size() - 1; }
  // The children of a state are first_child(state) up to, and without, first_child(state + 1).
  [[nodiscard]] State first_child(State state) const { return nodes_[state].first_child; }
  // The byte on the edge into a state, with every bit of the list's masks set.
  [[nodiscard]] Byte label(State state) const { return labels_[state]; }
  // The state of the longest proper suffix that is in the trie.
  [[nodiscard]] State failure(State state) const { return nodes_[state].failure; }
  // The keywords that the path to the state spells.
  [[nodiscard]] std::span<const std::uint32_t> keywords(State state) const {
    return {ids_.data() + nodes_[state].first_id, ids_.data() + nodes_[state + 1].first_id};
  }
  // The nearest state with keywords, along failure links from this one itself; else the root.
  [[nodiscard]] State output(State state) const { return nodes_[state].output; }

  [[nodiscard]] State next(State state, Byte byte) const {
    for (; state >= dense_states_; state = failure(state)) {
      for (State child = first_child(state); child < first_child(state + 1); ++child) {
        if (labels_[child] == (byte | mask_)) return child;
      }
    }
    return dense_[state * column_count_ + columns_[byte]];
  }

 private:
  friend KeywordFsm build_keyword_fsm(const KeywordList& list, std::size_t dense_bytes);
  void build_trie(const KeywordList& list);
  void link(std::size_t dense_bytes);

  struct Node {
    State first_child = 0;
    State failure = root;
    State output = root;
    std::uint32_t first_id = 0;
  };
  std::vector<Node> nodes_;  // and one more, that ends the last state's ranges
  std::vector<Byte> labels_;
  std::vector<std::uint32_t> ids_;
  Byte mask_ = 0;
  std::array<std::uint16_t, 256> columns_{};
  std::size_t column_count_ = 1;
  State dense_states_ = 0;
  std::vector<State> dense_;
};

// If the list has masks, the machine ignores those bits in every byte, and its finds need KeywordList::occurs_at.
KeywordFsm build_keyword_fsm(const KeywordList& list, std::size_t dense_bytes = std::size_t{4} << 20);

}  // namespace kleene::literal
