// Finds places at which a subject can be cut, so that searching the parts apart gives the matches of the whole. That
// lets a multiline pattern, or one very long line, use all cores and bounded memory.
//
// A place is safe if no match crosses it. One that ends there spoils it too, if the pattern can be empty or can end
// with an assertion, since what follows then counts. The finder shows that from a window of text alone, without
// knowing what came before. It runs an anchored DFA from each position of the window, and besides from the window's
// start in every state of the NFA, which stands for all the matches that may have begun earlier. A try that matches
// rules out the places that it has passed. A place is safe once all the tries that began before it have died.
//
// As a rule the tries from every state are one, which runs on as long as any thread lives. But a lazy loop, as in
// (?s)/\*.*?\*/, ends only because a match is preferred to it. For such a pattern each state gets a try of its own, in
// which preference counts.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "automata/lazy_dfa.h"
#include "scan/regex_automata.h"

namespace kleene::scan {

class CutFinder {
 public:
  static constexpr std::size_t none = std::string_view::npos;

  struct Rules {
    bool longest = false;
    bool allows_match_ends = false;  // else no place at which a match ends is taken, even if it is safe
  };

  // False if a cut would change what the pattern's assertions see, or if hardly any place could be safe.
  static bool suits(const syntax::Node& pattern, const LineRules& lines, bool longest);

  // The pattern suits. The automata must outlive this.
  CutFinder(const RegexAutomata& automata, Rules rules);

  // The first safe place that a bounded effort finds, or `none`. The window may be any part of a text. If a place is
  // found, any longer window with the same start gives the same. Across lines, a place is the start of a line.
  std::size_t first_cut(std::string_view window);

 private:
  using State = automata::LazyDfa::State;

  [[nodiscard]] bool may_cut_after(char byte) const;
  void add_try(State state, std::size_t origin);
  void start_in_every_state(automata::Context behind);
  std::size_t step(automata::Symbol symbol);
  bool matches_if_cut_here();

  LineRules lines_;
  bool sees_words_;
  bool allows_match_ends_;
  std::vector<std::uint32_t> inner_states_;  // those that a match can be in between two of its symbols
  bool follows_preference_;
  automata::LazyDfa dfa_;
  // The live tries, the earliest first. Of those in one state, only the earliest is kept.
  std::vector<State> states_;
  std::vector<std::size_t> origins_;
  std::vector<std::uint64_t> last_step_in_;  // for each State, the number of the last step that led to it
  std::uint64_t step_number_ = 0;
  std::uint64_t steps_before_window_ = 0;
  // What computing this window's states would cost with an empty cache. Workers must agree on where to give up, so what
  // each has cached cannot count.
  std::size_t state_work_ = 0;
};

}  // namespace kleene::scan
