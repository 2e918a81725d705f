// ε-closures, as the subset construction and the bitset NFA both take them. Assertions are resolved one symbol late:
// a closure is taken when the symbol after the position is known.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "automata/nfa.h"
#include "base/function_ref.h"

namespace kleene::automata {

class Closure {
 public:
  static constexpr std::uint32_t no_match = UINT32_MAX;

  // Where the threads that begin at one position stand after its symbol.
  struct Start {
    bool known = false;
    bool matched = false;  // the empty string matches there
    std::vector<std::uint32_t> targets;
  };

  explicit Closure(const Nfa& nfa);

  // Moves to a new position, with `behind` just read and `symbol` next, in the direction of reading.
  void begin(Context behind, Symbol symbol);
  // Appends the states that `state` leads to over the symbol, in order of preference, leaving out what an earlier call
  // at this position reached. Returns the least pattern that accepts before the symbol, or `no_match`. With
  // `stop_at_match`, threads that are less preferred than a match are dropped.
  std::uint32_t follow(std::uint32_t state, bool stop_at_match, std::vector<std::uint32_t>& targets);

  // Cached, since a rule set's start is large and is taken at every position. Ends the current position.
  const Start& from_start(Context behind, Symbol symbol) {
    Start& start = starts_[static_cast<std::size_t>(behind) * nfa_.alphabet->size() + symbol];
    if (!start.known) take_start(behind, symbol, start);
    return start;
  }
  // Allocates what from_start needs, and tells whether a match can begin anywhere but at the subject's start.
  bool prepare_starts();

 private:
  void take_start(Context behind, Symbol symbol, Start& start);

  const Nfa& nfa_;
  Context before_ = Context::edge;
  Context after_ = Context::edge;
  Symbol symbol_ = Alphabet::end;
  std::uint32_t stamp_ = 0;
  std::vector<std::uint32_t> visited_;
  std::vector<std::uint32_t> pending_;
  std::vector<Start> starts_;
};

// True if a match of this forward NFA can begin only where a subject does.
bool starts_only_at_subject_start(const Nfa& nfa);
// The same, or just after a LF.
bool starts_only_at_line_start(const Nfa& nfa);

// The states that consume or accept, and that the start leads to through look-around and the assertions that
// `may_hold`.
std::vector<const NfaState*> first_steps(const Nfa& nfa, FunctionRef<bool(const NfaState&)> may_hold);

}  // namespace kleene::automata
