// A user's text stays text on a terminal and in JSON, and a caret lands under its place.
#include "cli/messages.h"

#include <gtest/gtest.h>

namespace kleene::cli {
namespace {

TEST(Messages, SpellsOutWhatWouldActOnATerminal) {
  EXPECT_EQ(terminal_safe("caf\xc3\xa9\t\\"), "caf\xc3\xa9\t\\");
  EXPECT_EQ(terminal_safe("a\x1b[7m\r\n\x7f"), R"(a\x1b[7m\x0d\x0a\x7f)");
  EXPECT_EQ(terminal_safe("\xc2\x9b|\xe9|\xe2\x80\xae\xe2\x80\xac"), R"(\u{9b}|\xe9|\u{202e}\u{202c})");
}

TEST(Messages, WritesJsonStrings) {
  std::string json;
  append_json_string(json, std::string_view("\"\\\n\0\x1f\xc3\xa9\xff/", 9));
  EXPECT_EQ(json, "\"\\\"\\\\\\n\\u0000\\u001f\xc3\xa9\\ufffd/\"");
}

TEST(Messages, PutsACaretUnderThePlace) {
  const auto at = [](std::size_t offset, std::string_view pattern) {
    return describe(Error(Error::Kind::syntax, "bad", {.offset = offset}), pattern);
  };
  EXPECT_EQ(at(2, "ab(c"), "bad\n    ab(c\n      ^");
  EXPECT_EQ(at(2, "ab"), "bad\n    ab\n      ^");
  EXPECT_EQ(at(5, "é日("), "bad\n    é日(\n       ^");
  EXPECT_EQ(at(2, "\t\x01("), "bad\n    \t\\x01(\n    \t    ^");
  EXPECT_EQ(at(Error::no_offset, "ab"), "bad");
  EXPECT_EQ(at(500, std::string(500, 'a') + "(" + std::string(500, 'b')),
            "bad\n    ..." + std::string(60, 'a') + "(" + std::string(29, 'b') + "...\n" + std::string(67, ' ') + "^");
  EXPECT_EQ(describe(Error(Error::Kind::syntax, "bad", {"rules", 3})), "rules:3: bad");
}

}  // namespace
}  // namespace kleene::cli
