// Turns "the leftmost match from here" into the sequence of a stretch's matches, which is where empty ones need rules.
#pragma once

#include <cassert>
#include <cstddef>
#include <optional>
#include <string_view>

#include "base/utf8.h"
#include "engine/program.h"
#include "scan/subjects.h"

namespace kleene::engine {

// How far a sequence of matches has come.
struct MatchCursor {
  std::size_t from;             // the next match starts here or later
  std::size_t last_end = stop;  // of the match before
};

// Reports matches for as long as `next_match` gives one, and the cursor has not passed `last_start`. Returns false if
// `found` asked to stop.
template <typename NextMatch>
bool report_matches(const Program& program, std::string_view text, MatchCursor& cursor, std::size_t last_start,
                    NextMatch&& next_match, Found found) {
  while (cursor.from <= last_start) {
    const std::optional<Span> match = next_match(cursor.from);
    if (!match) break;
    assert(cursor.from <= match->end && match->begin <= match->end && match->end <= text.size());
    const bool splits_crlf = match->begin > 0 && is_line_end_cr(text, match->begin - 1, program.options().lines);
    const bool is_dropped = match->empty() && (match->end == cursor.last_end || splits_crlf);
    if (!is_dropped && !found(*match)) return false;
    cursor = {match->end, match->end};
    if (!match->empty()) continue;
    const bool by_char = program.facts().unicode && cursor.from < text.size();
    cursor.from += by_char ? utf8::decode(text, cursor.from).length : 1;
  }
  return true;
}

// The same for a whole stretch.
template <typename NextMatch>
bool report_matches(const Program& program, std::string_view text, Span stretch, NextMatch&& next_match, Found found) {
  MatchCursor cursor{stretch.begin};
  return report_matches(program, text, cursor, stretch.end, next_match, found);
}

// All the matches of a searcher that has no quicker way than subject by subject. `begin_subject` returns the stretch's
// `next_match`.
template <typename BeginSubject>
void report_by_subject(const Program& program, Searcher& selector, std::string_view text, BeginSubject&& begin_subject,
                       Found found) {
  selector.select(text, [&](Span place) {
    const Span subject = subject_around(text, place, program.options().lines);
    return report_matches(program, text, subject, begin_subject(subject), found) ? subject.end + 1 : stop;
  });
}

}  // namespace kleene::engine
