// Says where a regex's matches can start: just before the occurrences of its required literals (scan/match_reach.h).
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "engine/regex_program.h"

namespace kleene::engine {

// Each thread has its own.
class LiteralGuide {
 public:
  // The program has a prefilter, and must outlive this.
  explicit LiteralGuide(const RegexProgram& program)
      : prefilter_(*program.plan().prefilter), reach_(program.reach(RegexPlan::Method::prefilter)) {}

  // Calls `try_starts(first, last)` with ascending ranges of positions, outside which no match starts from `from` on.
  // It returns the first position that is still wanted, which is past `last`, or `stop`.
  template <typename TryStarts>
  void visit_starts(std::string_view text, std::size_t from, TryStarts&& try_starts) {
    if (from >= text.size()) return;
    std::size_t untried = from;
    prefilter_.scan(text.substr(from), effort_, [&](std::uint32_t, Span hit) {
      const std::size_t at = from + hit.begin;
      if (at >= untried) untried = try_starts(reach_.earliest_start(text, at, untried), at);
      return untried == stop ? stop : untried - from;
    });
  }

  [[nodiscard]] std::size_t cycles() const { return effort_.cycles; }

 private:
  const literal::KeywordSet& prefilter_;
  const scan::MatchReach& reach_;
  literal::KeywordSet::Effort effort_;
};

}  // namespace kleene::engine
