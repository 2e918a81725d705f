#include "search/multiline.h"

#include <algorithm>
#include <cassert>

#include "input/lines.h"

namespace kleene::search {

bool MultilineSelector::is_past_last_line(std::string_view text, Span match) const {
  return match.begin == text.size() && (text.empty() || text.back() == terminator_);
}

std::uint64_t MultilineSelector::count_matches_in_chunk(std::string_view text) {
  std::uint64_t count = 0;
  matcher().find_all(text, [&](Span match) {
    count += is_past_last_line(text, match) ? 0 : 1;
    return true;
  });
  return count;
}

void MultilineSelector::select_lines(std::string_view text, std::vector<Span>& lines, std::size_t limit) {
  kept_->subject = text;
  kept_->spans.clear();
  std::size_t covered = 0;
  matcher().find_all(text, [&](Span match) {
    if (is_past_last_line(text, match)) return false;
    const std::size_t first = std::min(match.begin, text.size() - 1);
    const std::size_t last = match.empty() ? first : match.end - 1;
    if (first >= covered) {
      if (limit-- == 0) return false;
      lines.push_back({start_of_line(text, first, terminator_), 0});
    }
    if (last >= covered) covered = lines.back().end = end_of_line(text, last, terminator_);
    kept_->spans.push_back(match);
    return true;
  });
}

void MultilineSelector::find_all(std::string_view lines, FunctionRef<bool(Span)> found) {
  assert(lines.data() >= kept_->subject.data() && lines.data() <= kept_->subject.data() + kept_->subject.size());
  const auto begin = static_cast<std::size_t>(lines.data() - kept_->subject.data());
  const std::size_t end = begin + lines.size();
  for (auto match = std::ranges::lower_bound(kept_->spans, begin, {}, &Span::begin); match != kept_->spans.end();
       ++match) {
    if (match->end > end || (match->begin == end && end < kept_->subject.size())) return;
    if (!found({match->begin - begin, match->end - begin})) return;
  }
}

void MultilineSelector::captures(std::string_view lines, Span match, std::vector<Span>& groups) {
  const auto begin = static_cast<std::size_t>(lines.data() - kept_->subject.data());
  matcher().captures(kept_->subject, {begin + match.begin, begin + match.end}, groups);
  for (Span& group : groups) {
    // A group in a look-around may lie outside the lines.
    const bool within = group.begin >= begin && group.end <= begin + lines.size();
    group = within ? Span{group.begin - begin, group.end - begin} : engine::unset_group;
  }
}

}  // namespace kleene::search
