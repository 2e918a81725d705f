#include "syntax/classes.h"

#include <algorithm>
#include <utility>

#include "base/unicode.h"

namespace kleene::syntax {

const CharSet& universe(bool unicode) {
  static const CharSet all_chars = CharSet::all_chars();
  static const CharSet all_bytes = CharSet::between(0, 0xFF);
  return unicode ? all_chars : all_bytes;
}

const CharSet& all_but_newline(bool unicode) {
  static const CharSet other_chars = universe(true) - CharSet::of('\n');
  static const CharSet other_bytes = universe(false) - CharSet::of('\n');
  return unicode ? other_chars : other_bytes;
}

std::optional<CharSet> ascii_class(std::string_view name) {
  if (name == "ascii") return CharSet::between(0, 0x7F);
  if (name == "word") return shorthand_class('w', false);
  const auto full = unicode::posix_class(name);
  if (!full) return std::nullopt;
  return CharSet::between(0, 0x7F) & *full;
}

CharSet shorthand_class(char letter, bool unicode) {
  if (!unicode) {
    static const CharSet digits = CharSet::between('0', '9');
    static const CharSet spaces(std::vector<CharRange>{{'\t', '\r'}, {' ', ' '}});
    static const CharSet words(std::vector<CharRange>{{'0', '9'}, {'A', 'Z'}, {'_', '_'}, {'a', 'z'}});
    return letter == 'd' ? digits : letter == 's' ? spaces : words;
  }
  if (letter == 'w') return unicode::word_chars();
  static const CharSet digits = unicode::property("Nd").value_or(CharSet());
  static const CharSet spaces = unicode::property("White_Space").value_or(CharSet());
  return letter == 'd' ? digits : spaces;
}

CharSet caseless_set(const CharSet& set, bool unicode) {
  if (unicode) return unicode::with_other_cases(set);
  std::vector<CharRange> ranges(set.ranges().begin(), set.ranges().end());
  for (const CharRange range : set.ranges()) {
    for (const CharRange letters : {CharRange{'A', 'Z'}, CharRange{'a', 'z'}}) {
      const char32_t first = std::max(range.first, letters.first);
      const char32_t last = std::min(range.last, letters.last);
      if (first <= last) ranges.push_back({first ^ 0x20, last ^ 0x20});
    }
  }
  return CharSet(std::move(ranges));
}

CharSet ClassMembers::to_set(bool ignore_case, bool unicode) const {
  CharSet spelled(spelled_);
  if (!spelled.is_ascii()) spelled = spelled & universe(unicode);
  return named_ | (ignore_case ? caseless_set(spelled, unicode) : spelled);
}

}  // namespace kleene::syntax
