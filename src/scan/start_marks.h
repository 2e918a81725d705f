// The positions of a stretch at which a match starts, found by one backward pass: read backwards, a match of the
// reversed pattern ends where a match of the pattern starts.
#pragma once

#include <cassert>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "automata/lazy_dfa.h"
#include "kleene/span.h"

namespace kleene::scan {

class StartMarks {
 public:
  static constexpr std::size_t none = SIZE_MAX;

  // Marks the starts of the matches that lie within the stretch. `backward` runs the reversed pattern, in mode
  // `anywhere`. Assertions see the whole text.
  void mark(automata::LazyDfa& backward, std::string_view text, Span stretch);
  void clear() { bits_.clear(); }

  [[nodiscard]] bool are_known() const { return !bits_.empty(); }
  [[nodiscard]] bool has(std::size_t at) const {
    assert(are_known() && at >= stretch_.begin && at <= stretch_.end);
    return (bits_[(at - stretch_.begin) / 64] >> (at - stretch_.begin) % 64 & 1) != 0;
  }
  // The first start at `from` or later, or `none`.
  [[nodiscard]] std::size_t next(std::size_t from) const;

 private:
  Span stretch_;
  std::vector<std::uint64_t> bits_;  // one for each position of the stretch, its end included
};

}  // namespace kleene::scan
