// Finds where matches begin and end, in time linear in the stretch for all of them together.
//
// An anchored DFA gives the end of the match that starts at a position. Trying each position in turn is quickest where
// matches are dense, but it could be quadratic in two ways, and each has its remedy:
//  - Tries that fail. Once they have read more than they advanced, one pass of the reversed pattern, from the stretch's
//    end, marks every position at which a match starts.
//  - Tries that succeed, but read far past the match's end before they know that it was the end, as a.*b|a does on a
//    run of a's. At checkpoints they note the NFA states that led to no further match, and a later try that has only
//    such states stops there (Reps, "Maximal-munch tokenization in linear time", 1998).
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "automata/lazy_dfa.h"
#include "automata/set_interner.h"
#include "kleene/span.h"
#include "scan/regex_automata.h"
#include "scan/start_filter.h"
#include "scan/start_marks.h"

namespace kleene::scan {

class BoundsFinder {
 public:
  BoundsFinder(const RegexAutomata& automata, bool longest);

  // No match crosses an end of the stretch, which is part of one subject.
  void begin(std::string_view text, Span stretch);
  // The leftmost match that starts at `from` or later, within the stretch.
  std::optional<Span> next(std::size_t from);
  // The same, for a pattern that matches no empty string, if it starts at `last_start` or before. It reads the rest
  // of the stretch only once tries that failed have cost as much, so the stretch may be of any length.
  std::optional<Span> next_starting_by(std::size_t from, std::size_t last_start);
  // Whether that would find a match. Nothing, if a try has read far and still cannot say: an automaton that takes all
  // starts at once may then know sooner.
  std::optional<bool> has_match_starting_by(std::size_t from, std::size_t last_start);
  // False if the pattern is anchored, and its one start lies before `from`.
  [[nodiscard]] bool may_start_from(std::size_t from) const { return !is_anchored_ || from == stretch_.begin; }

  // A rough count, which only grows.
  [[nodiscard]] std::size_t cycles() const;

 private:
  static constexpr std::size_t none = SIZE_MAX;
  static constexpr std::size_t checkpoint_bytes = 64;

  struct Try {
    std::size_t match_end;  // or `none`
    std::size_t read_until;
    bool is_cut_short = false;  // so a match may end later
  };
  // The NFA states with which the current try passed a checkpoint.
  struct Passage {
    std::size_t at;
    std::uint32_t set_id;
  };

  Try try_at(std::size_t begin, std::size_t most_bytes = none);
  Try try_each(std::size_t& from, std::size_t last_start, std::size_t most_bytes);
  [[nodiscard]] std::size_t next_likely_start(std::size_t from, std::size_t end);
  void mark_starts(std::size_t from);
  [[nodiscard]] std::size_t checkpoint_index(std::size_t at) const;
  void forget_failures(std::size_t from);
  bool is_known_to_fail(automata::LazyDfa::State state, std::size_t at, std::size_t last_end);
  void note_failures(std::size_t last_end);

  const RegexAutomata& automata_;
  automata::LazyDfa forward_;
  std::array<bool, 256> first_bytes_;
  std::optional<StartFilter> start_filter_;  // made once many positions are to be tried
  bool can_be_empty_;
  bool is_anchored_;  // so no match starts after the stretch does
  std::optional<automata::LazyDfa> backward_;
  std::string_view text_;
  Span stretch_;
  StartMarks starts_;
  std::size_t wasted_cycles_ = 0;  // by the tries of `next_starting_by` that failed in this stretch
  std::size_t bytes_read_ = 0;

  // Notes are of NFA states. Those outlast a flush of the cache, and bound the tries that pass a checkpoint in vain by
  // the size of the NFA, not of the DFA.
  automata::SetInterner state_sets_;  // each is ascending
  std::vector<Passage> passages_;
  std::size_t first_checkpoint_ = 0;  // of `failures_`, counted from the text's start
  // For each checkpoint, 1 + the id of the set of all the states that are known to fail there; 0 for none.
  std::vector<std::uint32_t> failures_;
  std::vector<std::uint32_t> scratch_;
};

}  // namespace kleene::scan
