#include "scan/group_finder.h"

#include <algorithm>
#include <cassert>
#include <utility>

#include "base/utf8.h"
#include "scan/subjects.h"

namespace kleene::scan {
namespace {

bool is_inside_char(std::string_view text, std::size_t at) {
  if (at == text.size() || !utf8::is_continuation(static_cast<unsigned char>(text[at]))) return false;
  for (std::size_t back = 1; back <= std::min<std::size_t>(at, 3); ++back) {
    if (utf8::decode(text, at - back).length > back) return true;
  }
  return false;
}

}  // namespace

GroupFinder::GroupFinder(const CapturingPattern& pattern, bool longest)
    : pattern_(pattern), longest_(longest), look_arounds_(pattern) {}

automata::TaggedDfa& GroupFinder::dfa(TaggedDfa::Preference preference) {
  std::unique_ptr<TaggedDfa>& made = preference == TaggedDfa::Preference::first ? first_dfa_ : longest_dfa_;
  if (!made) made = look_arounds_.make_dfa(pattern_.nfa(), preference);
  return *made;
}

void GroupFinder::begin(std::string_view text, std::size_t end) {
  assert(end <= text.size());
  text_ = text;
  end_ = end;
  last_.reset();
  doomed_from_ = origin_ = TaggedDfa::unset;
  wasted_ = overrun_ = covered_ = 0;
  look_arounds_.begin(text);
}

// The first position from `from` on at which a match may start, if that is not past `last`; else one that is.
std::size_t GroupFinder::next_start(std::size_t from, std::size_t last) const {
  const LineRules& lines = pattern_.lines();
  if (pattern_.is_anchored()) {
    if (from == 0 || from > end_ || (!lines.multiline && text_[from - 1] == lines.terminator)) return from;
    return subject_end(text_.substr(0, end_), from, lines) + 1;
  }
  if (pattern_.starts_lines() && !pattern_.start_filter().is_quick()) {
    if (from == 0 || from > last) return from;
    return std::min(text_.substr(0, last).find('\n', from - 1), last) + 1;
  }
  const bool reads_chars = !pattern_.nfa().alphabet->traits().bytes;
  for (std::size_t at = from; (at = pattern_.start_filter().next(text_, at, last)) != StartFilter::none; ++at) {
    const bool splits_crlf = at > 0 && is_line_end_cr(text_, at - 1, lines);
    if (!splits_crlf && !(reads_chars && is_inside_char(text_, at))) return at;
  }
  return std::max(from, last + 1);
}

// A scan from one position has the fewest threads, and so the least to log. But scans that fail could read the same
// bytes again and again. Once they have cost a few times the distance covered, one scan takes all the starts of a
// subject. A match is left in `last_`.
bool GroupFinder::search(std::size_t from, std::size_t last_start, TaggedDfa::Goal goal) {
  // In bytes read. Starting a scan costs about as much as reading 8.
  constexpr std::size_t patience = 128;
  constexpr std::size_t cost_of_start = 8;
  constexpr std::size_t cost_per_byte_covered = 3;

  TaggedDfa& first = dfa(TaggedDfa::Preference::first);
  origin_ = std::min(origin_, from);
  last_.reset();
  while ((from = next_start(from, last_start)) <= last_start) {
    const bool carries_doomed = std::exchange(doomed_from_, TaggedDfa::unset) <= from;
    const bool all_starts = carries_doomed || wasted_ > patience + cost_per_byte_covered * (from - origin_);
    const auto start = all_starts ? TaggedDfa::Start::anywhere : TaggedDfa::Start::here;
    const auto [end, reached] =
        carries_doomed ? first.scan_on(text_, {from, end_}) : first.scan(text_, {from, end_}, start, goal);
    bytes_read_ += 1 + reached - from;
    if (end != TaggedDfa::unset) {
      overrun_ += reached - end;
      covered_ += 1 + end - std::exchange(origin_, TaggedDfa::unset);
      wasted_ = 0;
      const bool has_last_match = goal == TaggedDfa::Goal::last_match;
      if (has_last_match && !longest_ && overrun_ > patience + cost_per_byte_covered * covered_) doomed_from_ = end;
      if (has_last_match) last_ = Span{all_starts ? first.slots()[0] : from, end};
      return true;
    }
    wasted_ += cost_of_start + reached - from;
    from = (all_starts || pattern_.is_anchored() ? reached : from) + 1;
  }
  untried_ = from;
  return false;
}

bool GroupFinder::has_match(std::size_t from) { return search(from, end_, TaggedDfa::Goal::any_match); }

std::optional<Span> GroupFinder::next_starting_by(std::size_t from, std::size_t last_start) {
  assert(last_start <= end_);
  if (!search(from, last_start, TaggedDfa::Goal::last_match) || !last_) return std::nullopt;
  const std::size_t begin = last_->begin;
  if (longest_) {
    TaggedDfa& longest = dfa(TaggedDfa::Preference::longest);
    const auto [end, reached] = longest.scan(text_, {begin, end_}, TaggedDfa::Start::here, TaggedDfa::Goal::last_match);
    bytes_read_ += reached - begin;
    last_->end = end;
  }
  return Span{begin, last_->end};
}

void GroupFinder::groups_of_last(std::span<Span> groups) {
  assert(last_);
  if (!longest_) {
    copy_groups(*first_dfa_, groups);
  } else if (last_) {
    groups_of(text_, *last_, groups);  // another call of that may have used the DFA since
  }
}

bool GroupFinder::groups_of(std::string_view text, Span match, std::span<Span> groups) {
  look_arounds_.begin(text);
  TaggedDfa& longest = dfa(TaggedDfa::Preference::longest);
  const auto [end, reached] = longest.scan(text, match, TaggedDfa::Start::here, TaggedDfa::Goal::last_match);
  bytes_read_ += 1 + reached - match.begin;
  if (end == match.end) copy_groups(longest, groups);
  look_arounds_.begin(text_);
  return end == match.end;
}

void GroupFinder::copy_groups(TaggedDfa& scanned, std::span<Span> groups) {
  const std::size_t count = pattern_.group_count();
  assert(count == 0 || groups.size() > count);
  std::span<const std::size_t> slots = scanned.slots();
  if (slots.size() > 2 * (1 + count)) {
    slots_.assign(slots.begin(), slots.end());
    look_arounds_.add_groups(pattern_.nfa(), slots_);
    slots = slots_;
  }
  // One at a time: to load both as a vector would wait for the stores that have just filled them.
  for (std::size_t group = 1; group <= count; ++group) {
    groups[group].begin = slots[2 * group];
    groups[group].end = slots[2 * group + 1];
  }
}

}  // namespace kleene::scan
