// Selects the lines that the matches of a multiline pattern touch.
#pragma once

#include <string_view>
#include <vector>

#include "search/selector.h"

namespace kleene::search {

// What a MultilineSelector has found in one chunk.
struct MultilineMatches {
  std::string_view subject;
  std::vector<Span> spans;
};

// A match may depend on what lies outside its lines. So select_lines takes a whole input, or a chunk between two safe
// cuts, and keeps its matches. find_all and captures answer from those, for lines that lie within it.
class MultilineSelector final : public Selector {
 public:
  explicit MultilineSelector(const engine::Pattern& pattern)
      : Selector(pattern), terminator_(pattern.options().lines.terminator) {}

  // The steps of one chunk may run on different workers, so its matches are kept with it. Call this before each step.
  void keep_matches_in(MultilineMatches& matches) { kept_ = &matches; }

  // Matches that share a line make one span.
  void select_lines(std::string_view text, std::vector<Span>& lines, std::size_t limit) override;
  void find_all(std::string_view lines, FunctionRef<bool(Span)> found) override;
  void captures(std::string_view lines, Span match, std::vector<Span>& groups) override;
  // It keeps no matches.
  std::uint64_t count_matches_in_chunk(std::string_view text) override;

 private:
  [[nodiscard]] bool is_past_last_line(std::string_view text, Span match) const;

  char terminator_;
  MultilineMatches own_;
  MultilineMatches* kept_ = &own_;
};

}  // namespace kleene::search
