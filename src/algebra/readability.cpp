#include "algebra/readability.h"

#include <algorithm>

#include "base/unicode.h"

namespace kleene::algebra {

const CharSet& visible_chars() {
  static const CharSet visible = [] {
    CharSet marking;
    for (const char* name : {"L", "N", "P", "S"}) marking = marking | unicode::property(name).value_or(CharSet());
    // The Hangul fillers are letters that show nothing.
    return marking - CharSet({{0x115F, 0x1160}, {0x3164, 0x3164}, {0xFFA0, 0xFFA0}});
  }();
  return visible;
}

const std::vector<CharSet>& readability_tiers() {
  static const std::vector<CharSet> tiers = [] {
    std::vector<CharSet> made;
    CharSet rest = CharSet::all_chars();
    for (const CharSet& tier : {CharSet::between('a', 'z'), CharSet::between('0', '9'), CharSet::between('A', 'Z'),
                                CharSet::between('!', '~'), CharSet::of(' '), visible_chars(),
                                CharSet({{'\t', '\n'}, {'\r', '\r'}}), CharSet::all_chars()}) {
      made.push_back(tier & rest);
      rest = rest - tier;
    }
    return made;
  }();
  return tiers;
}

char32_t most_readable(const CharSet& set) {
  if (set.count() == 1) return set.ranges()[0].first;
  for (const CharSet& tier : readability_tiers()) {
    const CharSet common = tier & set;
    if (!common.empty()) return common.ranges()[0].first;
  }
  return set.ranges()[0].first;
}

std::uint32_t readability_rank(char32_t letter) {
  const auto& tiers = readability_tiers();
  const auto tier = std::find_if(tiers.begin(), tiers.end(), [&](const CharSet& set) { return set.contains(letter); });
  return static_cast<std::uint32_t>(tier - tiers.begin()) << 24 | letter;
}

}  // namespace kleene::algebra
