// The algebra and the lexer, through the public headers alone.
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "kleene/language.h"
#include "kleene/lexer.h"

namespace kleene {
namespace {

TEST(PublicLanguage, Operations) {
  const Language ab("ab");
  const std::pair<Language, const char*> cases[] = {
      {ab | Language("c"), "ab|c"},
      {Language("a.") & Language(".b"), "ab"},
      {Language("a[bc]") - ab, "ac"},
      {Language("^a$") + ab.star(), "a(ab)*"},
      {~ab.reversed(), "~(ba)"},
      {ab.image({{'a', "xy"}}), "xyb"},
      {ab.preimage({{'c', "ab"}}), "ab|c"},
      {ab.quotient(Language("b")), "a"},
      {ab.prefixes(), "(ab?)?"},
      {ab.suffixes(), "(a?b)?"},
      {ab.prefixes().maximal_strings(), "ab"},
      {ab.first_char_runs(), "a*"},
      {Language("{B}", {.definitions = {"A=a", "B={A}b"}}), "ab"},
  };
  for (const auto& [result, expected] : cases) {
    EXPECT_EQ(shortest_difference(result, Language(expected)), std::nullopt) << expected;
    EXPECT_EQ(shortest_difference(Language(result.pattern()), result), std::nullopt) << expected;
  }
}

TEST(PublicLanguage, Questions) {
  const Language odd("a(aa)*");
  EXPECT_EQ(shortest_difference(odd, Language("a+")), "aa");
  EXPECT_EQ(odd.members(2), (std::vector<std::string>{"a", "aaa"}));
  EXPECT_TRUE(odd.contains("aaa") && !odd.contains("aa") && !(~odd).contains("\xFF"));
  EXPECT_TRUE(!odd.is_finite() && (odd & Language(".{0,9}")).is_finite());
  EXPECT_THROW(Language("a("), Error);
  EXPECT_THROW(static_cast<void>(Language("[ab]*a[ab]{9}", {.max_states = 100}).members(1)), Error);
}

TEST(PublicLanguage, TakesAnyNumberOfOperations) {
  Language language("a");
  for (int i = 0; i < 2001; ++i) language = ~language;
  EXPECT_EQ(shortest_difference(language, Language("~a")), std::nullopt);

  // Each step uses the last result twice, and an even number of them undoes itself.
  const Language toggled("b");
  for (int i = 0; i < 40; ++i) language = (language - toggled) | (toggled - language);
  EXPECT_EQ(shortest_difference(language, Language("~a")), std::nullopt);
}

TEST(PublicLanguage, NamesTheBadDefinition) {
  try {
    const Language language("a", {.definitions = {"A=a", "B=b("}});
    FAIL();
  } catch (const Error& error) {
    EXPECT_EQ(std::pair(error.place().line, error.place().offset), (std::pair<std::size_t, std::size_t>(2, 3)));
  }
}

TEST(PublicLexer, ReportsTokensUntilStopped) {
  const Lexer lexer("skip SPACE = \\s+\ntoken WORD = \\w+\ntoken IF = if");
  std::string seen;
  lexer.tokenize("if ?\né stop here", [&](const Token& token) {
    seen.append(lexer.rule_name(token.rule)).append(":").append(token.text).append(std::to_string(token.line)) += ' ';
    return token.text != "stop";
  });
  EXPECT_EQ(seen, "WORD:if1 :?1 WORD:é2 WORD:stop2 ");
  EXPECT_EQ(lexer.warnings().size(), 1U);
}

TEST(PublicLexer, TokensOfATextOutliveTheCall) {
  std::string text;
  for (int i = 0; i < 100'000; ++i) text += std::to_string(i) + (i % 7 == 0 ? "é\xFF" : "?");
  std::vector<Token> tokens;
  Lexer("token NUMBER = [0-9]+").tokenize(text, [&](const Token& token) {
    tokens.push_back(token);
    return true;
  });
  std::string joined;
  for (const Token& token : tokens) joined += token.text;
  EXPECT_EQ(tokens.size(), 200'000U);
  EXPECT_TRUE(joined == text);
}

TEST(PublicLexer, RefusesAReaderThatOverstatesItsBytes) {
  const auto failed_read = [](std::span<char>) { return SIZE_MAX; };
  EXPECT_THROW(Lexer("token A = a").tokenize(failed_read, [](const Token&) { return true; }), Error);
}

}  // namespace
}  // namespace kleene
