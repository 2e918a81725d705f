// Finds the lines, or the one multiline subject, around positions of a text.
#pragma once

#include <cstddef>
#include <cstring>
#include <string_view>

#include "base/line_rules.h"
#include "kleene/span.h"

namespace kleene::engine {

// Where the subject that holds `at` ends: at its terminator, or at the text's end.
inline std::size_t subject_end(std::string_view text, std::size_t at, const LineRules& lines) {
  if (lines.multiline || at >= text.size()) return text.size();
  const void* found = std::memchr(text.data() + at, lines.terminator, text.size() - at);
  return found != nullptr ? static_cast<std::size_t>(static_cast<const char*>(found) - text.data()) : text.size();
}

inline std::size_t subject_begin(std::string_view text, std::size_t at, const LineRules& lines) {
  if (lines.multiline || at == 0) return 0;
  const void* found = memrchr(text.data(), lines.terminator, at);
  return found != nullptr ? static_cast<std::size_t>(static_cast<const char*>(found) - text.data()) + 1 : 0;
}

// Without its terminator.
inline Span subject_around(std::string_view text, Span within, const LineRules& lines) {
  return {subject_begin(text, within.begin, lines), subject_end(text, within.end, lines)};
}

// True at the CR of a CRLF.
inline bool is_line_end_cr(std::string_view text, std::size_t at, const LineRules& lines) {
  return lines.crlf && at + 1 < text.size() && text[at] == '\r' && text[at + 1] == '\n';
}

}  // namespace kleene::engine
