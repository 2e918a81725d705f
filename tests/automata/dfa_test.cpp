#include "automata/dfa.h"

#include <gtest/gtest.h>

#include <random>
#include <set>
#include <string>

#include "automata/utf8_graph.h"
#include "base/unicode.h"
#include "base/utf8.h"
#include "kleene/error.h"
#include "syntax/parse.h"

namespace kleene::automata {
namespace {

Nfa whole_string_nfa(std::string_view pattern) {
  return build_nfa(syntax::parse(pattern, {}).root, {.lines = {.multiline = true}});
}

// The textbook's table of distinguishable pairs, over the states of both automata.
std::vector<std::vector<bool>> fill_table(const Dfa& left, const Dfa& right) {
  std::vector<std::vector<bool>> apart(left.size(), std::vector<bool>(right.size()));
  for (bool changed = true; std::exchange(changed, false);) {
    for (std::uint32_t a = 0; a < left.size(); ++a) {
      for (std::uint32_t b = 0; b < right.size(); ++b) {
        bool differ = left.tags[a] != right.tags[b];
        for (std::size_t symbol = 0; symbol < left.symbol_count; ++symbol) {
          differ = differ || apart[left.next(a, symbol)][right.next(b, symbol)];
        }
        if (differ && !apart[a][b]) apart[a][b] = changed = true;
      }
    }
  }
  return apart;
}

TEST(Minimize, AgreesWithTableFilling) {
  std::mt19937 random(1);
  for (int round = 0; round < 1500; ++round) {
    const std::size_t size = 1 + random() % 24;
    Dfa dfa{nullptr, 1 + random() % 3, {}, {}, {0}};
    const std::size_t odds = 2 + random() % 8;
    for (std::size_t state = 0; state < size; ++state)
      dfa.tags.push_back(random() % odds == 0 ? random() % 2 : Dfa::rejects);
    for (std::size_t edge = 0; edge < size * dfa.symbol_count; ++edge) dfa.transitions.push_back(random() % size);

    const Dfa minimal = minimize(dfa);
    ASSERT_FALSE(fill_table(dfa, minimal)[0][minimal.starts.front()]) << "round " << round;
    const auto apart = fill_table(minimal, minimal);
    std::set<std::uint32_t> reached{0};
    for (std::uint32_t state = 0; state < minimal.size(); ++state) {
      ASSERT_TRUE(reached.contains(state)) << "round " << round;
      for (std::size_t symbol = 0; symbol < minimal.symbol_count; ++symbol) reached.insert(minimal.next(state, symbol));
      for (std::uint32_t other = 0; other < state; ++other) ASSERT_TRUE(apart[state][other]) << "round " << round;
    }
  }
}

// "The n-th letter from the end is a" needs 2^n states, and one more for strings with other letters.
TEST(Minimize, GivesTheKnownSizes) {
  for (std::size_t n = 1; n <= 8; ++n) {
    const Nfa nfa = whole_string_nfa("[ab]*a[ab]{" + std::to_string(n - 1) + "}");
    EXPECT_EQ(minimize(determinize(nfa, DfaMode::longest, {}).value_or(Dfa())).size(), (1U << n) + 1);
  }
}

TEST(Determinize, StopsAtItsBudget) {
  EXPECT_FALSE(determinize(whole_string_nfa("[ab]*a[ab]{30}"), DfaMode::longest, {.max_states = 1000}));
}

TEST(LazyDfa, StaysWithinItsCacheAndRight) {
  const Nfa nfa = whole_string_nfa("[ab]*a[ab]{20}");
  constexpr std::size_t cache = 4096;
  LazyDfa dfa(nfa, DfaMode::longest, cache);
  std::mt19937 random(1);
  std::string text;
  for (LazyDfa::State state = dfa.start(); text.size() < 5000;) {
    const char letter = random() % 2 == 0 ? 'a' : 'b';
    const LazyDfa::Entry entry = dfa.advance(state, nfa.alphabet->of_char(letter));
    ASSERT_EQ((entry & LazyDfa::matched) != 0, text.size() > 20 && text[text.size() - 21] == 'a');
    ASSERT_LT(dfa.memory(), cache + 256);
    state = entry & LazyDfa::state_mask;
    text += letter;
  }
  EXPECT_GT(dfa.flushes(), 10);
}

TEST(Nfa, RefusesToPassItsLimit) {
  EXPECT_THROW(build_nfa(syntax::parse("(a{100}){100}", {}).root, {.max_states = 1000}), Error);
}

TEST(Utf8Graph, AcceptsJustTheMembersEncodings) {
  const CharSet& members = unicode::word_chars();
  const syntax::Graph graph = utf8_graph(members);
  std::vector<std::array<std::uint32_t, 256>> next(graph.accepting.size());
  for (const auto& edge : graph.edges) {
    for (const CharRange range : edge.chars.ranges()) {
      for (char32_t byte = range.first; byte <= range.last; ++byte) next[edge.from][byte] = edge.to;
    }
  }
  const auto accepts = [&](std::string_view bytes) {
    std::uint32_t state = 0;
    for (const char byte : bytes) {
      if ((state = next[state][static_cast<unsigned char>(byte)]) == 0) return false;
    }
    return static_cast<bool>(graph.accepting[state]);
  };
  for (char32_t value = 0; value <= utf8::max_char; value += value < 0x20000 ? 1 : 61) {
    std::string bytes;
    utf8::append(bytes, value);
    ASSERT_EQ(accepts(bytes), members.contains(value)) << std::uint32_t{value};
  }
  for (const char* overlong : {"\xC1\xA1", "\xE0\x81\xA1", "\xF0\x80\x81\xA1"}) EXPECT_FALSE(accepts(overlong));
}

}  // namespace
}  // namespace kleene::automata
