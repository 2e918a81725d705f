// Simulates an NFA with a bit for each state. A run of symbols steps by one shift, 64 states at a time, and only the
// other states take closures. It is what a search falls to when its DFA cache thrashes.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "automata/closure.h"
#include "automata/nfa.h"
#include "kleene/span.h"

namespace kleene::automata {

class BitsetNfa {
 public:
  // The NFA must outlive this.
  explicit BitsetNfa(const Nfa& nfa);

  // True if a match lies within the stretch, which is part of one subject. Assertions see the text around it.
  bool contains(std::string_view text, Span stretch);

 private:
  // The words that are not 0 are listed, so that a large NFA with few threads stays cheap.
  struct Threads {
    std::vector<std::uint64_t> bits;
    std::vector<std::uint32_t> words;
    std::size_t word_count = 0;

    void add(std::uint32_t word, std::uint64_t more) {
      words[word_count] = word;
      word_count += static_cast<std::size_t>(bits[word] == 0 && more != 0);
      bits[word] |= more;
    }
    void clear();
  };

  bool step(Context behind, Symbol symbol);
  const std::vector<std::uint64_t>& shifting_on(Symbol symbol);

  const Nfa& nfa_;
  Closure closure_;
  bool restarts_;
  std::vector<std::uint64_t> shifts_;                    // states that consume, and go to the state below
  std::vector<std::vector<std::uint64_t>> shifting_on_;  // those of them that take each symbol
  Threads current_;
  Threads next_;
  std::vector<std::uint32_t> targets_;
};

}  // namespace kleene::automata
