// Globs against their specifications, and GNU's dialect against fnmatch(3).

#include "walk/glob.h"

#include <fnmatch.h>
#include <gtest/gtest.h>

#include <random>

#include "kleene/error.h"

namespace kleene::walk {
namespace {

using Dialect = GlobSyntax::Dialect;

TEST(Glob, FollowsGitsManual) {
  struct Case {
    const char* glob;
    const char* text;
    bool matches;
  };
  const std::vector<Case> cases{
      {"a/*", "a/b", true},        {"a/*", "a/b/c", false},      {"**/a", "a", true},      {"**/a", "x/y/a", true},
      {"**/a", "xa", false},       {"a/**", "a/b/c", true},      {"a/**", "a", false},     {"a/**/b", "a/b", true},
      {"a/**/b", "a/x/y/b", true}, {"a**b", "a/b", false},       {"a?b", "a/b", false},    {"a[!x]b", "a/b", false},
      {"*.{o,a}", "x.o", false},   {"v[[:digit:]]", "v1", true}, {"[]]", "]", true},       {"[a", "[a", false},
      {"a\\", "a\\", false},       {"\\*", "*", true},           {"[[:no:]]", "n", false}, {"??", "é", true},
  };
  for (const Case& each : cases) EXPECT_EQ(Glob(each.glob, {}).matches(each.text), each.matches) << each.glob;
}

TEST(Glob, AgreesWithFnmatch) {
  const std::vector<std::string> parts{"a", "b", "/", ".", "*", "*", "?", "[ab]", "[!a]", "[a-c]", "\\*", "[]a]"};
  std::mt19937 random(1);
  int matched = 0;
  for (int round = 0; round < 20'000; ++round) {
    std::string glob;
    std::string text;
    for (auto count = random() % 6; count > 0; --count) glob += parts[random() % parts.size()];
    for (auto count = random() % 6; count > 0; --count) text += "aab/.*]"[random() % 7];
    const bool expected = ::fnmatch(glob.c_str(), text.c_str(), 0) == 0;
    ASSERT_EQ(Glob(glob, {.dialect = Dialect::gnu}).matches(text), expected) << glob << " on " << text;
    matched += expected ? 1 : 0;
  }
  EXPECT_GT(matched, 1000);
}

TEST(Glob, CanMatchCharactersAndIgnoreCase) {
  const GlobSyntax syntax{.dialect = Dialect::ripgrep, .utf8 = true, .ignore_case = true};
  EXPECT_TRUE(Glob("caf?.[à-ÿ]", syntax).matches("CAFé.è"));
  EXPECT_TRUE(Glob("caf?", syntax).matches("caf\xE9"));
  EXPECT_FALSE(Glob("*??", syntax).matches("é"));
  EXPECT_FALSE(Glob("[!a]", syntax).matches("A"));
  EXPECT_FALSE(Glob("@", syntax).matches("`"));
}

TEST(Glob, NeverBacktracksExponentially) {
  std::string stars;
  std::string directories;
  std::string path;
  for (int i = 0; i < 60; ++i) {
    stars += "*a";
    directories += "**/a*/";
    path += "aa/aa/";
  }
  EXPECT_FALSE(Glob(stars + 'b', {}).matches(std::string(255, 'a')));
  EXPECT_FALSE(Glob(directories + 'b', {}).matches(path + 'c'));
}

TEST(Glob, ExpandsBraces) {
  using Texts = std::vector<std::string>;
  EXPECT_EQ(expand_braces("a{b,c{d,}}e"), (Texts{"abe", "acde", "ace"}));
  EXPECT_EQ(expand_braces("{a,[,}]}\\{,"), (Texts{"a\\{,", "[,}]\\{,"}));
  std::string many;
  for (int i = 0; i < 40; ++i) many += "{a,b}";
  for (const std::string& bad : Texts{"{a", "a}", many}) EXPECT_THROW(expand_braces(bad), Error) << bad;
  for (const char* bad : {"[a", "a\\", "[[:no:]]"})
    EXPECT_THROW(Glob(bad, {.dialect = Dialect::ripgrep}), Error) << bad;
}

}  // namespace
}  // namespace kleene::walk
