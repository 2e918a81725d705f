#include "search/selection.h"

#include <algorithm>

#include "input/lines.h"

namespace kleene::search {
namespace {

// Short lines take more memory as spans than as text. So a chunk is taken in slices that each give a few thousand.
std::size_t next_slice_size(std::size_t size, std::size_t taken, std::size_t lines) {
  constexpr std::size_t many = 4096;
  if (lines > many) return std::max(many, taken / (lines / many + 1));
  return lines < many / 2 && taken >= size ? std::min(2 * size, std::size_t{256} << 10) : size;
}

// Adds the lines from `begin` to `end`, as part of the last run if they follow it directly.
void add_run(std::vector<Span>& runs, std::size_t begin, std::size_t end) {
  if (!runs.empty() && runs.back().end == begin) {
    runs.back().end = end;
  } else if (begin < end) {
    runs.push_back({begin, end});
  }
}

}  // namespace

void LinePicker::select(std::string_view text, std::uint64_t limit, Selection& selection) {
  selection.clear();
  for (Span slice; slice.end < text.size() && selection.count < limit;) {
    const bool is_rest = whole_inputs_ || text.size() - slice.end < slice_size_ + slice_size_ / 2;
    slice = {slice.end, is_rest ? text.size() : end_of_line(text, slice.end + slice_size_, rules_.terminator)};
    found_.clear();
    selector_.select_lines(slice.in(text), found_, invert_ ? SIZE_MAX : limit - selection.count);
    slice_size_ = next_slice_size(slice_size_, slice.size(), found_.size());
    if (invert_) {
      add_inverted(text, slice, limit, selection);
      continue;
    }
    for (const Span line : found_) add_run(selection.runs, slice.begin + line.begin, slice.begin + line.end);
    selection.count += found_.size();
  }
}

// Under -v: selects the lines of the slice that lie between those in `found_`, up to the limit.
void LinePicker::add_inverted(std::string_view text, Span slice, std::uint64_t limit, Selection& selection) {
  const std::uint64_t others = lines_in(slice.in(text), rules_.terminator) - found_.size();
  // The lines are counted one by one only if the limit falls in this slice, or a match may span several.
  const bool by_line = rules_.multiline || others > limit - selection.count;
  std::uint64_t wanted = limit - selection.count;
  found_.push_back({slice.size(), slice.size()});  // so that the lines after the last match are taken too
  std::size_t begin = slice.begin;
  for (const Span line : found_) {
    std::size_t end = slice.begin + line.begin;
    if (by_line) end = begin + first_lines(text.substr(begin, end - begin), wanted, rules_.terminator).size();
    add_run(selection.runs, begin, end);
    begin = slice.begin + line.end;
  }
  selection.count = by_line ? limit - wanted : selection.count + others;
}

std::uint64_t LinePicker::count(std::string_view text) {
  const std::uint64_t found = selector_.count_lines(text);
  return invert_ ? lines_in(text, rules_.terminator) - found : found;
}

std::uint64_t LinePicker::count_matches(std::string_view text, const Selection& selection) {
  if (invert_) return 0;
  std::uint64_t matches = 0;
  for (const Span run : selection.runs) matches += selector_.count_matches(run.in(text));
  return matches;
}

}  // namespace kleene::search
