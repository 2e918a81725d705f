#include "scan/class_runs.h"

#include <algorithm>
#include <bit>
#include <cassert>
#include <cstring>
#include <span>
#include <utility>

#include "base/unicode.h"
#include "base/utf8.h"
#include "scan/subjects.h"

namespace kleene::scan {
namespace {

bool asserts_either(const syntax::Node& node, syntax::Assertion edge, syntax::Assertion half) {
  return node.kind == syntax::Node::Kind::assertion &&
         (node.assertion == syntax::Assertion::word_boundary || node.assertion == edge || node.assertion == half);
}

bool has_only_word_characters(const CharSet& set, bool unicode) {
  return (set - unicode::word_chars()).empty() && (unicode || set.is_ascii());
}

}  // namespace

std::optional<RepeatedClass> RepeatedClass::of(const syntax::Node& pattern, const LineRules& lines, bool longest) {
  using enum syntax::Assertion;
  using Kind = syntax::Node::Kind;
  RepeatedClass made;
  const syntax::Node* node = &pattern;
  if (node->kind == Kind::concat && node->children.size() == 3) {
    const syntax::Node& before = node->children.front();
    const syntax::Node& after = node->children.back();
    made.whole_words =
        asserts_either(before, word_start, no_word_before) && asserts_either(after, word_end, no_word_after);
    made.unicode_words = before.unicode_words;
    if (!made.whole_words || before.unicode_words != after.unicode_words) return std::nullopt;
    node = &node->children[1];
  }
  if (node->kind == Kind::repeat) {
    made.min = node->min;
    made.max = node->max == syntax::unbounded ? SIZE_MAX : node->max;
    if (!node->greedy && !longest && !made.whole_words) made.max = made.min;
    node = &node->children.front();
  }
  const bool is_class = node->kind == Kind::chars || (node->kind == Kind::bytes && node->set.is_ascii());
  if (!is_class || made.min == 0) return std::nullopt;
  made.members = node->set;
  if (made.whole_words && !has_only_word_characters(made.members, made.unicode_words)) return std::nullopt;

  const bool has_cr = made.members.contains('\r');
  if (lines.crlf && lines.multiline && (has_cr || made.members.contains('\n'))) return std::nullopt;
  const auto terminator = static_cast<unsigned char>(lines.terminator);
  if (terminator >= 0x80) return std::nullopt;
  made.hides_line_end_cr = lines.crlf && has_cr && !node->explicit_cr;
  for (unsigned byte = 0; byte < 0x80; ++byte) {
    if (made.members.contains(byte) && (lines.multiline || byte != terminator)) made.ascii_members.add(byte);
  }
  return made;
}

const ClassRunScanner::UnicodeTables& ClassRunScanner::unicode_tables() {
  if (unicode_tables_) return *unicode_tables_;
  unicode_tables_ = std::make_unique<UnicodeTables>();
  auto& [pair_kinds, basic_plane] = *unicode_tables_;
  for (const CharRange range : pattern_.members.ranges()) {
    for (char32_t value = range.first; value <= range.last && value < basic_plane.size(); ++value)
      basic_plane[value] = true;
  }
  for (unsigned second = 0x80; second < 0xC0; ++second) {
    for (unsigned first = 0xC2; first < 0xE0; ++first) {
      if (basic_plane[(first & 0x1F) << 6 | (second & 0x3F)]) pair_kinds[second << 8 | first] = two_byte_member;
    }
    for (unsigned first = 0xE0; first < 0xF5; ++first) pair_kinds[second << 8 | first] = longer_character;
  }
  return *unicode_tables_;
}

void ClassRunScanner::mark_members(std::string_view text, const simd::BlockReader& block) {
  const std::size_t words = block.words();
  const std::uint64_t non_ascii = kernels_.mark_sets(&pattern_.ascii_members, 1, block.bytes(), words, streams_.data());
  std::copy_n(streams_[1].words.begin(), words, members_.begin());
  has_continuations_ = non_ascii != 0 && !pattern_.members.is_ascii();
  assert(has_continuations_ || spilled_ == 0);
  if (has_continuations_) mark_non_ascii_members(text, block);

  // The last block is padded with NULs, which may be members.
  if (block.end() <= text.size()) return;
  const std::size_t end = text.size() - block.begin();
  assert(end / 64 == words - 1);
  members_[end / 64] &= (std::uint64_t{1} << end % 64) - 1;
}

// Two-byte characters, which most alphabets have, take one look-up for each byte and no branch.
void ClassRunScanner::mark_non_ascii_members(std::string_view text, const simd::BlockReader& block) {
  static constexpr std::array<simd::AsciiSet, 2> kind_sets = [] {
    std::array<simd::AsciiSet, 2> sets;
    sets[0].add(two_byte_member);
    sets[1].add(longer_character);
    return sets;
  }();
  const UnicodeTables& tables = unicode_tables();
  const std::size_t words = block.words();
  const simd::Byte* const bytes = block.bytes();
  if (words == 0) return;  // GCC would warn that `kinds` is read unset
  std::array<simd::Byte, simd::block_bytes> kinds;
  for (std::size_t word = 0; word < words; ++word) {
    if (streams_[0].words[word] == 0) {
      std::fill_n(kinds.begin() + 64 * word, 64, other_pair);
      continue;
    }
#pragma GCC unroll 16
    for (std::size_t at = 64 * word; at < 64 * word + 64; ++at) {
      std::uint16_t pair = 0;
      std::memcpy(&pair, bytes + at, sizeof pair);
      kinds[at] = tables.pair_kinds[pair];
    }
  }
  kernels_.mark_sets(kind_sets.data(), kind_sets.size(), kinds.data(), words, streams_.data());

  for (std::size_t word = 0; word < words; ++word) {
    std::uint64_t firsts = streams_[1].words[word];
    std::uint64_t rests = firsts << 1 | spilled_;
    spilled_ = firsts >> 63;
    for (std::uint64_t longer = streams_[2].words[word]; longer != 0; longer &= longer - 1) {
      const auto bit = static_cast<std::size_t>(std::countr_zero(longer));
      const auto [value, length] = utf8::decode(text, block.begin() + 64 * word + bit);
      if (value == utf8::invalid) continue;
      if (!(value < tables.basic_plane.size() ? tables.basic_plane[value] : pattern_.members.contains(value))) continue;
      const std::uint64_t rest = (std::uint64_t{1} << (length - 1)) - 1;
      firsts |= std::uint64_t{1} << bit;
      rests |= rest << bit << 1;
      spilled_ |= rest >> (63 - bit);
    }
    members_[word] |= firsts | rests;
    continuations_[word] = rests;
  }
}

// The starts, within one word, of the runs that may be long enough. A character has at least one byte.
std::uint64_t ClassRunScanner::long_run_starts(std::size_t word, std::size_t words, bool follows_member) const {
  const std::uint64_t here = members_[word];
  const std::uint64_t starts = here & ~(here << 1 | static_cast<std::uint64_t>(follows_member));
  if (starts == 0) return 0;
  // Each round doubles the length of run that a bit stands for.
  const std::size_t wanted = std::min<std::size_t>(pattern_.min, 32);
  std::uint64_t low = here;
  std::uint64_t high = word + 1 < words ? members_[word + 1] : UINT64_MAX;
  for (std::size_t length = 1; length < wanted;) {
    const std::size_t more = std::min(length, wanted - length);
    low &= low >> more | high << (64 - more);
    high &= high >> more;
    length += more;
  }
  return starts & low;
}

// Follows the run from a position of the block. Gives its end there, or nothing if it goes on into the next block.
inline std::optional<std::size_t> ClassRunScanner::extend(Run& run, std::size_t from, std::size_t words) const {
  for (std::size_t at = from; at < 64 * words;) {
    const std::size_t shift = at % 64;
    const std::uint64_t gaps = ~members_[at / 64] >> shift;
    const std::size_t length = gaps != 0 ? static_cast<std::size_t>(std::countr_zero(gaps)) : 64 - shift;
    run.characters += length;
    if (has_continuations_) {
      const std::uint64_t before_gap = (gaps - 1) & ~gaps;
      run.characters -= static_cast<std::size_t>(std::popcount(continuations_[at / 64] >> shift & before_gap));
    }
    at += length;
    if (gaps != 0) return at;
  }
  return std::nullopt;
}

// Cuts a whole run into matches. Returns false if `found` did.
inline bool ClassRunScanner::report(std::string_view text, Span run, std::size_t characters, Found found) const {
  if (pattern_.hides_line_end_cr && is_line_end_cr(text, run.end - 1, {.crlf = true})) {
    --run.end;
    --characters;
  }
  if (characters < pattern_.min) return true;
  if (pattern_.whole_words) {
    const bool touches_word =
        is_word_before(text, run.begin, pattern_.unicode_words) || is_word_at(text, run.end, pattern_.unicode_words);
    return characters > pattern_.max || touches_word || found(run);
  }
  for (; characters > pattern_.max; characters -= pattern_.max) {
    Span match{run.begin, run.begin + pattern_.max};
    if (characters != run.size()) {
      match.end = run.begin;
      for (std::size_t i = 0; i < pattern_.max; ++i) match.end += utf8::decode(text, match.end).length;
    }
    if (!found(match)) return false;
    run.begin = match.end;
  }
  return characters < pattern_.min || found(run);
}

void ClassRunScanner::find_all(std::string_view text, Found found) {
  spilled_ = 0;
  std::optional<Run> open;  // a run that reached the end of the last block
  bool follows_member = false;
  for (simd::BlockReader block(text); block.read();) {
    mark_members(text, block);
    const std::size_t words = block.words();
    const auto follow = [&](Run run, std::size_t from) {
      const std::optional<std::size_t> end = extend(run, from, words);
      if (!end) open = run;
      return !end || report(text, {run.begin, block.begin() + *end}, run.characters, found);
    };
    if (const std::optional<Run> run = std::exchange(open, std::nullopt); run && !follow(*run, 0)) return;
    for (std::size_t word = 0; word < words; ++word) {
      for (std::uint64_t starts = long_run_starts(word, words, follows_member); starts != 0; starts &= starts - 1) {
        const std::size_t at = 64 * word + static_cast<std::size_t>(std::countr_zero(starts));
        if (!follow({.begin = block.begin() + at}, at)) return;
      }
      follows_member = members_[word] >> 63 != 0;
    }
  }
  assert(!open);
}

}  // namespace kleene::scan
