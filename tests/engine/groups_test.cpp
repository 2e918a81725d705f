// Groups and look-around take linear time, by the engine's own count of its work.

#include <gtest/gtest.h>

#include <cstddef>
#include <string>
#include <vector>

#include "engine/compile.h"
#include "engine/pattern.h"

namespace kleene::engine {
namespace {

std::size_t cycles_to_find_groups(const char* pattern, const std::string& text, std::size_t expected_matches) {
  const Rule rule{pattern};
  const auto program = compile_rules({&rule, 1}, {});
  const auto searcher = program->searcher();
  std::vector<Span> groups(1 + program->facts().capture_count);
  std::size_t matches = 0;
  searcher->find_all(text, [&](Span match) {
    searcher->captures(text, match, groups);
    ++matches;
    return true;
  });
  EXPECT_EQ(matches, expected_matches) << pattern;
  return searcher->work().cycles();
}

TEST(TaggedSearch, TakesLinearTime) {
  struct Case {
    const char* pattern;
    bool matches_each_letter;
  };
  for (const auto [pattern, matches_each_letter] : {Case{"(a.*z)|(a)", true},
                                                    {"(?=a)(a.*z|a)", true},
                                                    {"(?!.*z)(a)", true},
                                                    {"(a)(?<!z.*)", true},
                                                    {"(?=(?:a|aa)+!a)a|(a+)+(?=z)", false},
                                                    {"(?<=^a*)(a)", true},
                                                    {"(a)a*(?![a!])", false},
                                                    {"(?=aa|a!)(a.*z|a)", true}}) {
    const auto cycles = [&, source = pattern, each = matches_each_letter](std::size_t size) {
      return cycles_to_find_groups(source, std::string(size, 'a') + "!\n", each ? size : 0);
    };
    EXPECT_LT(cycles(16'000), 6 * cycles(4000)) << pattern;
  }
}

TEST(TaggedSearch, ShowsInThePlan) {
  const auto plan_has = [](const char* pattern, const char* words) {
    return Pattern({pattern}).explain().find(words) != std::string::npos;
  };
  EXPECT_TRUE(plan_has("(a)b+", "groups: a tagged DFA"));
  EXPECT_TRUE(plan_has("(?<=from=<)[^>]+", "look-around: read as text"));
  EXPECT_TRUE(plan_has("^(?=.*reject)(?!.*unknown)", "look-around: a tagged DFA"));
  EXPECT_TRUE(plan_has("^(?=.*reject)(?!.*unknown)", "reject"));
  EXPECT_FALSE(plan_has("^(?=.*reject)(?!.*unknown)", "PCRE2"));
  EXPECT_TRUE(plan_has("(?>a+)b", "PCRE2"));
}

}  // namespace
}  // namespace kleene::engine
