// Finds the match at every position where one begins, so matches may overlap. One pass of the reversed pattern marks
// the starts, and an anchored DFA finds the end for each. Two scans that reach a checkpoint in the same state have the
// same future, so the later one takes the earlier one's result: that keeps N+ linear on a run of a million Ns.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "automata/lazy_dfa.h"
#include "automata/nfa.h"
#include "automata/set_interner.h"
#include "base/function_ref.h"
#include "kleene/span.h"
#include "scan/start_marks.h"

namespace kleene::scan {

class OverlapFinder {
 public:
  // The two automata are of one pattern, and must outlive this.
  OverlapFinder(const automata::Nfa& forward, const automata::Nfa& reversed, bool longest, std::size_t cache_bytes);

  // Visits, by ascending start, the matches that lie wholly within the stretch and are not empty. The stretch is part
  // of one subject, and assertions see the text around it. `visit` returns a position before which no start is wanted.
  void find(std::string_view text, Span stretch, FunctionRef<std::size_t(Span)> visit);

  // By both automata, so far.
  [[nodiscard]] std::size_t bytes_read() const { return bytes_read_; }

 private:
  std::size_t match_end(std::string_view text, Span rest, bool remembers);
  void forget();

  automata::LazyDfa forward_;
  automata::LazyDfa backward_;
  std::size_t cache_bytes_;
  std::size_t bytes_read_ = 0;
  std::size_t spacing_ = 0;  // of the checkpoints; a power of two
  StartMarks starts_;

  automata::SetInterner passages_;      // each is a checkpoint's position, and the NFA states of a scan that passed it
  std::vector<std::size_t> last_ends_;  // for each passage, where that scan's match ended
  std::vector<std::uint32_t> key_;
};

}  // namespace kleene::scan
