// How far before a candidate its match can start. In a long line, or across lines, a candidate's run can be the whole
// text, and this is what keeps the automaton near the candidate.
//
// Each part of the pattern's top-level sequence is reduced to a step: the bytes that it can hold, and how many bytes,
// characters and line ends at most. Walking back from the candidate, each step goes as far as it can. Going further in
// one step never makes a later step stop sooner, so the walk ends at or before the start of every match.
#pragma once

#include <bitset>
#include <cstddef>
#include <string_view>
#include <vector>

#include "base/function_ref.h"
#include "base/line_rules.h"
#include "syntax/tree.h"

namespace kleene::scan {

class MatchReach {
 public:
  // Given a branch of the pattern that is a sequence, how many of its parts can lie before the candidate.
  using PartsBefore = FunctionRef<std::size_t(const syntax::Node&)>;

  // A candidate may be up to `slack` bytes past those parts.
  MatchReach(const syntax::Node& pattern, const LineRules& lines, PartsBefore parts_before, std::size_t slack);

  // No match with this candidate starts between `floor` and the result, which is at least `floor`.
  [[nodiscard]] std::size_t earliest_start(std::string_view text, std::size_t candidate, std::size_t floor) const;

 private:
  struct Step {
    std::bitset<256> bytes;
    // These saturate. A character is counted at any byte that is not a continuation byte of UTF-8.
    std::size_t most_bytes = 0;
    std::size_t most_characters = 0;
    std::size_t most_line_feeds = 0;

    [[nodiscard]] std::size_t walk_back(std::string_view text, std::size_t from, std::size_t floor) const;
  };

  static Step step_over(const syntax::Node& node, const LineRules& lines);

  std::vector<std::vector<Step>> walks_;  // one for each branch, its last part first
  std::size_t slack_;
};

}  // namespace kleene::scan
