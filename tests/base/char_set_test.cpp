// Sets against a bitmap, and UTF-8 against its definition.

#include "base/char_set.h"

#include <gtest/gtest.h>

#include <bit>

#include "base/utf8.h"

namespace kleene {
namespace {

CharSet from_bits(unsigned bits) {
  std::vector<CharRange> ranges;
  for (char32_t value = 8; value-- > 0;) {
    if ((bits >> value & 1) != 0) ranges.push_back({value, value});
  }
  return CharSet(std::move(ranges));
}

TEST(CharSet, OperationsAgreeWithBitmaps) {
  for (unsigned left = 0; left < 128; ++left) {
    const CharSet one = from_bits(left);
    ASSERT_EQ(one.count(), std::popcount(left));
    for (char32_t value = 0; value < 8; ++value) ASSERT_EQ(one.contains(value), (left >> value & 1) != 0);
    for (unsigned right = 0; right < 128; ++right) {
      const CharSet other = from_bits(right);
      ASSERT_EQ(one == other, left == right);
      ASSERT_TRUE((one | other) == from_bits(left | right));
      ASSERT_TRUE((one & other) == from_bits(left & right));
      ASSERT_TRUE((one - other) == from_bits(left & ~right));
    }
  }
}

TEST(Utf8, EveryCharacterMakesTheRoundTrip) {
  for (char32_t value = 0; value <= utf8::max_char; ++value) {
    std::string text;
    utf8::append(text, value);
    const char32_t expected = utf8::is_surrogate(value) ? utf8::invalid : value;
    ASSERT_EQ(utf8::decode(text, 0).value, expected);
    ASSERT_EQ(utf8::decode_before(text, text.size()).value, expected);
  }
}

TEST(Utf8, MalformedSequencesAreInvalid) {
  for (const char* text : {"\x80", "\xC0\x80", "\xC3", "\xC3z", "\xE0\x9F\xBF", "\xF4\x90\x80\x80", "\xFF"}) {
    EXPECT_FALSE(utf8::is_valid(text));
    EXPECT_EQ(utf8::decode(text, 0).length, 1);
  }
}

}  // namespace
}  // namespace kleene
