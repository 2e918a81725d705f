#include "base/safe_text.h"

#include <gtest/gtest.h>

#include <string>

namespace kleene {
namespace {

// RFC 8259 has the control characters, the quote and the backslash escaped. DEL is too, for a terminal's sake.
TEST(JsonString, EscapesEachByteAtEveryPlaceOfAWord) {
  for (int byte = 0; byte < 256; ++byte) {
    const bool is_plain = byte >= 0x20 && byte < 0x7F && byte != '"' && byte != '\\';
    for (std::size_t at = 0; at < 20; ++at) {
      std::string text(20, at % 2 == 0 ? '~' : ' ');
      text[at] = static_cast<char>(byte);
      EXPECT_EQ(plain_json_prefix(text), is_plain ? text.size() : at) << byte;
      std::string quoted;
      append_json_string(quoted, text);
      EXPECT_EQ(quoted[1 + at], is_plain ? text[at] : '\\') << byte;
      EXPECT_TRUE(quoted.ends_with(text.substr(at + 1) + '"')) << byte;
    }
  }
}

}  // namespace
}  // namespace kleene
