// Selects the lines that the matches of a multiline pattern touch.
#pragma once

#include <string_view>
#include <vector>

#include "search/selector.h"

namespace kleene::search {

// A match may depend on what lies outside its lines. So select_lines takes a whole input and keeps its matches, and
// find_all and captures answer from those, for lines that lie within that input.
class MultilineSelector final : public Selector {
 public:
  explicit MultilineSelector(const engine::Pattern& pattern)
      : Selector(pattern), terminator_(pattern.options().lines.terminator) {}

  // Matches that share a line make one span.
  void select_lines(std::string_view text, std::vector<Span>& lines, std::size_t limit) override;
  void find_all(std::string_view lines, FunctionRef<bool(Span)> found) override;
  void captures(std::string_view lines, Span match, std::vector<Span>& groups) override;

 private:
  char terminator_;
  std::string_view subject_;
  std::vector<Span> matches_;
};

}  // namespace kleene::search
