// The quick ways to find bounds, and the safe cuts, against the lazy DFA on the whole text. The differential tests
// compare that with other engines, but their texts and patterns seldom reach these paths.

#include <gtest/gtest.h>

#include <array>
#include <random>
#include <string>
#include <vector>

#include "engine/costs.h"
#include "engine/matcher.h"
#include "engine/safe_cuts.h"

namespace kleene::engine {
namespace {

using Pieces = std::vector<std::string_view>;

std::string random_pieces(std::mt19937& random, const Pieces& pieces, std::size_t size, std::size_t most_copies = 1) {
  std::string text;
  while (text.size() < size) {
    const std::string_view piece = pieces[random() % pieces.size()];
    for (std::size_t copies = 1 + random() % most_copies; copies > 0; --copies) text += piece;
  }
  return text;
}

void append_matches(Matcher& matcher, std::string_view text, Span part, std::vector<Span>& matches) {
  matcher.find_all(part.in(text), [&](Span match) {
    matches.push_back({part.begin + match.begin, part.begin + match.end});
    return true;
  });
}

std::vector<Span> matches_in(const Pattern& pattern, std::string_view text) {
  Matcher matcher(pattern);
  std::vector<Span> matches;
  append_matches(matcher, text, {0, text.size()}, matches);
  return matches;
}

// Returns how many matches there are.
std::size_t expect_plain_answers(const std::vector<Rule>& rules, Options options, std::string_view text) {
  const Pattern quick(rules, options);
  options.strategy = Strategy::lazy_dfa;
  const Pattern plain(rules, options);
  const std::vector<Span> expected = matches_in(plain, text);
  EXPECT_TRUE(matches_in(quick, text) == expected) << rules.front().text;
  EXPECT_EQ(Matcher(quick).is_match(text), !expected.empty()) << rules.front().text;
  if (!options.lines.multiline) {
    EXPECT_EQ(Matcher(quick).count_lines(text), Matcher(plain).count_lines(text)) << rules.front().text;
  }
  return expected.size();
}

TEST(ClassRuns, GiveTheMatchesOfTheDfa) {
  const Pieces classes{R"(\w)",    R"(\p{L})", "[a-z]", "[^,]",     R"([^\r,])",
                       R"([a\r])", R"(\S)",    ".",     "[а-я中😀]", R"((?-u:\w))"};
  const Pieces counts{"", "+", "{3}", "{2,5}", "{8,13}", "{2,5}?", "{40,}", "{70,200}", "{201,}"};
  const Pieces pieces{"a", "b", "Z", "ж", "é", "中", "😀", " ", ",", "\n", "\r\n", "\r", "\xD0", "\xE4\xB8", {"\0", 1}};
  const std::vector<simd::Isa> isas = simd::supported_isas();
  std::mt19937 random(1);
  std::size_t matches = 0;
  for (const std::string_view members : classes) {
    for (const std::string_view count : counts) {
      const std::string source = std::string(members).append(count);
      const Options options{.lines{.crlf = random() % 2 == 0, .multiline = random() % 4 == 0},
                            .whole_words = random() % 4 == 0,
                            .isa = isas[random() % isas.size()]};
      const std::string text = random_pieces(random, pieces, 64 + random() % 9000, random() % 2 == 0 ? 4 : 90);
      matches += expect_plain_answers({{source}}, options, text);
    }
  }
  EXPECT_GT(matches, 10'000U);
  EXPECT_NE(Pattern({R"(\b\p{L}{8,13}\b)"}).explain().find("runs of one class"), std::string::npos);
}

TEST(PatternsThatCanBeEmpty, SelectEveryLineUnlessAnAssertionSaysOtherwise) {
  constexpr std::string_view text = "a\n\n\r\n-\n\xFF\nb b";
  for (const auto& [source, lines] : {std::pair{"", 6U}, {"x*", 6U}, {"x|", 6U}, {R"(x*\b)", 2U}, {"^x*$", 2U}}) {
    EXPECT_EQ(Matcher(Pattern({source}, {.lines{.crlf = true}})).count_lines(text), lines) << source;
  }
  EXPECT_NE(Pattern({"x*"}).explain().find("every line matches"), std::string::npos);
}

TEST(Bounds, StartAtCharactersOfEveryLength) {
  const std::string text = "\u007F.\u0080.\u07FF.\u0800.\uFFFF.\U00010000.\U0010FFFF.\x80.";
  const auto matches_of = [&](std::string_view source) { return matches_in(Pattern({source}), text); };
  EXPECT_EQ(matches_of(R"([^.]\.)").size(), 7U);
  EXPECT_EQ(matches_of(R"([\x{7F}-\x{80}]\.+)"), (std::vector<Span>{{0, 2}, {2, 5}}));
  EXPECT_EQ(matches_of(R"([\x{7FF}-\x{800}]\.+)"), (std::vector<Span>{{5, 8}, {8, 12}}));
  EXPECT_EQ(matches_of(R"([\x{FFFF}-\x{10FFFF}]\.+)"), (std::vector<Span>{{12, 16}, {16, 21}, {21, 26}}));
}

std::string random_sequence(std::mt19937& random) {
  const Pieces parts{"QZ",          "QZ",
                     "(?i:kQs)",    "QZ|X",
                     "(QZ|XJ)",     "a",
                     "ж",           R"(\n)",
                     R"(\s+)",      R"(\s*)",
                     R"(\b)",       ".*?",
                     ".*",          ".{3}",
                     R"(\w+)",      "[ab]*",
                     "^",           "$",
                     "(a|bж)+",     "b?",
                     "(?s:.*?)",    R"([\w.]{0,20}?)",
                     R"(\r?)",      R"([\s\S]{0,9})",
                     R"(\n\n)",     ".{0,5}",
                     R"((.*\n){2})"};
  std::string source;
  for (std::size_t count = 2 + random() % 4; count > 0; --count) source += parts[random() % parts.size()];
  return source;
}

std::string random_subject(std::mt19937& random, bool has_many_lines) {
  Pieces pieces{"a", "a", "b", "ж", " ", " ", "-", ".", "....", "QZ", "X", "XJ", "kQs", "\u212AqS", "\xFF"};
  if (has_many_lines) pieces.insert(pieces.end(), {"\n", "\n", random() % 2 == 0 ? "\r\n" : "\n"});
  return random_pieces(random, pieces, 4200) + "\n" + random_pieces(random, pieces, 1100);
}

TEST(GuidedRuns, GiveTheMatchesOfTheDfa) {
  std::mt19937 random(2);
  std::size_t matches = 0;
  for (int round = 0; round < 300; ++round) {
    const std::string first = random_sequence(random);
    const std::string second = random_sequence(random);
    std::vector<Rule> rules{{first}};
    if (round % 3 == 0) rules.push_back({second});
    const Strategy strategy =
        std::array{Strategy::automatic, Strategy::prefilter, Strategy::rule_dispatch}[random() % 3];
    const Options options{.lines{.crlf = random() % 2 == 0, .multiline = round % 2 == 0}, .strategy = strategy};
    matches += expect_plain_answers(rules, options, random_subject(random, options.lines.multiline));
  }
  EXPECT_GT(matches, 10'000U);
}

TEST(GuidedRuns, MissNoOccurrenceOfALiteralThatOverlapsItself) {
  std::mt19937 random(7);
  std::size_t matches = 0;
  for (const Strategy strategy : {Strategy::prefilter, Strategy::keyword_fsm, Strategy::keyword_hash}) {
    for (const std::string_view source : {".{0,20}QZQZQ", "[aZ]{2}QZQZQ.", R"(\w?QZQZQ(?=a))", "(?i)a.{0,2}qzqzq"}) {
      const std::string text = random_pieces(random, {"QZ", "QZ", "QZ", "Q", "a", "ж", " "}, 20'000, 3);
      matches += expect_plain_answers({{source}}, {.strategy = strategy}, text);
    }
  }
  EXPECT_GT(matches, 1000U);
}

std::string random_look_around(std::mt19937& random) {
  const Pieces looks{"(?=", "(?!", "(?<=", "(?<!"};
  const Pieces seen{"a", " ", R"(\n)", R"(\s)", R"(\w\s)", R"(\n[ab])", "QZ|X", R"(.\b)", "a(?! )", R"((?<!b)\n\W)"};
  const Pieces parts{"QZ", "a", "X", R"(\n)", R"(\s*)", "[ab]+?", ".{2}", R"(\w*)", "^"};
  const auto one_of = [&](const Pieces& pieces) { return std::string(pieces[random() % pieces.size()]); };
  std::string source;
  for (std::size_t count = 1 + random() % 2; count > 0; --count) {
    if (random() % 2 == 0) source += one_of(parts);
    std::string look = one_of(looks);
    look.append(one_of(seen)).append(")");
    source += random() % 4 == 0 ? "(?:" + look + "a|b)+" : look;
    if (random() % 2 == 0) source += one_of(parts);
  }
  return source;
}

TEST(GuidedRuns, GiveTheMatchesOfRulesInALongSubject) {
  std::mt19937 random(7);
  std::size_t matches = 0;
  for (int round = 0; round < 60; ++round) {
    std::vector<std::string> sources(2 + random() % 4);
    std::vector<Rule> rules;
    for (std::string& source : sources) {
      source = random_sequence(random);
      rules.push_back({source});
    }
    const Options options{.lines{.crlf = random() % 2 == 0, .multiline = round % 2 == 0},
                          .strategy = Strategy::rule_dispatch};
    std::string text = random_subject(random, options.lines.multiline);
    // Every run ends at a tilde, unless it is of nearly any bytes. One of letters is too long to be followed.
    text.insert(text.find(' ', 2000), cost::long_subject_bytes + 100, round % 5 == 0 ? 'b' : '~');
    matches += expect_plain_answers(rules, options, text);
  }
  EXPECT_GT(matches, 10'000U);
}

TEST(GuidedRuns, GiveTheMatchesOfLookAround) {
  std::mt19937 random(6);
  std::size_t matches = 0;
  for (int round = 0; round < 300; ++round) {
    const std::string first = random_look_around(random);
    const std::string second = random_sequence(random);
    std::vector<Rule> rules{{first}};
    if (round % 3 == 0) rules.push_back({second});
    const Options options{.lines{.crlf = random() % 2 == 0, .multiline = round % 2 == 0},
                          .strategy = random() % 2 == 0 ? Strategy::automatic : Strategy::prefilter};
    matches += expect_plain_answers(rules, options, random_subject(random, options.lines.multiline));
  }
  EXPECT_GT(matches, 10'000U);
}

std::size_t expect_same_matches_in_parts(const Pattern& pattern, const SafeCuts& cuts, std::string_view text,
                                         std::string_view name) {
  Matcher matcher(pattern);
  std::vector<Span> matches;
  std::size_t count = 0;
  Span part;
  for (std::size_t window = 0; window < text.size(); window += 301) {
    const std::size_t found = cuts.first(text.substr(window, 301));
    if (found == std::string_view::npos) continue;
    EXPECT_EQ(cuts.first(text.substr(window)), found) << name;
    part = {part.end, window + found};
    append_matches(matcher, text, part, matches);
    // No line follows a part's last.
    if (!matches.empty() && matches.back().begin == part.end) matches.pop_back();
    ++count;
  }
  append_matches(matcher, text, {part.end, text.size()}, matches);
  EXPECT_TRUE(matches == matches_in(pattern, text)) << name;
  return count;
}

// Returns how many cuts it made that avoid the ends of matches.
std::size_t expect_same_matches_in_parts(const Pattern& pattern, std::string_view text, std::string_view name) {
  expect_same_matches_in_parts(pattern, SafeCuts(pattern.program(), SafeCuts::MatchEnds::allowed), text, name);
  return expect_same_matches_in_parts(pattern, SafeCuts(pattern.program()), text, name);
}

TEST(SafeCuts, LeaveTheMatchesAsTheyWere) {
  std::mt19937 random(3);
  std::size_t cuts = 0;
  for (int round = 0; round < 300; ++round) {
    const std::string first = random_sequence(random);
    const std::string second = random_sequence(random);
    std::vector<Rule> rules{{first}};
    if (round % 5 == 0) rules.push_back({second});
    const Options options{.lines{.crlf = random() % 2 == 0, .multiline = round % 2 == 0},
                          .whole_words = round % 7 == 0,
                          .dfa_cache_bytes = round % 9 == 0 ? 2000U : 1U << 20};
    cuts +=
        expect_same_matches_in_parts(Pattern(rules, options), random_subject(random, options.lines.multiline), first);
  }
  EXPECT_GT(cuts, 1000U);
}

TEST(SafeCuts, LeaveWhatLookAroundSees) {
  std::mt19937 random(5);
  std::size_t cuts = 0;
  for (int round = 0; round < 300; ++round) {
    const std::string first = random_look_around(random);
    const std::string second = round % 2 == 0 ? random_look_around(random) : random_sequence(random);
    std::vector<Rule> rules{{first}};
    if (round % 5 < 2) rules.push_back({second});
    const Options options{.lines{.crlf = random() % 2 == 0, .multiline = round % 3 != 0}};
    cuts += expect_same_matches_in_parts(Pattern(rules, options), random_subject(random, options.lines.multiline),
                                         first + " and " + second);
  }
  EXPECT_GT(cuts, 1000U);
}

TEST(SafeCuts, LieAtTheEndsOfMatchesOnlyIfNothingLaterCounts) {
  std::string text;
  for (int i = 0; i < 100; ++i) text += "int x;\n";
  const auto has_cut = [&](std::string_view source, SafeCuts::MatchEnds match_ends) {
    const Pattern pattern({source}, {.lines{.multiline = true}});
    return SafeCuts(pattern.program(), match_ends).first(text) != std::string_view::npos;
  };
  for (const std::string_view source : {R"(\s+)", R"(^.*\n)", R"(\n(?!;))", R"(\n(?<=;\n))"}) {
    EXPECT_TRUE(has_cut(source, SafeCuts::MatchEnds::allowed)) << source;
    EXPECT_FALSE(has_cut(source, SafeCuts::MatchEnds::avoided)) << source;
  }
  for (const std::string_view source :
       {R"(\n\b)", R"(\s*)", R"(\n(?!i))", R"((?<=\n)x*)", R"(z|\n(?!i))", R"(z|(?<=\n)i)"}) {
    EXPECT_FALSE(has_cut(source, SafeCuts::MatchEnds::allowed)) << source;
  }
}

TEST(SafeCuts, GiveUpWhereEveryLineIsTiedToTheNext) {
  const Pattern pattern({R"(;\n)"}, {.lines{.multiline = true}});
  const auto first_cut_after = [&](std::size_t tied_lines) {
    std::string text;
    while (text.size() < 7 * tied_lines) text += "int x;\n";
    return SafeCuts(pattern.program()).first(text + "}\nthe rest of the text");
  };
  EXPECT_EQ(first_cut_after(20), 20U * 7 + 2);
  EXPECT_EQ(first_cut_after(200), std::string_view::npos);
}

TEST(SafeCuts, GiveUpWithinALineWhereHundredsOfTriesLiveAtOnce) {
  const std::string line(5000, 'a');
  EXPECT_NE(SafeCuts(Pattern({".{0,40}QZ"}).program()).first(line), std::string_view::npos);
  EXPECT_EQ(SafeCuts(Pattern({".{0,150}QZ"}).program()).first(line), std::string_view::npos);
}

TEST(SafeCuts, FollowALazyLoopToItsEnd) {
  std::string text;
  for (int i = 0; i < 100; ++i) text += "/* one\n two /*\n */\nint x;\nint y;\n";
  const Options across_lines{.lines{.multiline = true}};
  EXPECT_GT(expect_same_matches_in_parts(Pattern({R"((?s)/\*.*?\*/)"}, across_lines), text, "lazy"), 8U);
  for (const std::string_view uncut : {R"((?s)/\*.*\*/)", R"(\Ax\n)", R"(x\n\z)", R"((x)\n\1)"}) {
    const Pattern pattern({uncut}, across_lines);
    EXPECT_FALSE(SafeCuts(pattern.program()).may_exist()) << uncut;
  }
}

TEST(SafeCuts, ServeKeywordListsOfAnyLength) {
  std::mt19937 random(4);
  for (const std::size_t count : {3, 1500}) {
    std::vector<std::string> words(count);
    std::vector<Rule> rules;
    for (std::string& word : words) {
      word = random_pieces(random, {"a", "b", "k"}, 2 + random() % 6);
      rules.push_back({word, {.ignore_case = true}});
    }
    const std::string text = random_pieces(random, {"a", "B", "k", "\u212A", "z", " "}, 5000);
    for (const bool whole_words : {false, true}) {
      EXPECT_GT(expect_same_matches_in_parts(Pattern(rules, {.whole_words = whole_words}), text, "keywords"), 8U);
    }
  }
}

}  // namespace
}  // namespace kleene::engine
