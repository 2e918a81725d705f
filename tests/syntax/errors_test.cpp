// Bad patterns, each with its exact message and place. The GNU dialects' messages are those of GNU grep 3.8.

#include <gtest/gtest.h>

#include "kleene/error.h"
#include "syntax/parse.h"

namespace kleene::syntax {
namespace {

struct BadPattern {
  std::string pattern;
  std::size_t offset;
  const char* message;
  Error::Kind kind = Error::Kind::syntax;
};

void expect_errors(const Options& options, std::initializer_list<BadPattern> cases) {
  for (const BadPattern& each : cases) {
    SCOPED_TRACE(each.pattern.substr(0, 40));
    try {
      parse(each.pattern, options);
      ADD_FAILURE() << "accepted";
    } catch (const Error& error) {
      EXPECT_STREQ(error.what(), each.message);
      EXPECT_EQ(error.place().offset, each.offset);
      EXPECT_EQ(error.kind(), each.kind);
    }
  }
}

std::string times(std::size_t count, std::string_view text) {
  std::string all;
  while (count-- > 0) all += text;
  return all;
}

TEST(Errors, Standard) {
  expect_errors({},
                {
                    {"a(b", 1, R"(this ( is never closed; write \( for the character)"},
                    {"a(?i", 1, R"(this ( is never closed; write \( for the character)"},
                    {"ab)", 2, R"(this ) closes no group; write \) for the character)"},
                    {"a[b", 1, R"(this [ is never closed; write \[ for the character)"},
                    {"[]", 0, R"(this [ is never closed; write \[ for the character)"},
                    {"*.c", 0, R"(* has nothing to repeat; write \* for the character)"},
                    {"a|(?i)+", 6, R"(+ has nothing to repeat; write \+ for the character)"},
                    {"f() {", 4, R"(expected {n}, {n,} or {n,m}; write \{ for the character)"},
                    {"a{3,2}", 1, "the repeat's minimum is over its maximum"},
                    {"a{99999999999999999999}", 1, "the repeat count is over the limit of 1000000", Error::Kind::limit},
                    {"é[z-a]", 3, "the range z-a runs backwards"},
                    {R"([\w-z])", 1, R"(a class cannot be an end of a range; write \- for the character)"},
                    {R"([\b])", 1, R"(\b cannot be in a class)"},
                    {"[\xFF]", 1, "a byte that is not UTF-8 cannot be in a class in Unicode mode"},
                    {"(?-u)[é]", 6, R"(a class holds only ASCII and \xFF bytes outside Unicode mode)"},
                    {"a\\", 1, R"(the pattern ends in a backslash; write \\ for the character)"},
                    {R"(\y)", 0, R"(unknown escape \y)"},
                    {R"(a\Kb)", 1, R"(unknown escape \K; PCRE's escapes need -P)"},
                    {R"(\033)", 0, R"(there are no octal escapes; write \x and two hex digits)"},
                    {R"(\xF)", 0, R"(\x needs 2 hex digits, or any number of them in braces)"},
                    {R"(\u{D800})", 0, R"(\u{D800} is not a Unicode character)"},
                    {R"(\p{Elvish})", 0, "unknown Unicode property 'Elvish'"},
                    {R"(\p{Greek)", 0, "the property lacks its closing }"},
                    {R"((?-u)\pL)", 5, "a Unicode property needs Unicode mode"},
                    {R"(\b{middle})", 0, "unknown word boundary: the kinds are start, end, start-half and end-half"},
                    {"(?z)", 2, "unknown flag: the flags are i, m, s, x, u, U and R; PCRE's other groups need -P"},
                    {"(?i-i)", 4, "the flag is given twice"},
                    {"(?i-:a)", 3, "no flag follows the -"},
                    {"(?)", 0, "the group of flags is empty"},
                    {"(?P<>a)", 4, "the group name is empty"},
                    {"(?<1>a)", 3, "a group name must start with a letter or _"},
                    {"(?<a b>)", 4, "invalid character in a group name"},
                    {"(?<a", 3, "the group name lacks its closing >"},
                    {"(?<a>)(?<a>)", 9, "two groups are named 'a'"},
                    {R"((a)\2)", 3, "reference to a group that does not exist"},
                    {R"(\k<b>)", 0, "no group is named 'b'"},
                });
}

TEST(Errors, Extended) {
  expect_errors({.dialect = Dialect::extended},
                {
                    {"a(b", 1, R"(Unmatched ( or \()"},
                    {"(*)", 1, R"(Unmatched ( or \()"},
                    {"a{}", 1, R"(Invalid content of \{\})"},
                    {"a{2,1}", 1, R"(Invalid content of \{\})"},
                    {"a{1,2,3}", 1, R"(Invalid content of \{\})"},
                    {"a{32768}", 1, "Regular expression too big", Error::Kind::limit},
                    {R"((a\1))", 2, "Invalid back reference"},
                    {R"((a)|\1)", 4, "Invalid back reference"},
                    {"a\\", 1, "Trailing backslash"},
                    {"[^", 0, "Invalid regular expression"},
                    {"[]", 0, "Unmatched [, [^, [:, [., or [="},
                    {"[[:alpha:]", 0, "Unmatched [, [^, [:, [., or [="},
                    {"[[:word:]]", 1, "Invalid character class name"},
                    {"[:alpha:]", 0, "character class syntax is [[:space:]], not [:space:]"},
                    {"[b-a]", 1, "Invalid range end"},
                    {"[a-b-c]", 4, "Invalid range end"},
                    {"[[:alpha:]-z]", 10, "Invalid range end"},
                    {"[a-[=b=]]", 1, "Invalid range end"},
                    {"[[.hyphen.]]", 1, "Invalid collation character"},
                });
}

TEST(Errors, Basic) {
  expect_errors({.dialect = Dialect::basic}, {
                                                 {R"(a\(b)", 1, R"(Unmatched ( or \()"},
                                                 {R"(a\))", 1, R"(Unmatched ) or \))"},
                                                 {R"(a\{1})", 1, R"(Unmatched \{)"},
                                                 {R"(a\{1,x\})", 1, R"(Invalid content of \{\})"},
                                                 {R"(a\{\})", 1, R"(Invalid content of \{\})"},
                                             });
}

TEST(Errors, Perl) {
  expect_errors({.dialect = Dialect::perl},
                {
                    {"a(b", 1, "missing closing parenthesis"},
                    {"a)", 1, "unmatched closing parenthesis"},
                    {"a[b", 1, "missing terminating ] for character class"},
                    {"a**", 2, "quantifier does not follow a repeatable item"},
                    {"a{3,2}", 1, "numbers out of order in {} quantifier"},
                    {"a{65536}", 1, "the repeat count is over the limit of 65535", Error::Kind::limit},
                    {"[z-a]", 1, "range out of order in character class"},
                    {"[:alpha:]", 0, "POSIX named classes are supported only within a class"},
                    {"[[:vowel:]]", 1, "unknown POSIX class name"},
                    {R"(\y)", 0, R"(unrecognized character follows \)"},
                    {R"([\R])", 1, R"(escape sequence is invalid here: \R)"},
                    {R"(\x{110000})", 0, R"(\x{110000} is not a Unicode character)"},
                    {R"((a)\g{-2})", 3, "reference to non-existent subpattern"},
                    {"(?z)", 2, "unrecognized character after (? or (?-"},
                    {"(*NOW)", 0, "(*VERB) not recognized or malformed"},
                    {"(a)(?(1)a|b|c)", 3, "conditional subpattern contains more than two branches"},
                    {"a\xFF", 1, "the pattern is not valid UTF-8"},
                });
}

TEST(Errors, Algebra) {
  const Definitions definitions{{"BIG", parse(times(1000, "[ab]"), {}).root}};
  expect_errors(
      {.dialect = Dialect::algebra, .definitions = &definitions},
      {
          {"a~", 1, R"(~ has nothing to complement; write \~ for the character)"},
          {"a{SMALL}", 1, "{SMALL} is not defined"},
          {"a(?=b)", 1, "the algebra has no back-references, look-around or atomic groups"},
          {times(1000, "{BIG}"), 4995, "the definitions expand past the limit of 1000000 nodes", Error::Kind::limit},
      });
}

TEST(Errors, NestingIsLimitedInEveryWay) {
  const auto expect_too_deep = [](Dialect dialect, const std::string& pattern, std::size_t offset) {
    expect_errors({.dialect = dialect},
                  {{pattern, offset, "the pattern nests deeper than the limit of 1000", Error::Kind::limit}});
  };
  for (const Dialect dialect : {Dialect::standard, Dialect::extended, Dialect::perl, Dialect::algebra}) {
    expect_too_deep(dialect, times(100'000, "("), 1000);
    const Node deepest = parse(times(1000, "(a|b") + times(1000, ")*"), {.dialect = dialect}).root;
    EXPECT_TRUE(is_regular(simplify(deepest)));
  }
  expect_too_deep(Dialect::basic, times(100'000, "\\("), 2000);
  expect_too_deep(Dialect::standard, times(100'000, "["), 1001);
  expect_too_deep(Dialect::algebra, times(100'000, "~"), 1000);
  expect_too_deep(Dialect::standard, "a" + times(100'000, "*"), 1002);
  expect_too_deep(Dialect::extended, "((a" + times(600, "*") + ")" + times(600, "*") + ")", 1004);
}

TEST(Warnings, AreThoseOfGnuGrep) {
  const struct {
    Dialect dialect;
    const char* pattern;
    std::vector<std::string> warnings;
  } cases[] = {
      {Dialect::extended, "*a|(+b)", {"* at start of expression", "+ at start of expression"}},
      {Dialect::extended, "^?{1}*", {"? at start of expression", "{...} at start of expression"}},
      {Dialect::extended, R"(\d\é)", {"stray \\ before d", "stray \\ before é"}},
      {Dialect::extended, "\\ \\\x01", {"stray \\ before white space", "stray \\ before unprintable character"}},
      {Dialect::extended, R"(a$*\]\}\{\.)", {}},
      {Dialect::basic, R"(*a\|\+)", {"stray \\ before +"}},
  };
  for (const auto& each : cases) EXPECT_EQ(parse(each.pattern, {.dialect = each.dialect}).warnings, each.warnings);
}

}  // namespace
}  // namespace kleene::syntax
