#include "automata/pike_vm.h"

#include <utility>

namespace kleene::automata {

PikeVm::PikeVm(const Nfa& nfa, std::size_t group_count)
    : nfa_(nfa), slot_count_(2 * group_count), visited_(nfa.states.size()) {}

// Adds the threads that `state` leads to. Returns true, with the slots as they then stand, on reaching the match.
bool PikeVm::follow(std::uint32_t state, const Position& position, std::size_t* slots) {
  using Kind = NfaState::Kind;
  const Alphabet& alphabet = *nfa_.alphabet;
  pending_.assign(1, {false, state, 0});
  while (!pending_.empty()) {
    const Pending task = pending_.back();
    pending_.pop_back();
    if (task.restores) {
      slots[task.index] = task.value;
      continue;
    }
    for (state = task.index; std::exchange(visited_[state], stamp_) != stamp_; state = nfa_.states[state].next) {
      const NfaState& at = nfa_.states[state];
      if (at.kind == Kind::split) {
        pending_.push_back({false, at.argument, 0});
      } else if (at.kind == Kind::save) {
        pending_.push_back({true, at.argument, std::exchange(slots[at.argument], position.at)});
      } else if (at.kind == Kind::assertion) {
        if (!holds(at.assertion, at.unicode_words, position.before, alphabet.context(position.symbol))) break;
      } else {
        if (at.kind == Kind::accept && position.is_last) return true;
        if (at.kind == Kind::consume && !position.is_last && alphabet.contains(at.argument, position.symbol)) {
          next_.states.push_back(at.next);
          next_.slots.insert(next_.slots.end(), slots, slots + slot_count_);
        }
        break;
      }
    }
  }
  return false;
}

std::span<const std::size_t> PikeVm::run(std::string_view text, Span match) {
  const Alphabet& alphabet = *nfa_.alphabet;
  current_.states.assign(1, nfa_.start);
  current_.slots.assign(slot_count_, unset);
  Context before = alphabet.context(alphabet.read_before(text, match.begin).symbol);
  for (std::size_t at = match.begin; !current_.states.empty();) {
    const auto [symbol, length] = alphabet.read(text, at);
    const Position position{at, before, symbol, at >= match.end};
    ++stamp_;
    next_.states.clear();
    next_.slots.clear();
    for (std::size_t thread = 0; thread < current_.states.size(); ++thread) {
      std::size_t* slots = current_.slots.data() + thread * slot_count_;
      if (follow(current_.states[thread], position, slots)) return {slots, slot_count_};
    }
    std::swap(current_, next_);
    before = alphabet.context(symbol);
    at += length;
  }
  return {};
}

}  // namespace kleene::automata
