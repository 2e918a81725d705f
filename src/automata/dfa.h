// A complete DFA in a dense table, and the two algorithms that make one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "automata/alphabet.h"
#include "automata/lazy_dfa.h"
#include "automata/nfa.h"

namespace kleene::automata {

struct Dfa {
  static constexpr std::uint32_t rejects = UINT32_MAX;

  std::shared_ptr<const Alphabet> alphabet;  // the algorithms here only pass it on
  std::size_t symbol_count = 0;
  // A row for each state. From `determinize`, the column of Alphabet::end leads each state to itself.
  std::vector<std::uint32_t> transitions;
  // For each state, the least pattern that matches if the subject ends there, or `rejects`.
  std::vector<std::uint32_t> tags;
  // The first is the start. In mode `contains` there is one for each Context.
  std::vector<std::uint32_t> starts;

  [[nodiscard]] std::size_t size() const { return tags.size(); }
  [[nodiscard]] std::uint32_t next(std::uint32_t state, std::size_t symbol) const {
    return transitions[state * symbol_count + symbol];
  }
  [[nodiscard]] bool accepts(std::uint32_t state) const { return tags[state] != rejects; }
  // True if no symbol leaves the state.
  [[nodiscard]] bool is_sink(std::uint32_t state) const;
};

struct DfaBudget {
  std::size_t max_states = 100'000;
  std::size_t max_bytes = std::size_t{256} << 20;
  std::size_t max_work = SIZE_MAX;  // see LazyDfa::work
};

// The whole subset construction, or nothing past the budget. State 0 is dead, and may be out of reach. In mode
// `longest` the result accepts the strings that match whole; in mode `contains`, those that hold a match.
std::optional<Dfa> determinize(const Nfa& nfa, DfaMode mode, const DfaBudget& budget);

// Hopcroft's algorithm; states with different tags stay apart. Drops the states that no start reaches, and numbers the
// rest breadth first, so the start is 0 and equal languages over one alphabet give equal tables.
Dfa minimize(const Dfa& dfa);

}  // namespace kleene::automata
