#include <gtest/gtest.h>

#include <random>
#include <stdexcept>
#include <string>

#include "kleene/file_search.h"
#include "kleene/regex.h"
#include "support/scratch_directory.h"

namespace kleene {
namespace {

std::string as_grep_prints(const MatchingLine& line) {
  return std::to_string(line.number) + ':' + std::to_string(line.offset) + ':' + std::string(line.text) + '\n';
}

std::string seeded_lines(std::size_t size) {
  std::mt19937 random(1);
  std::string text;
  while (text.size() < size) text += "aabbc \n"[random() % 7];
  return text + "abc";
}

struct Collector : FileSink {
  bool on_line(std::string_view path, const MatchingLine& line) override {
    if (throws) throw std::range_error("from the sink");
    printed += std::string(path) + ':' + as_grep_prints(line);
    return --lines_wanted > 0;
  }
  bool on_error(const Error& error) override {
    printed += "trouble with " + error.place().file + '\n';
    return false;
  }
  std::string printed;
  std::size_t lines_wanted = SIZE_MAX;
  bool throws = false;
};

TEST(PublicMatcher, FollowsItsOptions) {
  const auto first = [](std::string_view pattern, const RegexOptions& options, std::string_view text) {
    const std::optional<Span> match = Matcher(Regex(pattern, options)).find(text);
    return match ? match->in(text) : "none";
  };
  EXPECT_EQ(first("for|format", {}, "format"), "for");
  EXPECT_EQ(first("for|format", {.syntax = Syntax::extended}, "format"), "format");
  EXPECT_EQ(first(R"(\(a\)\1+)", {.syntax = Syntax::basic}, "aaa+"), "aa+");
  EXPECT_EQ(first(R"(a\Kb)", {.syntax = Syntax::perl}, "ab"), "b");
  EXPECT_EQ(first("a.", {.syntax = Syntax::fixed, .ignore_case = true}, "ab A."), "A.");
  EXPECT_EQ(first("a.", {.whole_words = true}, "abc ad"), "ad");
  EXPECT_EQ(first("a.", {.whole_lines = true}, "ab c\nad\r\n"), "ad");
  EXPECT_EQ(first("a$", {.crlf = false}, "a\r\n"), "none");
  EXPECT_EQ(first(".", {.unicode = false}, "é"), "\xC3");
  EXPECT_EQ(first(R"(a\sb)", {}, "a\nb"), "none");
  EXPECT_EQ(first(R"(a\sb)", {.multiline = true}, "a\nb"), "a\nb");
}

TEST(PublicMatcher, GivesGroupsWhileFinding) {
  Matcher matcher(Regex::any_of({"(a)|(b)", "(c)"}));
  std::string seen;
  matcher.find_each("cba", [&](Span match) {
    for (const std::optional<Span>& group : matcher.groups("cba", match)) seen += group ? group->in("cba") : "-";
    return match.begin == 0;
  });
  EXPECT_EQ(seen, "c--cb-b-");
  EXPECT_THROW(static_cast<void>(matcher.groups("a", {0, 2})), Error);
}

TEST(PublicMatcher, TakesAnEmptyTextForABlankLine) {
  for (const bool multiline : {false, true}) {
    Matcher matcher(Regex::any_of({"a", R"(^(\s*)$)"}, {.multiline = multiline}));
    EXPECT_TRUE(matcher.is_match({}));
    EXPECT_EQ(matcher.find_all(""), std::vector<Span>(1));
    EXPECT_EQ(matcher.groups("", {}), std::vector<std::optional<Span>>(2, Span()));
    EXPECT_EQ(matcher.matching_patterns(""), std::vector<std::size_t>{1});
    EXPECT_FALSE(Matcher(Regex(R"(\s)", {.multiline = multiline})).is_match(""));
    EXPECT_FALSE(Matcher(Regex::any_of({}, {.multiline = multiline})).is_match(""));
  }
}

TEST(MatchingLine, IsTheSameHoweverTheTextWasSaved) {
  const test::ScratchDirectory scratch;
  const std::string text = "\xEF\xBB\xBFé\r\n\xEF\xBB\xBFé\r\n\r\né";
  const Regex regex("^é?$");
  for (std::size_t piece = 1; piece <= text.size(); ++piece) {
    std::string printed;
    LineScanner scanner(regex, [&](const MatchingLine& line) {
      printed += as_grep_prints(line);
      return Matcher(regex).is_match(line.text);
    });
    for (std::size_t at = 0; at < text.size(); at += piece) scanner.feed(text.substr(at, piece));
    scanner.finish();
    EXPECT_EQ(printed, "1:3:é\n3:14:\n4:16:é\n") << "pieces of " << piece;
  }
  test::write_file("f", text);
  Collector sink;
  FileSearch(regex).run({"f"}, sink);
  FileSearch(Regex("^é.$", {.crlf = false})).run({"f"}, sink);
  EXPECT_EQ(sink.printed, "f:1:3:é\nf:3:14:\nf:4:16:é\nf:1:3:é\r\n");
}

TEST(LineScanner, StopsAtAnException) {
  LineScanner scanner(Regex("a"), [](const MatchingLine&) -> bool { throw std::range_error("from the callback"); });
  EXPECT_THROW(scanner.feed("a\na"), std::range_error);
  EXPECT_FALSE(scanner.feed("a\na"));
  EXPECT_NO_THROW(scanner.finish());
}

TEST(LineScanner, AgreesWithGrepHoweverTheStreamIsCut) {
  const test::ScratchDirectory scratch;
  const std::string text = seeded_lines(300'000);
  test::write_file("text", text);
  const std::string expected = test::shell("grep -nb 'ab*c$' text");
  for (const std::size_t piece : {1, 7, 5000, 300'003}) {
    std::string printed;
    LineScanner scanner(Regex("ab*c$"), [&](const MatchingLine& line) {
      printed += as_grep_prints(line);
      return true;
    });
    for (std::size_t at = 0; at < text.size(); at += piece) scanner.feed(std::string_view(text).substr(at, piece));
    scanner.finish();
    EXPECT_TRUE(printed == expected) << "pieces of " << piece;
  }
}

TEST(LineScanner, StopsWhenAskedAndRefusesMultiline) {
  int calls = 0;
  LineScanner scanner(Regex("a"), [&](const MatchingLine&) { return ++calls < 2; });
  EXPECT_FALSE(scanner.feed("a\na\na\na"));
  scanner.finish();
  EXPECT_EQ(calls, 2);
  EXPECT_THROW(LineScanner(Regex("a", {.multiline = true}), {}), Error);
}

TEST(FileSearch, AgreesWithGrepInOrderAndStops) {
  const test::ScratchDirectory scratch;
  for (const char* path : {"tree/a", "tree/b/c", "tree/.hidden", "tree/ignored"})
    test::write_file(path, seeded_lines(700'000));
  test::write_file("tree/.ignore", "ignored\n");
  const auto run = [](const FileSearchOptions& options, Collector sink = {}, const char* first = "tree") {
    FileSearch(Regex("abc$"), options).run({first, "tree/a"}, sink);
    return sink.printed;
  };
  EXPECT_TRUE(run({.threads = 3}) == test::shell("grep -nb 'abc$' tree/a tree/b/c tree/a"));
  EXPECT_TRUE(run({.invert = true, .hidden = true, .use_ignore_files = false, .globs = {"!b", "!.ignore"}}) ==
              test::shell("grep -vnb 'abc$' tree/.hidden tree/a tree/ignored tree/a"));
  Collector few;
  few.lines_wanted = 3;
  EXPECT_EQ(run({}, few), test::shell("grep -Hnb -m3 'abc$' tree/a"));
  EXPECT_EQ(run({}, {}, "missing"), "trouble with missing\n");
  EXPECT_THROW(run({}, {}, ""), Error);
  EXPECT_THROW(FileSearch(Regex("a")).run({std::string("tree\0b", 6)}, few), Error);
  few.throws = true;
  EXPECT_THROW(run({}, few), std::range_error);
}

}  // namespace
}  // namespace kleene
