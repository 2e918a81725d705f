// The selected lines of a chunk, with or without -v.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "search/selector.h"

namespace kleene::search {

struct Selection {
  std::vector<Span> runs;   // of adjacent lines, each as long as can be
  std::uint64_t count = 0;  // of lines, where a match over several lines counts as one

  void clear() {
    runs.clear();
    count = 0;
  }
};

// Applies -v and a limit to the lines that a Selector finds, and joins them into runs. Each worker has one.
class LinePicker {
 public:
  LinePicker(Selector& selector, const LineRules& rules, bool invert, bool whole_inputs)
      : selector_(selector), rules_(rules), invert_(invert), whole_inputs_(whole_inputs) {}

  // Replaces the selection by the first `limit` selected lines.
  void select(std::string_view text, std::uint64_t limit, Selection& selection);
  std::uint64_t count(std::string_view text);

  std::uint64_t count_matches(std::string_view text, const Selection& selection);
  std::uint64_t count_matches(std::string_view text) { return selector_.count_matches_in_chunk(text); }

 private:
  void add_inverted(std::string_view text, Span slice, std::uint64_t limit, Selection& selection);

  Selector& selector_;
  LineRules rules_;
  bool invert_;
  bool whole_inputs_;
  std::vector<Span> found_;  // the matching lines of the slice in hand, counted from its start
  std::size_t slice_size_ = std::size_t{16} << 10;
};

}  // namespace kleene::search
