// Runs a Pattern over text. A Matcher holds the mutable caches, so each thread has its own, and keeps it for long.
//
// A `text` is any number of whole lines with their terminators; the last may lack one, and an empty text has no lines.
// For a multiline pattern it is one subject, which may be empty. No byte outside it is read. The fast paths pay off on
// texts of many lines: 64 to 256 KB suits them best.
//
// Any call may throw an Error of kind limit, when PCRE2 reaches its match limit. The Matcher stays usable, as it does
// after a callback throws.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "base/function_ref.h"
#include "engine/pattern.h"
#include "kleene/span.h"

namespace kleene::engine {

// The span of a group that took no part in the match.
inline constexpr Span unset_group{SIZE_MAX, SIZE_MAX};

class Matcher {
 public:
  explicit Matcher(const Pattern& pattern);
  Matcher(Matcher&&) noexcept;
  Matcher& operator=(Matcher&&) noexcept;
  ~Matcher();

  // Appends the first `limit` lines that hold a match, in order, each with its terminator. Not for multiline patterns.
  void select_lines(std::string_view text, std::vector<Span>& lines, std::size_t limit = SIZE_MAX);
  // How many lines select_lines would give.
  std::size_t count_lines(std::string_view text);
  bool is_match(std::string_view text);

  // Reports the matches that do not overlap, in order, until `found` returns false. Empty matches are included, except
  // one that touches the end of the match before it. `found` may call `captures`, but nothing else of this Matcher.
  void find_all(std::string_view text, FunctionRef<bool(Span)> found);
  // The groups of a match that find_all reported in this text: 1 + capture_count() spans, of which 0 is the match.
  void captures(std::string_view text, Span match, std::vector<Span>& groups);

  // Replaces `rules` by the numbers, ascending, of all the rules that match somewhere in the text. A rule runs only if
  // the text has its required literals, so the cost barely grows with the number of rules.
  void matching_rules(std::string_view text, std::vector<std::uint32_t>& rules);
  // A matcher of that rule alone, with its own group numbers. It lives as long as this one.
  Matcher& rule(std::size_t index);

 private:
  class Impl;
  explicit Matcher(std::shared_ptr<const Program> program);
  std::unique_ptr<Impl> impl_;
};

}  // namespace kleene::engine
