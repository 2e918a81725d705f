// A lazy DFA that also finds groups, and that can follow look-around. It takes time linear in the text that it reads.
//
// A state is the list of an NFA's threads in order of preference, which is what a Pike VM holds at one position, less
// the threads' slots. Where a Pike VM copies slots at every byte, here each transition has a fixed table of links: for
// each new thread, the old thread that it came from and the slots that it saved on the way. A scan logs the transitions
// that it takes, and the winning thread's slots are read off by following its links back through the log. Most
// transitions keep each thread in its place and save nothing, and those are not logged. (Laurikari's tagged DFA keeps
// registers instead. The log needs no allocation of registers, and no more states than an ordinary DFA has.)
//
// A state that loops on many bytes with nothing to log, as within [^;]* or \w+, passes over them by vector. That
// takes as long as several steps, so a loop whose runs turn out to be short is rested for a while.
//
// A look-around of one character is settled by the symbols at hand, as an assertion is. A transition that depends on a
// longer one is a small decision tree. Its inner nodes are questions to a LookAroundTest, and its leaves are ordinary
// transitions.
//
// A scan may read far past its match, for a preferred one that never comes, as a.*z|a does. Doing that for each match
// of a line would be quadratic. But the threads that outlived a match are known to be doomed, and the next scan can
// carry them along: any thread of its own that joins one is dropped, and the scan ends when only they are left.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "automata/nfa.h"
#include "automata/set_interner.h"
#include "base/function_ref.h"
#include "kleene/span.h"
#include "simd/byte_runs.h"

namespace kleene::automata {

// Decides one look-around, at positions of the text that is being scanned.
class LookAroundTest {
 public:
  virtual ~LookAroundTest() = default;
  // Whether the look-around's pattern matches there. The caller applies a negation.
  virtual bool matches_at(std::size_t at) = 0;
};

class TaggedDfa {
 public:
  static constexpr std::size_t unset = SIZE_MAX;

  // Whether a match ends the threads that it is preferred to, so that the last match is the leftmost-first one.
  // Otherwise the last is the longest.
  enum class Preference : bool { longest, first };
  enum class Start : bool { here, anywhere };
  enum class Goal : bool { any_match, last_match };

  struct Outcome {
    std::size_t end;      // of the match; `unset` if there is none
    std::size_t reached;  // how far the scan read
  };

  // There is a test for each of the NFA's look-arounds. They and the NFA must outlive this.
  TaggedDfa(const Nfa& nfa, Preference preference, std::size_t slot_count, std::vector<LookAroundTest*> tests,
            std::size_t cache_bytes);

  // Seeks matches that lie within `range` and within one subject. The NFA is not reversed. Assertions see the whole
  // text.
  Outcome scan(std::string_view text, Span range, Start start, Goal goal);
  // Seeks the next match anywhere in `range`, which starts at or after the match that the last scan found, and has the
  // same end and text. It carries that scan's doomed threads. The preference is `first`, and the goal was the last
  // match.
  Outcome scan_on(std::string_view text, Span range);
  // Of the match that the last scan found, whose goal was the last match. Slots 0 and 1 are its bounds.
  std::span<const std::size_t> slots();

  // Reads from `from` in the NFA's direction, to the subject's edge at most, and tells `found` where each match ends,
  // until it returns false. Returns how far it read. It keeps no slots.
  std::size_t each_end(std::string_view text, std::size_t from, Start start, FunctionRef<bool(std::size_t)> found);

 private:
  // The index of a row of cells. A row is a header, then a cell for each symbol.
  using State = std::uint32_t;
  static constexpr State dead_state = 0;
  static constexpr State no_state = UINT32_MAX;
  // As the last thread of a state, it starts a new thread at each position.
  static constexpr std::uint32_t restart = UINT32_MAX;
  // A thread that does nothing and lives for ever, so that doomed ones can be moved on alone.
  static constexpr std::uint32_t waiting = UINT32_MAX - 1;
  // A state's key is these two words, then its doomed threads, then its live ones.
  static constexpr std::size_t last_symbol_word = 0;  // one of `lookalikes_`, or `any_symbol`
  static constexpr std::size_t doomed_count_word = 1;
  static constexpr std::size_t key_words = 2;
  static constexpr std::uint32_t any_symbol = UINT32_MAX;  // no thread can tell what the last symbol was
  static constexpr std::uint32_t not_computed = UINT32_MAX;
  static constexpr std::size_t log_capacity = 256;
  // Estimates (groups-whole-line), in bytes.
  static constexpr std::ptrdiff_t least_paying_run = 8;
  static constexpr std::ptrdiff_t most_credit = 256;
  static constexpr std::size_t bytes_of_rest = std::size_t{1} << 20;

