// The parser against getopt_long's documented behaviour, and the texts that a table generates.
#include "cli/command_line.h"

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "cli/manual.h"
#include "kleene/error.h"

namespace kleene::cli {
namespace {

struct Log {
  std::string text;
};
struct Totals {
  std::uint64_t sum = 0;
};

void record(Log& log, const Value& value) {
  log.text += value.flag + (value.given ? "=" + std::string(value.text) : "") + (value.on ? " " : "! ");
}

constexpr Flag<Log> old_rows[] = {
    {"-e, --regexp=PATTERN", "Search for it's [own] sake", record},
    {"-q, --quiet, --silent", "Say nothing", record},
    {"-c, --count", "Count", record},
    {"--color, --colour[=on|off]", "Paint", record},
    {"-NUM", "Context", record},
};
constexpr Flag<Log> new_rows[] = {
    {"--[no-]column", "Columns", record}, {"--count-matches", "", record},    {"--pager[ less|more]", "Page", record},
    {"-h, --heading", "Head", record},    {"--into=DIR", "Go there", record},
};
constexpr Flag<Totals> total_rows[] = {
    {"--size=SIZE", "Add", [](Totals& totals, const Value& value) { totals.sum += value.size(); }},
    {"--digit=NUM", "Add", [](Totals& totals, const Value& value) { totals.sum += value.number(1, 9); }},
    {"--pick=a|b|c", "Add", [](Totals& totals, const Value& value) { totals.sum += value.choice(); }},
};
constexpr Section old_section("Main", old_rows, /*preferred=*/true);
constexpr Section total_section("Totals", total_rows);
constexpr Section new_section("Main", new_rows);
constexpr const Section* tool_sections[] = {&old_section, &total_section, &new_section};
constexpr Command tool{.name = "tool", .summary = "do a job", .usage = "[OPTION]... FILE", .sections = tool_sections};

// The flags as they were applied, then the total and the operands; or the error.
std::string outcome_of(const std::vector<std::string_view>& arguments) {
  try {
    const CommandLine line(tool, arguments);
    Log log;
    Totals totals;
    line.apply(log, totals);
    if (totals.sum != 0) log.text += std::to_string(totals.sum) + " ";
    for (const std::string_view operand : line.operands()) log.text += "<" + std::string(operand) + ">";
    return log.text;
  } catch (const Error& error) {
    return error.what();
  }
}

TEST(CommandLine, ReadsArgumentsAsGetoptLongDoes) {
  const std::pair<std::vector<std::string_view>, std::string_view> cases[] = {
      {{"-qc", "a"}, "-q -c <a>"},
      {{"a", "-q", "-", "b"}, "-q <a><-><b>"},
      {{"-q", "--", "-c"}, "-q <-c>"},
      {{"-qefoo", "-e", "-c", "-e", ""}, "-q -e=foo -e=-c -e= "},
      {{"--regexp", "--", "--regexp=a=b", "--regexp="}, "--regexp=-- --regexp=a=b --regexp= "},
      {{"--reg", "x", "--sil"}, "--regexp=x --silent "},
      {{"--count", "--count-m", "--cou"}, "--count --count-matches --count "},
      {{"--col", "on", "--colour=off"}, "--color --colour=off <on>"},
      {{"--column", "--no-column", "--no"}, "--column --no-column! --no-column! "},
      {{"--pager", "more", "--pager", "x"}, "--pager=more --pager <x>"},
      {{"-12q3", "-4"}, "-NUM=12 -q -NUM=3 -NUM=4 "},
      {{"-h"}, "-h "},
      {{"--size=2K", "--digit", "9", "--pick=c"}, "2059 "},
      {{"-z"}, "invalid option -- 'z'"},
      {{"-qe"}, "option requires an argument -- 'e'"},
      {{"--reg"}, "option '--regexp' requires an argument"},
      {{"--quiet=1"}, "option '--quiet' doesn't allow an argument"},
      {{"--co"}, "option '--co' is ambiguous; possibilities: '--count' '--color'"},
      {{"--qiuet"}, "unrecognized option '--qiuet'; did you mean '--quiet'?"},
      {{"--matches"}, "unrecognized option '--matches'; did you mean '--count-matches'?"},
      {{"--zzz\x1b"}, "unrecognized option '--zzz\\x1b'"},
      {{"--=x"}, "unrecognized option '--=x'"},
      {{"--digit=10"}, "invalid argument '10' for '--digit': expected a whole number from 1 to 9"},
      {{"--pick=d"}, "invalid argument 'd' for '--pick': expected a, b or c"},
      {{"--size=17179869184G"},
       "invalid argument '17179869184G' for '--size': expected a size such as 500, 64K, 10M or 2G"},
  };
  for (const auto& [arguments, expected] : cases) EXPECT_EQ(outcome_of(arguments), expected);
}

TEST(CommandLine, KeepsRequestsApart) {
  const auto request_of = [](const std::vector<std::string_view>& words) { return CommandLine(tool, words).request(); };
  EXPECT_EQ(request_of({"-h"}), Request::Kind::none);
  EXPECT_EQ(request_of({"x", "--help"}), Request::Kind::help);
  EXPECT_EQ(request_of({"-V", "--help"}), Request::Kind::version);
  EXPECT_EQ(request_of({"--generate", "complete-zsh"}), Request::Kind::zsh);
}

TEST(Manual, JoinsSectionsOfOneTitleAndHidesTakenNames) {
  const std::string help = help_text(tool, tool);
  EXPECT_TRUE(help.starts_with("Usage: tool [OPTION]... FILE\nDo a job.\n\nMain:\n"));
  EXPECT_LT(help.find("--heading"), help.find("Totals:"));
  EXPECT_EQ(help.find("--count-matches"), std::string::npos);
  EXPECT_NE(help.find("      --help "), std::string::npos);
}

TEST(Manual, EscapesHelpForEachLanguage) {
  EXPECT_NE(man_page(tool).find("\\fB\\-e, \\-\\-regexp=PATTERN\\fR\nSearch for it\\(aqs"), std::string::npos);
  EXPECT_NE(zsh_completions(tool).find(R"('*-e+[Search for it'\''s \[own\] sake]:)"), std::string::npos);
  EXPECT_NE(fish_completions(tool).find(R"(-s e -l regexp -x -d 'Search for it'\''s [own] sake')"), std::string::npos);
}

}  // namespace
}  // namespace kleene::cli
