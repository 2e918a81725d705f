// Approximate matching, against the definition: every part of a line is compared with every string of the pattern.

#include <gmock/gmock.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "base/unicode.h"
#include "base/utf8.h"
#include "engine/compile.h"
#include "engine/edit_levels.h"
#include "engine/matcher.h"
#include "engine/occurrence_finder.h"
#include "engine/parsed_rule.h"
#include "engine/program.h"

namespace kleene::engine {
namespace {

using Letters = std::u32string;

std::string encoded(const Letters& letters) {
  std::string text;
  for (const char32_t letter : letters) {
    if (letter == utf8::invalid) {
      text.push_back('\xFF');
    } else {
      utf8::append(text, letter);
    }
  }
  return text;
}

// A pattern with a finite language, and how it is to be matched.
struct FuzzyCase {
  std::string pattern;
  std::vector<Letters> strings{Letters()};
  bool ignore_case = false;
  Options options;

  [[nodiscard]] std::size_t distance(const Letters& wanted, const Letters& found) const {
    const auto cost = [&](std::size_t i, std::size_t j) -> std::size_t {
      const bool folds = ignore_case && found[j] != utf8::invalid;
      return wanted[i] == found[j] || (folds && unicode::fold_case(wanted[i]) == unicode::fold_case(found[j])) ? 0 : 1;
    };
    if (options.edits.substitutions_only) {
      if (wanted.size() != found.size()) return SIZE_MAX;
      std::size_t sum = 0;
      for (std::size_t i = 0; i < wanted.size(); ++i) sum += cost(i, i);
      return sum;
    }
    std::vector<std::size_t> row(found.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (std::size_t i = 0; i < wanted.size(); ++i) {
      std::size_t diagonal = row[0]++;
      for (std::size_t j = 0; j < found.size(); ++j) {
        diagonal = std::exchange(row[j + 1], std::min({diagonal + cost(i, j), row[j] + 1, row[j + 1] + 1}));
      }
    }
    return row.back();
  }

  [[nodiscard]] bool matches(const Letters& line, Span part, std::size_t edits) const {
    if (options.whole_lines && part.size() != line.size()) return false;
    if (options.whole_words && ((part.begin > 0 && unicode::is_word(line[part.begin - 1])) ||
                                (part.end < line.size() && unicode::is_word(line[part.end])))) {
      return false;
    }
    return std::any_of(strings.begin(), strings.end(), [&](const Letters& each) {
      const bool is_near = part.size() <= each.size() + edits && each.size() <= part.size() + edits;
      return is_near && distance(each, line.substr(part.begin, part.size())) <= edits;
    });
  }

  // In characters: those with fewer edits first, and each leftmost-longest in what is left.
  [[nodiscard]] std::vector<Span> bounds(const Letters& line) const {
    std::vector<Span> found;
    std::vector<bool> taken(line.size());
    for (std::size_t edits = 0; edits <= options.edits.count; ++edits) {
      for (std::size_t begin = 0; begin < line.size(); ++begin) {
        std::size_t best = begin;
        for (std::size_t end = begin + 1; end <= line.size() && !taken[end - 1]; ++end) {
          if (matches(line, {begin, end}, edits)) best = end;
        }
        for (std::size_t at = begin; at < best; ++at) taken[at] = true;
        if (best > begin) found.push_back({begin, best});
      }
    }
    std::sort(found.begin(), found.end(), [](Span left, Span right) { return left.begin < right.begin; });
    return found;
  }
};

FuzzyCase random_fuzzy_case(std::mt19937& random) {
  const Letters letters = U"abcяk ";
  const auto word = [&](std::size_t length) {
    Letters made;
    while (made.size() < length) made += letters[random() % letters.size()];
    return made;
  };
  FuzzyCase made;
  made.options.edits = {static_cast<std::uint32_t>(1 + random() % 3), random() % 3 == 0};
  made.options.lines.crlf = true;
  made.options.whole_words = random() % 5 == 0;
  made.options.whole_lines = !made.options.whole_words && random() % 8 == 0;
  made.ignore_case = random() % 3 == 0;
  const bool is_string = random() % 2 == 0;
  for (std::size_t required = made.options.edits.count + 1 + random() % 4; required > 0;) {
    std::vector<Letters> choices{word(1)};
    const unsigned kind = is_string || made.strings.size() > 4 ? 0 : random() % 6;
    if (kind == 1) choices.push_back(word(2));
    if (kind == 2) choices.emplace_back();
    if (kind == 3) choices.push_back(word(1));
    const std::string first = encoded(choices.front());
    const std::string last = encoded(choices.back());
    made.pattern += kind == 1   ? "(" + first + "|" + last + ")"
                    : kind == 2 ? first + "?"
                    : kind == 3 ? "[" + first + last + "]"
                                : first;
    if (kind != 2) --required;
    std::vector<Letters> longer;
    for (const Letters& head : made.strings) {
      for (const Letters& tail : choices) longer.push_back(head + tail);
    }
    made.strings = longer;
  }
  return made;
}

std::vector<Span> fuzzy_matches(Matcher& matcher, std::string_view text) {
  std::vector<Span> matches;
  matcher.find_all(text, [&](Span match) {
    matches.push_back(match);
    return true;
  });
  return matches;
}

std::vector<std::string> fuzzy_words(const std::vector<Rule>& rules, Edits edits, std::string_view text) {
  Matcher matcher{Pattern(rules, {.edits = edits})};
  std::vector<std::string> words;
  for (const Span match : fuzzy_matches(matcher, text)) words.emplace_back(match.in(text));
  return words;
}

TEST(Fuzzy, AgreesWithBruteForceByEveryMethod) {
  std::mt19937 random(17);
  const Letters text_letters = Letters(U"aabbcяЯkKA\u212A  ") + utf8::invalid;
  std::size_t selected = 0;
  std::size_t passed_over = 0;
  for (int round = 0; round < 250; ++round) {
    FuzzyCase wanted = random_fuzzy_case(random);
    std::string text;
    std::vector<Span> lines;
    std::vector<Span> matches;
    for (int count = 0; count < 12; ++count) {
      Letters line = count % 3 == 0 ? wanted.strings[random() % wanted.strings.size()] : Letters();
      for (std::size_t more = random() % (count % 3 == 0 ? 4 : 24); more > 0; --more) {
        const char32_t letter = text_letters[random() % text_letters.size()];
        if (letter != utf8::invalid || !wanted.options.whole_words)
          line.insert(random() % (line.size() + 1), 1, letter);
      }
      const std::size_t origin = text.size();
      const auto offset = [&](std::size_t at) { return origin + encoded(line.substr(0, at)).size(); };
      const std::vector<Span> found = wanted.bounds(line);
      for (const Span match : found) matches.push_back({offset(match.begin), offset(match.end)});
      text += encoded(line) + (random() % 4 == 0 ? "\r\n" : "\n");
      if (!found.empty()) lines.push_back({origin, text.size()});
      ++(found.empty() ? passed_over : selected);
    }
    for (const Strategy strategy : {Strategy::prefilter, Strategy::dfa_lanes, Strategy::bit_parallel}) {
      SCOPED_TRACE("round " + std::to_string(round) + ", pattern " + wanted.pattern + ", strategy " +
                   std::to_string(static_cast<int>(strategy)));
      wanted.options.strategy = strategy;
      Matcher matcher{Pattern({wanted.pattern, {.ignore_case = wanted.ignore_case}}, wanted.options)};
      std::vector<Span> got;
      matcher.select_lines(text, got);
      ASSERT_EQ(got, lines);
      ASSERT_EQ(fuzzy_matches(matcher, text), matches);
      if (round % 10 != 0) continue;
      std::string long_text;  // enough for the lanes
      for (int copy = 0; copy < 200; ++copy) long_text += text;
      ASSERT_EQ(matcher.count_lines(long_text), 200 * lines.size());
    }
  }
  EXPECT_GT(selected, 500);
  EXPECT_GT(passed_over, 500);
}

TEST(Fuzzy, ASetSelectsWhatItsMembersDo) {
  std::mt19937 random(5);
  std::vector<std::string> words{"[a-f]{9}x"};  // which has no pieces
  for (int count = 0; count < 40; ++count) {
    words.emplace_back();
    while (words.back().size() < 7) words.back() += static_cast<char>('a' + random() % 8);
  }
  std::vector<Rule> rules;
  rules.reserve(words.size());
  for (const std::string& word : words) rules.push_back({word});
  const Options options{.edits = {1}};
  Matcher set{Pattern(rules, options)};
  std::string text;
  std::vector<Span> expected;
  for (int count = 0; count < 300; ++count) {
    std::string line;
    while (line.size() < 60) line += static_cast<char>('a' + random() % 9);
    std::vector<std::uint32_t> members;
    for (std::uint32_t rule = 0; rule < rules.size(); ++rule) {
      if (set.rule(rule).is_match(line)) members.push_back(rule);
    }
    std::vector<std::uint32_t> matching;
    set.matching_rules(line, matching);
    EXPECT_EQ(matching, members);
    if (!members.empty()) expected.push_back({text.size(), text.size() + line.size() + 1});
    text += line + '\n';
  }
  std::vector<Span> lines;
  set.select_lines(text, lines);
  EXPECT_EQ(lines, expected);
  EXPECT_GT(expected.size(), 20);
  EXPECT_LT(expected.size(), 280);
}

TEST(Fuzzy, BoundsGoToTheFewestEdits) {
  using testing::ElementsAre;
  EXPECT_THAT(fuzzy_words({{"colour"}}, {2}, "a colour, a color, a Kolor."), ElementsAre("colour", "color", "Kolor"));
  EXPECT_THAT(fuzzy_words({{"ab+cd"}}, {1}, "xabbbbcd abbxbbcd"), ElementsAre("abbbbcd", "abbxbbcd"));
  EXPECT_THAT(fuzzy_words({{"xabcd"}, {"bcde"}}, {1}, "yabcde"), ElementsAre("bcde"));
}

TEST(Fuzzy, RefusesWhatCannotWork) {
  const auto message = [](std::string_view pattern, const Options& options) -> std::string {
    try {
      const Pattern compiled({pattern}, options);
      return "accepted";
    } catch (const Error& error) {
      return error.what();
    }
  };
  using testing::HasSubstr;
  EXPECT_THAT(message("яя", {.edits = {2}}), HasSubstr("would match everything"));
  EXPECT_THAT(message("abcd|e", {.edits = {1, true}}), HasSubstr("would match everything"));
  EXPECT_THAT(message("ab", {.whole_lines = true, .edits = {2}}), "accepted");
  EXPECT_THAT(message(R"((abc)\1)", {.edits = {1}}), HasSubstr("regular pattern"));
  EXPECT_THAT(message("a{300}", {.edits = {256}}), HasSubstr("at most 255"));
  EXPECT_THAT(message("abc", {.lines = {.multiline = true}, .edits = {1}}), HasSubstr("cannot span lines"));
}

TEST(Fuzzy, WorkIsLinearInALongLine) {
  for (const std::string_view pattern : {"aaaaaabbb", "aaaa+bbbb"}) {
    for (const Strategy strategy : {Strategy::prefilter, Strategy::dfa_lanes, Strategy::bit_parallel}) {
      const Rule rule{pattern};
      const auto program = compile_rules({&rule, 1}, {.edits = {2}, .strategy = strategy}, nullptr);
      const auto cycles_for = [&](std::size_t size) {
        const std::unique_ptr<Searcher> searcher = program->searcher();
        EXPECT_FALSE(searcher->is_match(std::string(size, 'a')));
        EXPECT_TRUE(searcher->work().ran(strategy));
        return searcher->work().cycles();
      };
      EXPECT_LT(cycles_for(40'000), 5 * cycles_for(10'000));
    }
  }
}

// In the second case, each short match is known only at the line's end, and the notes on one scan fill their memory.
TEST(Fuzzy, WorkOfBoundsIsLinearInALongLine) {
  for (const auto& [pattern, unit] : {std::pair{"(ab)+cc", "ab"}, {"(a{1,40})+bbb|aaaa", "a"}}) {
    const Options options{.edits = {1}};
    const EditLevels levels(parse_rule({pattern}, options).root, options, true, EditLevels::Kept::last);
    for (const std::size_t size : {4000, 16000, 64000}) {
      std::string text;
      while (text.size() < size) text += unit;
      text += 'c';
      constexpr std::size_t cache_bytes = 64 << 10;
      scan::OverlapFinder finder(levels.levels[0].forward, levels.levels[0].reversed, true, cache_bytes);
      std::size_t matches = 0;
      finder.find(text, {0, text.size()}, [&](Span match) {
        ++matches;
        return match.end;
      });
      EXPECT_GT(matches, 0U);
      EXPECT_LT(finder.bytes_read(), 100 * size) << pattern;
    }
  }
}

std::vector<Span> occurrences_of(std::string_view pattern, std::string_view text, Edits edits = {}) {
  const Rule rule{pattern};
  const Pattern compiled(rule, {.edits = edits});
  std::vector<Span> found;
  OccurrenceFinder(compiled, {&rule, 1}, SIZE_MAX).find(text, [&](std::uint32_t, Span match) {
    found.push_back(match);
  });
  return found;
}

TEST(Occurrences, OverlapButNeverNest) {
  using Spans = std::vector<Span>;
  EXPECT_EQ(occurrences_of("ACA", "ACACAT\nACA"), (Spans{{0, 3}, {2, 5}, {7, 10}}));
  EXPECT_EQ(occurrences_of("A.{1,2}", "AAACC"), (Spans{{0, 3}, {1, 4}, {2, 5}}));
  EXPECT_EQ(occurrences_of(R"((.)C\1)", "ACACA"), (Spans{{0, 3}, {2, 5}}));
  EXPECT_EQ(occurrences_of("AAA", "AAACA", {1, true}), (Spans{{0, 3}, {1, 4}, {2, 5}}));
  EXPECT_EQ(occurrences_of("ACGT", "TTACGTTT", {1}), (Spans{{2, 6}}));
}

TEST(Occurrences, ALongRunIsOneHit) {
  EXPECT_EQ(occurrences_of("N+", "A" + std::string(100'000, 'N') + "A"), (std::vector<Span>{{1, 100'001}}));
  // Two reading frames, each with its own end.
  const std::string frames = "SS" + std::string(2000, 'x') + "EE";
  EXPECT_EQ(occurrences_of("S(...)*?E", frames), (std::vector<Span>{{0, 2003}, {1, 2004}}));
}

}  // namespace
}  // namespace kleene::engine