  struct Cell {
    // 0 in a transition. In a question, 1 + the look-around's number, and then `next` is the index of two cells: the
    // one for "no", and the one for "yes".
    std::uint32_t question = not_computed;
    State next = 0;            // in a header, the number of the state's key
    std::uint32_t links = 0;   // the first of the next state's links; 0 if there is nothing to log
    std::uint32_t accept = 0;  // the link of a match that ends before the symbol; 0 for none
  };
  struct Link {
    std::uint32_t parent;
    std::uint32_t first_save;  // in `saves_`
    std::uint32_t save_count;
  };
  // A header's `links` is 1 + the index of its state's Loop, or 0 if that rests or there is none.
  struct Loop {
    simd::ByteRanges bytes;
    std::uint32_t accept;  // that of each of the bytes' transitions
    State state;
    std::ptrdiff_t credit = most_credit;  // the steps that it has lately saved; below 0 it rests
  };
  struct Logged {
    std::size_t at;
    std::uint32_t links;
  };
  // The last match of a scan.
  struct Accepted {
    std::size_t at = unset;
    std::size_t logged = 0;  // how long the log then was
    std::uint32_t link = 0;  // 0 once `slots_` has been filled
    State state = no_state;  // from which it was reached; `no_state` once `accepted_key_` has its key
  };

  // tagged_dfa.cpp scans.
  State start_state(Symbol last, Start start) {
    State& state = starts_[2 * std::size_t{last} + (start == Start::anywhere ? 1 : 0)];
    if (state == no_state) state = add_start(last, start);
    return state;
  }
  Outcome run(std::string_view text, Span range, State state, Goal goal);
  void wake_loops();
  void keep_accepted_key();
  Cell transition(State state, Symbol symbol, std::size_t at);
  void make_room(State& state);
  void save(const Link& link, std::size_t at, std::size_t* slots) const;
  void trace(std::uint32_t thread, std::size_t logged, std::size_t* slots) const;
  void trace_match();
  void fold_log(State state);

  // tagged_dfa_states.cpp computes transitions.
  void find_lookalikes();
  [[nodiscard]] bool looks_at_last_symbol(const NfaState& state) const;
  void reset();
  [[nodiscard]] bool is_full() const;
  [[nodiscard]] std::span<const std::uint32_t> key_of(State state) const { return keys_[cells_[state].next]; }
  [[nodiscard]] std::span<const std::uint32_t> live_threads(State state) const;
  State add_start(Symbol last, Start start);
  State intern_key();
  bool needs_last_symbol();
  void begin_closure();
  std::optional<Cell> compute(State state, Symbol symbol, std::optional<std::size_t> at);
  struct Step;
  bool follow(std::uint32_t parent, std::uint32_t thread, Step& step);
  bool passes(const NfaState& state, Step& step);
  [[nodiscard]] bool may_go_on(std::uint32_t state, Symbol symbol, unsigned& budget) const;
  Link link_from(std::uint32_t parent);
  [[nodiscard]] bool same_links(std::uint32_t left, std::uint32_t right) const;
  void find_loop(State state, std::uint32_t accept);

  const Nfa& nfa_;
  const Alphabet& alphabet_;
  Preference preference_;
  std::vector<LookAroundTest*> tests_;
  std::size_t cache_bytes_;
  std::array<std::uint16_t, 256>
      columns_{};  // of each byte; the header's, which is no transition, if it needs decoding

  // For each symbol, the first that no assertion or look-around tells from it once it has been read.
  std::vector<Symbol> lookalikes_;

  SetInterner keys_;
  std::vector<State> state_of_key_;
  std::vector<bool> sought_loop_;  // for each key
  std::vector<Cell> cells_;
  std::vector<Link> links_;
  std::vector<std::uint32_t> saves_;
  std::vector<Loop> loops_;
  std::size_t bytes_since_waking_ = 0;
  std::vector<State> starts_;  // two for each symbol before the start

  // Scratch space for computing.
  std::vector<std::uint32_t> key_;
  std::vector<Link> new_links_;
  std::uint32_t stamp_ = 0;
  std::uint32_t step_stamp_ = 0;
  std::vector<std::uint32_t> visited_;   // for each NFA state, the stamp of the last closure that reached it
  std::vector<std::uint32_t> targeted_;  // and of the last step that made it a thread
  std::vector<std::pair<std::uint32_t, std::size_t>> branches_;  // still to follow, each with the size of `path_` there
  std::vector<std::uint32_t> path_;                              // the slots saved on the way
  std::vector<std::pair<std::uint32_t, bool>> answers_;          // in the order asked

  // The current scan.
  std::vector<Logged> log_;
  std::size_t logged_ = 0;
  std::size_t begin_ = 0;
  Accepted accepted_;
  std::vector<std::uint32_t> accepted_key_;
  std::vector<std::size_t> folded_;  // the slots of each thread where the log begins; empty at the scan's start
  std::vector<std::size_t> slots_;
  // A variable, so that filling the slots does not become a call of memset, whose masked stores the next loads would
  // have to wait for (calls_bench).
  std::size_t blank_slot_ = unset;
};

}  // namespace kleene::automata
