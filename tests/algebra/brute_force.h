// The oracle of the algebra's tests: random regexes over a and b, each with the set of all its short members, found by
// the definitions of the operators alone.
#pragma once

#include <gtest/gtest.h>

#include <bitset>
#include <cstddef>
#include <random>
#include <string>
#include <string_view>

#include "algebra/automaton.h"
#include "algebra/construction.h"
#include "syntax/parse.h"

namespace kleene::algebra::testing {

// A string is numbered by a 1 and then its letters as bits, so shorter strings come first.
inline constexpr std::size_t longest = 10;
inline constexpr std::size_t string_limit = std::size_t{2} << longest;
using Members = std::bitset<string_limit>;

inline std::string string_numbered(std::size_t number) {
  std::string text;
  for (; number > 1; number /= 2) text.insert(0, 1, number % 2 == 0 ? 'a' : 'b');
  return text;
}

inline std::size_t number_of(std::string_view text) {
  std::size_t number = 1;
  for (const char letter : text) number = 2 * number + (letter == 'a' ? 0 : 1);
  return number;
}

template <typename Visit>
void for_each_string(std::size_t max_length, const Visit& visit) {
  for (std::size_t number = 1; number < std::size_t{2} << max_length; ++number) visit(string_numbered(number));
}

// `right` may be `into` itself, which gives a star.
inline void add_concatenations(const Members& left, const Members& right, Members& into) {
  for (std::size_t number = 1; number < string_limit; ++number) {
    for (std::size_t tail = 1; tail <= number && !into[number]; tail *= 2) {
      into[number] = left[number / tail] && right[tail + number % tail];
    }
  }
}

struct Sample {
  std::string regex;
  Members members;

  [[nodiscard]] bool has(std::string_view text) const { return members[number_of(text)]; }
  [[nodiscard]] syntax::Node tree() const { return syntax::parse(regex, {.dialect = syntax::Dialect::algebra}).root; }
};

inline Sample concatenated(const Sample& left, const Sample& right) {
  Sample both{left.regex + right.regex, {}};
  add_concatenations(left.members, right.members, both.members);
  return both;
}

inline Sample starred(const Sample& body) {
  Sample star{"(" + body.regex + ")*", 0b10};
  add_concatenations(body.members, star.members, star.members);
  return star;
}

inline Sample random_sample(std::mt19937& random, int depth) {
  if (depth == 0) {
    const std::size_t pick = random() % 12;
    if (pick < 2) return pick == 0 ? Sample{"()", 0b10} : Sample{"[ab]", 0b1100};
    return pick % 2 == 0 ? Sample{"a", 0b100} : Sample{"b", 0b1000};
  }
  const Sample left = random_sample(random, depth - 1);
  const Sample right = random_sample(random, static_cast<int>(random() % static_cast<unsigned>(depth)));
  const std::string group = "(" + left.regex + ")";
  switch (random() % 14) {
    case 0:
      return {"(" + left.regex + "&" + right.regex + "[ab]*)",
              left.members & concatenated(right, starred({"", 0b1100})).members};
    case 1: return {"(~" + group + ")", ~left.members & ~Members(1)};
    case 2:
    case 3: return starred(left);
    case 4: return {group + "+", concatenated(left, starred(left)).members};
    case 5: return {group + "?", left.members | Members(0b10)};
    case 6:
      return {group + "{2,3}", concatenated(concatenated(left, left), {"", left.members | Members(0b10)}).members};
    case 7:
    case 8:
    case 9: return {"(" + left.regex + "|" + right.regex + ")", left.members | right.members};
    case 10: return concatenated(right, left);
    default: return concatenated(left, right);
  }
}

// Calls `check` on seeded pairs of samples.
template <typename Check>
void for_random_pairs(int count, int depth, const Check& check) {
  std::mt19937 random(static_cast<unsigned>(depth * 1000 + count));
  for (int i = 0; i < count && !::testing::Test::HasFailure(); ++i) {
    const Sample first = random_sample(random, depth);
    const Sample second = random_sample(random, 2);
    SCOPED_TRACE(first.regex + "  and  " + second.regex);
    check(first, second);
  }
}

inline Options over_ab() { return {.alphabet = CharSet::between('a', 'b')}; }
inline syntax::Node parsed(std::string_view regex) { return Sample{std::string(regex), {}}.tree(); }

// The automaton accepts just the strings, up to that length, for which `expected` holds.
template <typename Expected>
void expect_language(const Automaton& automaton, std::size_t max_length, const Expected& expected) {
  Stepper stepper(automaton);
  std::vector<StateSet> reached{{}, stepper.closure({automaton.start})};
  for (std::size_t number = 1; number < std::size_t{2} << max_length; ++number) {
    if (number > 1) reached.push_back(stepper.step(reached[number / 2], number % 2 == 0 ? 'a' : 'b'));
    const std::string text = string_numbered(number);
    ASSERT_EQ(stepper.any_accepting(reached[number]), expected(text)) << "on \"" << text << '"';
  }
}

template <typename Expected>
void expect_language(const syntax::Node& tree, std::size_t max_length, const Expected& expected) {
  expect_language(minimal_automaton(tree, over_ab()), max_length, expected);
}

template <typename Language>
void expect_same(const Language& language, const Sample& sample) {
  expect_language(language, 7, [&](const std::string& text) { return sample.has(text); });
}

}  // namespace kleene::algebra::testing
