// One table of cases, replayed under every strategy and instruction set: alone, and deep within a long text.

#include "differential/generators.h"

namespace kleene::differential {
namespace {

struct Case {
  // E, G, F or P for the dialect; i, w, x and z as in grep; b for bytes, r for CRLF, U for multiline.
  std::string_view flags;
  Strings rules;
  // Each match is marked «thus».
  std::string marked;
};

Query query_of(const Case& row) {
  const auto has = [&](char flag) { return row.flags.find(flag) != std::string_view::npos; };
  using enum syntax::Dialect;
  Query query{row.rules};
  query.syntax.dialect = has('E') ? extended : has('G') ? basic : has('F') ? fixed : has('P') ? perl : standard;
  query.syntax.ignore_case = has('i');
  query.syntax.unicode = !has('b');
  query.engine.whole_words = has('w');
  query.engine.whole_lines = has('x');
  query.engine.lines = {has('z') ? '\0' : '\n', has('r'), has('U')};
  return query;
}

testing::AssertionResult replays(const Query& query, std::string_view marked) {
  std::string text;
  std::vector<Span> matches;
  for (std::size_t at = 0; at < marked.size(); ++at) {
    const std::string_view mark = marked.substr(at, 2);
    if (mark == "«") {
      matches.push_back({text.size(), 0});
      ++at;
    } else if (mark == "»") {
      matches.back().end = text.size();
      ++at;
    } else {
      text += marked[at];
    }
  }
  Answer answer;
  for (const Span match : matches) {
    answer.matches.push_back({match});
    const char terminator = query.engine.lines.terminator;
    const Span line{match.begin == 0 ? 0 : text.rfind(terminator, match.begin - 1) + 1,
                    std::min(text.find(terminator, match.begin), text.size() - 1) + 1};
    if (answer.lines.empty() || answer.lines.back() != line) answer.lines.push_back(line);
  }
  const auto oracle = [&](std::string_view asked) { return asked == text ? std::optional(answer) : std::nullopt; };
  return agrees(query, all_setups(query.engine), {text}, oracle);
}

std::vector<Case> case_table() {
  using namespace std::string_literals;
  return {
      // Preferences
      {"", {"for|format"}, "«for»mat"},
      {"E", {"for|format"}, "«format»"},
      {"", {"for", "format"}, "«for»mat"},
      {"F", {"for", "format", "orma"}, "«format» «for»"},
      {"", {"bc", "abcd"}, "«abcd» a«bc»"},
      {"", {"<.+?>"}, "«<a>»«<b>»"},
      {"E", {"(a|ab)(c|bcd)?"}, "«abcd»"},
      {"G", {R"(\(a\|ab\)\1*)"}, "«abab»"},
      // Empty matches
      {"", {"[0-9]*"}, "«»a«12»b«»"},
      {"", {""}, "«»é«»\n«»\n"},
      {"b", {""}, "«»\xC3«»\xA9«»"},
      {"", {"^$"}, "a\n«»\nb\n"},
      {"", {}, "a\n\n"},
      {"", {"[a&&b]"}, "ab"},
      // Literal shortcuts
      {"i", {"k.z|kz"}, "«k_z»"},
      {"", {"ab(c|d*)e"}, "«abe» «abdde» abcde"},
      {"", {R"(\w+ing\b)"}, "«singing» rings «éing»"},
      {"", {"[a-z]+x|ax+y"}, "«ax»_«axx»y"},
      {"", {".{0,70}pin.{0,70}"}, "«a pin b»"},
      {"", {"[A-Z][a-z]+[0-9]"}, "A1 «Ab1» A«Bcd2»\nAb\n1"},
      {"", {"[^u-z]{3}x"}, "«éééx» auax"},
      // Case
      {"i", {"οδος"}, "«ΟΔΟΣ» «οδοσ»"},
      {"i", {"[^q]z"}, "Qz"},
      {"Fi", {"ask"}, "«aſ\u212A» «ASK»"},
      {"Fi", {"\u212Aey", "ſet"}, "«key» «SET»"},
      {"ib", {"ké"}, "«Ké» \u212Aé kÉ"},
      {"", {"(?i)a", "b"}, "B«A»"},
      // Words and whole lines
      {"w", {"-7"}, "n = «-7»; n-7"},
      {"w", {"te"}, "éte té «te»"},
      {"wb", {"te"}, "é«te»"},
      {"w", {"a|ab"}, "«ab» abc"},
      {"Fw", {"a a"}, "aa «a a»"},
      {"x", {"a|ab"}, "«ab»\nabc\n«a»"},
      {"Fx", {"", "a"}, "«a»\n«»\naa\n"},
      {"", {R"(\bж\B.)"}, "«жж»ж ж "},
      // Lines
      {"", {R"(a\sb)"}, "a\nb\n"},
      {"", {"a[^x]*"}, "«ab»\nc\n"},
      {"r", {"end$"}, "«end»\r\nend\rx\n"},
      {"", {"end$"}, "end\r\n"},
      {"r", {R"(\r$)"}, "end«\r»\n"},
      {"r", {R"(a.*|b\s)"}, "«a\rc»\r\nb\r\n"},
      {"Fxr", {"a"}, "«a»\r\na\r\r\n"},
      {"r", {R"((?<=a).|b(?!$))"}, "a\r\nb\r\n«b»c\r\n"},
      {"zE", {"^a.b$"}, "«a\nb»\0x\na\nb\0"s},
      {"z", {"^b$"}, "a\n«b»\nc\0"s},
      {"U", {R"(a\s+^b)"}, "«a\n\nb»\n"},
      {"Ur", {R"(a\nb$)"}, "«a\r\nb»\r\n"},
      {"Ur", {R"((a)\n\1$)"}, "«a\r\na»\r\n"},
      // Bytes that are not UTF-8
      {"", {"ok"}, "caf\xE9 «ok»"},
      {"", {"f.|f[^a]"}, "caf\xE9"},
      {"", {R"(f(?-u:\xE9))"}, "ca«f\xE9»"},
      {"", {R"((?-u:\xA9)\w)"}, "\xC3«\xA9ж»"},
      {"", {R"(\bok\b)"}, "\xC3«ok»\xA9"},
      {"", {R"((o)\1)"}, "\xFF«oo»\xC3"},
      {"", {R"((?-u:(\xFF))\1\w[^é])"}, "«\xFF\xFFж😀» \xFF\xFF€a \xFF\xFFжé \xFF\xFFж\xC3"},
      {"G", {"\\(\\)\\1\xC3."}, "\xC3\xA9 «\xC3ж»"},
      {"", {"(?-u)([^%])\\1"}, "«\xE9\xE9»é"},
      // Not regular
      {"r", {"(?<=a)[^a]"}, "a«\r»\r\na\r\n"},
      {"", {R"((\w+) \1)"}, "«ab ab» c d"},
      {"i", {R"((é)\1)"}, "«éÉ»"},
      {"P", {R"(a\Kb)"}, "a«b» b"},
      {"P", {R"(\((?:[^()]|(?R))*\))"}, "(«(a(b))»"},
      {"P", {"a(*ACCEPT)b"}, "«a»c"},
      {"P", {"'.*?'(*SKIP)(*F)|b"}, "'b' «b»"},
  };
}

TEST(Cases, HoldUnderEveryStrategy) {
  for (const Case& row : case_table()) EXPECT_TRUE(replays(query_of(row), row.marked));
}

// The copies start at every offset from a vector's edge.
TEST(Cases, HoldWithinLongTexts) {
  for (const Case& row : case_table()) {
    if (row.marked.find("«»") != std::string::npos) continue;
    const Query query = query_of(row);
    const char terminator = query.engine.lines.terminator;
    std::string marked;
    for (std::size_t copy = 0; copy < 128; ++copy) {
      marked.append(copy + 1, '%').append(1, terminator).append(row.marked);
      if (marked.back() != terminator) marked += terminator;
    }
    EXPECT_TRUE(replays(query, marked));
  }
}

}  // namespace
}  // namespace kleene::differential
