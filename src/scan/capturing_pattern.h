// A pattern with its groups and its look-around, as the NFAs that tagged DFAs run. Threads share it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <unordered_map>

#include "automata/nfa.h"
#include "base/lazy.h"
#include "scan/start_filter.h"
#include "syntax/tree.h"

namespace kleene::scan {

class CapturingPattern {
 public:
  // True if the tree needs no backtracking: it is regular but for look-around. Groups within a look-around are found by
  // running it again where it last held, which gives PCRE2's groups unless it is repeated, or is a look-behind with
  // choices.
  static bool accepts(const syntax::Node& root);

  // `accepts` holds of the root. `cache_bytes` is for each DFA.
  CapturingPattern(syntax::Node root, std::size_t group_count, const automata::NfaOptions& options,
                   std::size_t cache_bytes);
  CapturingPattern(const CapturingPattern&) = delete;
  CapturingPattern& operator=(const CapturingPattern&) = delete;

  [[nodiscard]] const LineRules& lines() const { return options_.lines; }
  [[nodiscard]] std::size_t cache_bytes() const { return cache_bytes_; }
  // Without the match itself.
  [[nodiscard]] std::size_t group_count() const { return group_count_; }
  // Two for the match and for each group, then one for each look-around that has groups.
  [[nodiscard]] std::size_t slot_count() const { return slot_count_; }
  [[nodiscard]] std::size_t look_around_count() const { return look_arounds_.size(); }

  [[nodiscard]] const automata::Nfa& nfa() const { return nfa_; }
  // That of the pattern within a look-around node of this tree.
  [[nodiscard]] const automata::Nfa& nfa_within(const syntax::Node& look_around, bool reversed) const;

  [[nodiscard]] const StartFilter& start_filter() const { return start_filter_; }
  // True if a match can start only where a subject does.
  [[nodiscard]] bool is_anchored() const { return is_anchored_; }
  // True if a match can start only where a line does, within a subject of many lines.
  [[nodiscard]] bool starts_lines() const { return starts_lines_; }

 private:
  struct LookAround {
    std::uint32_t slot = 0;
    Lazy<automata::Nfa> forward;
    Lazy<automata::Nfa> reversed;
  };

  [[nodiscard]] automata::Nfa build(const syntax::Node& pattern, bool reversed) const;

  syntax::Node root_;
  std::size_t group_count_;
  std::size_t slot_count_;
  automata::NfaOptions options_;
  std::size_t cache_bytes_;
  std::unordered_map<const syntax::Node*, LookAround> look_arounds_;
  automata::Nfa nfa_;
  StartFilter start_filter_;
  bool is_anchored_ = false;
  bool starts_lines_ = false;
};

}  // namespace kleene::scan
