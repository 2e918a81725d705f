#include "engine/group_search.h"

#include "base/scoped_value.h"
#include "engine/match_sequence.h"

namespace kleene::engine {

bool GroupSearch::captures(std::string_view text, Span match, std::span<Span> groups) {
  if (reported_ != match || text.data() != text_) return finder_.groups_of(text, match, groups);
  finder_.groups_of_last(groups);
  return true;
}

bool GroupSearch::report(std::string_view text, Span stretch, Found found) {
  text_ = text.data();
  finder_.begin(text, stretch.end);
  const auto next = [&](std::size_t from) { return finder_.next(from); };
  return report_matches(program_, text, stretch, next, [&](Span match) { return report_one(match, found); });
}

bool GroupSearch::report_one(Span match, Found found) {
  const ScopedValue<std::optional<Span>> in_hand(reported_, match);
  ++recent_matches_;
  return found(match);
}

void GroupSearch::report_guided(std::string_view text, LiteralGuide& guide, Found found) {
  text_ = text.data();
  finder_.begin(text, text.size());
  MatchCursor cursor{0};
  const auto report = [&](Span match) { return report_one(match, found); };
  guide.visit_starts(text, 0, [&](std::size_t first, std::size_t last) {
    cursor.from = first;
    const auto next = [&](std::size_t from) { return finder_.next_starting_by(from, last); };
    if (!report_matches(program_, text, cursor, last, next, report)) return stop;
    return cursor.from > last ? cursor.from : finder_.untried();
  });
}

void GroupSearch::report_all(std::string_view text, Found found) {
  const LineRules& lines = pattern_.lines();
  const bool ends_line = !lines.multiline && text.ends_with(lines.terminator);  // no line follows the last terminator
  report(text, {0, text.size() - (ends_line ? 1 : 0)}, found);
}

bool GroupSearch::has_dense_matches() const {
  // A match in every few lines, if starts are quick to find; otherwise in about every line. Set by the groups-* races.
  const bool skips = pattern_.start_filter().is_quick() || pattern_.is_anchored();
  const std::size_t most_bytes_per_match = skips ? 512 : 128;
  return recent_bytes_ < most_bytes_per_match * recent_matches_;
}

void GroupSearch::count_text(std::size_t size) {
  constexpr std::size_t remembered_bytes = std::size_t{64} << 10;
  if (recent_bytes_ > remembered_bytes) {
    recent_bytes_ /= 4;
    recent_matches_ /= 4;
  }
  recent_bytes_ += size;
}

std::size_t GroupSearch::cycles() const {
  constexpr std::size_t cycles_per_byte = 3;
  return cycles_per_byte * finder_.bytes_read();
}

}  // namespace kleene::engine
