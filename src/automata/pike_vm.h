// Finds the groups of a match whose bounds are known, by running all of an NFA's threads in step, in order of
// preference. It takes time linear in the match.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "automata/nfa.h"
#include "kleene/span.h"

namespace kleene::automata {

class PikeVm {
 public:
  static constexpr std::size_t unset = SIZE_MAX;

  // The NFA has captures, and must outlive this. `group_count` includes group 0.
  PikeVm(const Nfa& nfa, std::size_t group_count);

  // The slots of the most preferred path that reads just `match`; empty if none does. Valid until the next call.
  std::span<const std::size_t> run(std::string_view text, Span match);

 private:
  struct Threads {
    std::vector<std::uint32_t> states;
    std::vector<std::size_t> slots;  // slot_count_ for each state
  };
  struct Position {
    std::size_t at;
    Context before;
    Symbol symbol;
    bool is_last;
  };
  struct Pending {
    bool restores;  // a slot's value, or else it visits a state
    std::uint32_t index;
    std::size_t value;
  };

  bool follow(std::uint32_t state, const Position& position, std::size_t* slots);

  const Nfa& nfa_;
  std::size_t slot_count_;
  std::size_t stamp_ = 0;
  std::vector<std::size_t> visited_;
  std::vector<Pending> pending_;
  Threads current_;
  Threads next_;
};

}  // namespace kleene::automata
