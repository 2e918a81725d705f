// What answers cannot show: which strategy ran, when a search changes strategy, and that the work grows linearly.

#include <gtest/gtest.h>

#include <random>
#include <string>
#include <vector>

#include "engine/compile.h"

namespace kleene::engine {
namespace {

class CountedSearch {
 public:
  CountedSearch(const std::vector<std::string>& sources, const Options& options, const syntax::Options& syntax = {}) {
    std::vector<Rule> rules;
    rules.reserve(sources.size());
    for (const std::string& source : sources) rules.push_back({source, syntax});
    program_ = compile_rules(rules, options);
    searcher_ = program_->searcher();
  }

  std::size_t count_lines(std::string_view text) {
    std::size_t count = 0;
    searcher_->select(text, [&](Span place) {
      ++count;
      return subject_end(text, place.end, program_->options().lines) + 1;
    });
    return count;
  }

  std::size_t count_matches(std::string_view text) {
    std::size_t count = 0;
    searcher_->find_all(text, [&](Span) { return ++count > 0; });
    return count;
  }

  [[nodiscard]] bool ran(Strategy strategy) const { return searcher_->work().ran(strategy); }
  [[nodiscard]] std::size_t cycles() const { return searcher_->work().cycles(); }

 private:
  std::shared_ptr<const Program> program_;
  std::unique_ptr<Searcher> searcher_;
};

std::string copies_of(std::string_view piece, std::size_t count) {
  std::string text;
  for (std::size_t i = 0; i < count; ++i) text += piece;
  return text;
}

TEST(PinnedStrategy, IsTheOneThatRuns) {
  using enum Strategy;
  const std::string text = copies_of("a line that is long enough for the shuffles, and then has ab7 in it\n", 200);
  for (const Strategy strategy : {prefilter, bit_parallel, lazy_dfa, dfa_lanes, minimal_dfa, shuffle_dfa, bitset_nfa,
                                  keyword_fsm, keyword_hash}) {
    CountedSearch search({"ab[0-9]"}, {.strategy = strategy});
    EXPECT_EQ(search.count_lines(text), 200U);
    EXPECT_TRUE(search.ran(strategy)) << static_cast<int>(strategy);
    EXPECT_EQ(search.ran(bit_parallel), strategy == bit_parallel) << static_cast<int>(strategy);
  }
  for (const Strategy strategy : {keyword_fsm, keyword_hash}) {
    CountedSearch search({"ab7", "never"}, {.strategy = strategy});
    EXPECT_EQ(search.count_lines(text), 200U);
    EXPECT_EQ(search.ran(keyword_fsm), strategy == keyword_fsm);
    EXPECT_EQ(search.ran(keyword_hash), strategy == keyword_hash);
  }
  for (const Strategy strategy : {rule_union, rule_dispatch}) {
    CountedSearch search({"ab[0-9]", "never+"}, {.strategy = strategy});
    EXPECT_EQ(search.count_lines(text), 200U);
    EXPECT_EQ(search.ran(rule_union), strategy == rule_union);
    EXPECT_EQ(search.ran(rule_dispatch), strategy == rule_dispatch);
  }
}

TEST(PinnedStrategy, ShowsWhenItCannotRunThePattern) {
  for (const Strategy strategy : {Strategy::bit_parallel, Strategy::prefilter}) {
    CountedSearch search({R"(^(\w\d)*$)"}, {.strategy = strategy});
    EXPECT_EQ(search.count_lines("a1b2\nab\n"), 1U);
    EXPECT_FALSE(search.ran(strategy));
    EXPECT_TRUE(search.ran(Strategy::lazy_dfa));
  }
}

TEST(StrategyChange, APrefilterThatStopsSkippingIsLeft) {
  CountedSearch search({"QZ(ab|c)*[0-9]"}, {});
  const std::string quiet = copies_of("nothing on this line\n", 3000);
  for (int pass = 0; pass < 3; ++pass) EXPECT_EQ(search.count_lines(quiet), 0U);
  EXPECT_TRUE(search.ran(Strategy::prefilter));
  EXPECT_FALSE(search.ran(Strategy::dfa_lanes));
  const std::string busy = copies_of("QZ QZa QZab QZ QZc\n", 3000) + "QZab1\n";
  for (int pass = 0; pass < 3; ++pass) EXPECT_EQ(search.count_lines(busy), 1U);
  EXPECT_TRUE(search.ran(Strategy::dfa_lanes));
}

TEST(StrategyChange, TheDfaIsMinimizedOnceTheInputRepaysThat) {
  CountedSearch search({R"(^(\w\d)*$)"}, {});
  const std::string text = copies_of("a1b2c3d4e5f6g7h8i9x\n", 50'000) + "a1\n";
  EXPECT_EQ(search.count_lines(text), 1U);
  EXPECT_FALSE(search.ran(Strategy::minimal_dfa));
  for (int pass = 0; pass < 4; ++pass) EXPECT_EQ(search.count_lines(text), 1U);
  EXPECT_TRUE(search.ran(Strategy::minimal_dfa));
}

TEST(StrategyChange, TheNfaRunsOnlyWhileTheCacheThrashes) {
  std::mt19937 random(1);
  std::string text;
  std::size_t expected = 0;
  for (int line = 0; line < 300; ++line) {
    for (int i = 0; i < 60; ++i) text += "ab"[random() % 2];
    expected += static_cast<std::size_t>(text[text.size() - 21] == 'a');
    text += '\n';
  }
  for (const bool is_small : {true, false}) {
    const std::size_t cache_bytes = is_small ? 16'000 : 8'000'000;
    CountedSearch search({"^(a|b|cd)*a[ab]{20}$"}, {.dfa_cache_bytes = cache_bytes, .strategy = Strategy::dfa_lanes});
    EXPECT_EQ(search.count_lines(text), expected);
    EXPECT_EQ(search.ran(Strategy::bitset_nfa), is_small);
  }
}

TEST(StrategyChange, RulesThatShareALiteralUniteWithinOneText) {
  std::vector<std::string> sources(600);
  for (std::size_t i = 0; i < sources.size(); ++i) sources[i] = "timeout.*[0-9]{" + std::to_string(i % 6 + 2) + "}";
  CountedSearch selecting(sources, {});
  EXPECT_EQ(selecting.count_lines("timeout 12\n"), 1U);
  EXPECT_FALSE(selecting.ran(Strategy::rule_union));
  EXPECT_EQ(selecting.count_lines(copies_of("timeout here\ntimeout 12\n", 500)), 500U);
  EXPECT_TRUE(selecting.ran(Strategy::rule_union));

  CountedSearch finding(sources, {});
  EXPECT_EQ(finding.count_matches("timeout 12\n"), 1U);
  EXPECT_FALSE(finding.ran(Strategy::rule_union));
  EXPECT_EQ(finding.count_matches(copies_of("timeout 12\n", 200)), 200U);
  EXPECT_TRUE(finding.ran(Strategy::rule_union));
}

// The union's DFA would have states for every count of every rule.
TEST(Work, BoundsOfRulesWithWideCountsCostLittleMoreThanSelecting) {
  std::vector<std::string> sources;
  for (const std::string name : {"key", "token", "secret", "adobe", "asana", "beamer", "codecov", "discord", "drone"}) {
    sources.push_back(R"((?i)[\w.-]{0,50}?)" + name + R"([\w .-]{0,20}=[a-z0-9]{10,120})");
  }
  const std::string text = copies_of("static int some_function_name(struct device *dev, int flags);\n", 2000) +
                           copies_of("  my_token_name=0123456789abc;\n", 20);
  CountedSearch selecting(sources, {});
  CountedSearch finding(sources, {});
  EXPECT_EQ(selecting.count_lines(text), 20U);
  EXPECT_EQ(finding.count_matches(text), 20U);
  EXPECT_FALSE(finding.ran(Strategy::rule_union));
  EXPECT_LT(finding.cycles(), 2 * selecting.cycles());
}

TEST(Work, RulesDoNotEachReadAVeryLongLine) {
  std::vector<std::string> rules;
  std::string text;
  for (int rule = 100; rule < 200; ++rule) {
    rules.push_back("key" + std::to_string(rule) + R"([ =]{0,20}\w+;)");
    text += "key" + std::to_string(rule) + " = x!" + std::string(20'000, '~');
  }
  CountedSearch search(rules, {.strategy = Strategy::rule_dispatch});
  EXPECT_EQ(search.count_lines(text), 0U);
  EXPECT_LT(search.cycles(), 2 * text.size());
  EXPECT_EQ(search.count_matches(text + "key150=x; key199 y;"), 2U);
}

TEST(Work, ARareLiteralKeepsTheAutomatonNearItAcrossLines) {
  const std::string text =
      copies_of("some line of text\n", 5000) + "QZ(x);\n  return\n" + copies_of("more text\n", 5000);
  for (const char* source : {R"(QZ\(.*\);\n\s*return)", R"((?s)QZ.*?return)", R"([a-z]+\s+[\s\S]{0,30}QZ)"}) {
    CountedSearch search({source}, {.lines{.crlf = true, .multiline = true}, .strategy = Strategy::prefilter});
    EXPECT_EQ(search.count_matches(text), 1U);
    EXPECT_LT(search.cycles(), 2 * text.size()) << source;
  }
}

TEST(Work, APatternThatIsAnchoredToTheTextsStartIsTriedOnce) {
  const std::string text = copies_of("some text\n#include\n", 50'000);
  CountedSearch search({R"((?s)\A.*?#include)"}, {.lines{.multiline = true}});
  EXPECT_EQ(search.count_matches(text), 1U);
  EXPECT_LT(search.cycles(), text.size() / 10);
}

TEST(Work, ALiteralInALookAheadKeepsTheTriesNearIt) {
  const std::string text = copies_of(copies_of("international ", 20) + "rights of way\n", 500);
  for (const bool multiline : {false, true}) {
    CountedSearch search({R"(\w+(?= of))"}, {.lines{.multiline = multiline}});
    EXPECT_EQ(search.count_matches(text), 500U);
    EXPECT_LT(search.cycles(), 2 * text.size());
  }
}

TEST(Work, TriesStartNoMoreCharactersBeforeALiteralThanAMatchCan) {
  for (const std::string_view letter : {"a", "ж", "😀"}) {
    const std::string text = copies_of(copies_of(letter, 2000) + "QZ", 200);
    CountedSearch search({".{0,100}QZ"}, {.strategy = Strategy::prefilter});
    EXPECT_EQ(search.count_matches(text), 200U);
    EXPECT_LT(search.cycles(), 2 * text.size()) << letter;
  }
}

TEST(Work, TriesStartNoMoreLinesBeforeALiteralThanAMatchCan) {
  const std::string text = copies_of(copies_of("int x;\n", 5000) + "QZ\n", 20);
  CountedSearch search({R"((.*\n){3}QZ)"}, {.lines{.multiline = true}, .strategy = Strategy::prefilter});
  EXPECT_EQ(search.count_matches(text), 20U);
  EXPECT_LT(search.cycles(), text.size());
}

TEST(Work, AHighCountOfOneClassNeedsNoAutomaton) {
  const std::string text = copies_of(copies_of("ж", 4999) + '\n' + copies_of("aж", 5000) + '\n', 10);
  CountedSearch search({".{5000}"}, {});
  EXPECT_EQ(search.count_lines(text), 10U);
  EXPECT_LT(search.cycles(), 2 * text.size());
}

// Every position is a candidate, and nearly every try fails after many misses of the cache.
TEST(Work, GuidedTriesThatKeepFailingGiveWayToTheBackwardPass) {
  std::mt19937 random(1);
  std::string text(40'000, 'a');
  for (char& byte : text) byte = random() % 2 == 0 ? 'a' : 'b';
  std::size_t expected = 0;
  for (std::size_t at = 0; (at = text.find("aaaaaaaa", at)) != std::string::npos; at += 8) ++expected;
  CountedSearch guided({"[ab]*a[ab]{20}c|a{8}"}, {.strategy = Strategy::prefilter});
  CountedSearch plain({"[ab]*a[ab]{20}c|a{8}"}, {.strategy = Strategy::lazy_dfa});
  EXPECT_EQ(guided.count_matches(text), expected);
  EXPECT_EQ(plain.count_matches(text), expected);
  EXPECT_LT(guided.cycles(), 2 * plain.cycles());
}

TEST(Work, SelectingDoesNotWaitForAGuidedTryThatNeverEnds) {
  const std::string filler = copies_of("ab", 500'000);
  for (const auto& [text, lines] :
       {std::pair("bQZ" + filler + "QZ1", 1U), {"bQZ" + filler + "QZ", 0U}, {"bQZabQZ1" + filler, 1U}}) {
    CountedSearch search({R"(QZ[a-zA-Z]*2|QZ1)"}, {.strategy = Strategy::prefilter});
    EXPECT_EQ(search.count_lines(text), lines);
  }
  CountedSearch search({R"(QZ\w*2|QZ1)"}, {.strategy = Strategy::prefilter});
  EXPECT_EQ(search.count_lines("QZabQZ1" + filler), 1U);
  EXPECT_LT(search.cycles(), filler.size());
}

// Eight times the text takes eight times the work if that is linear, and 64 times if it is quadratic.
void expect_linear(const std::string& pattern, std::string_view piece, std::size_t matches_in_piece) {
  constexpr std::size_t count = 2000;
  for (const auto dialect : {syntax::Dialect::standard, syntax::Dialect::extended}) {
    for (const bool multiline : {false, true}) {
      const auto cycles_for = [&](std::size_t pieces) {
        CountedSearch search({pattern}, {.lines{.multiline = multiline}}, {dialect});
        const std::string text = copies_of(piece, pieces);
        EXPECT_EQ(search.count_lines(text), std::min<std::size_t>(matches_in_piece, 1)) << pattern;
        EXPECT_EQ(search.count_matches(text), pieces * matches_in_piece) << pattern;
        return search.cycles();
      };
      EXPECT_LT(cycles_for(8 * count), 12 * cycles_for(count)) << pattern << ", multiline " << multiline;
    }
  }
}

TEST(LinearTime, WhereEachMatchCouldReadToTheLinesEnd) {
  expect_linear("a.*b|a", "a", 1);
  expect_linear("(aaa)*b|a", "a", 1);
}

// Tries from different starts reach a position in 510,510 different states of the DFA.
TEST(LinearTime, WhateverTheSizeOfTheDfa) {
  expect_linear("(a{2})*b|(a{3})*c|(a{5})*d|(a{7})*e|(a{11})*f|(a{13})*g|(a{17})*h|a", "a", 1);
}

TEST(LinearTime, WhereEachCandidateFails) {
  expect_linear("(QZ|x)*QZ(QZ|y)*[0-9]", "QZ", 0);
  expect_linear("[A-Z]*QZ[^0-9]*[0-9]", "QZ", 0);
}

}  // namespace
}  // namespace kleene::engine
