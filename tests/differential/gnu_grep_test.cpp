// The basic and extended dialects against the installed GNU grep, in the C and C.UTF-8 locales.

#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <fstream>
#include <sstream>

#include "differential/generators.h"

namespace kleene::differential {
namespace {

class GnuGrep : public testing::Test {
 protected:
  struct Run {
    std::string output;  // with the messages
    int status;
  };

  void TearDown() override {
    for (const char* suffix : {".rules", ".text"}) std::remove((stem_ + suffix).c_str());
  }

  [[nodiscard]] Run run(const Query& query, std::string_view text, const std::string& flags) const {
    std::ofstream rules(stem_ + ".rules");
    for (const std::string& rule : query.rules) rules << rule << '\n';
    rules.close();
    std::ofstream(stem_ + ".text") << text;
    const std::string command = std::string(query.syntax.unicode ? "LC_ALL=C.UTF-8" : "LC_ALL=C") + " exec grep -ab" +
                                (query.syntax.dialect == syntax::Dialect::basic ? "G" : "E") +
                                (query.syntax.ignore_case ? "i" : "") + (query.engine.whole_words ? "w" : "") +
                                (query.engine.whole_lines ? "x" : "") + flags + " -f '" + stem_ + ".rules' '" + stem_ +
                                ".text' 2>&1";
    FILE* pipe = popen(command.c_str(), "r");
    Run result{};
    for (int byte = std::fgetc(pipe); byte != EOF; byte = std::fgetc(pipe)) result.output += static_cast<char>(byte);
    const int status = pclose(pipe);
    result.status = WEXITSTATUS(status);
    return result;
  }

  // Each line of `grep -b` is OFFSET:TEXT.
  static std::vector<Span> spans_of(const std::string& output) {
    std::vector<Span> spans;
    std::istringstream lines(output);
    for (std::string line; std::getline(lines, line);) {
      if (line.starts_with("grep: ")) continue;
      const std::size_t begin = std::stoul(line);
      spans.push_back({begin, begin + line.size() - line.find(':') - 1});
    }
    return spans;
  }

  [[nodiscard]] Oracle oracle_of(const Query& query, bool with_matches) const {
    return [=, this](std::string_view text) {
      Answer answer{spans_of(run(query, text, "").output), {}, Answer::Matches::unknown};
      for (Span& line : answer.lines) line.end = std::min(line.end + 1, text.size());
      if (!with_matches) return answer;
      answer.known = Answer::Matches::nonempty;
      for (const Span match : spans_of(run(query, text, "o").output)) answer.matches.push_back({match});
      return answer;
    };
  }

 private:
  std::string stem_ = testing::TempDir() + "kleene-gnu-grep-" + std::to_string(getpid());
};

// Left to the naive matcher are what GNU grep gets wrong: assertions within repeated groups, and the bounds under -w
// of the second match on a line.
TEST_F(GnuGrep, RandomPatterns) {
  const Grammar extended{.letters = words(R"(a a b b c Z 0 - _ \. é ж)"),
                         .classes = words(R"(. [ab] [^a] [a-c] [0-9] [éж] \w \W \s \S [[:alpha:]] [[:upper:]] )"
                                          R"([^[:alnum:]] [[:punct:][:digit:]] []a-])"),
                         .assertions = words(R"(^ $ \b \< \>)"),
                         .repeats = words("* + ? {2} {,2} {1,3} {2,}"),
                         .assertions_in_groups = false};
  Grammar basic = extended;
  basic.assertions = {"^", "$"};
  basic.repeats = words(R"(* \+ \? \{2\} \{,2\} \{1,3\} \{2,\})");
  basic.openers = {"\\("};
  basic.closer = "\\)";
  basic.bar = "\\|";
  const Strings noise{"a", "b", "c", "A", "Z", "0", "-", "_", " ", ".", "\r", "é", "É", "ж", "中", "€"};
  for (const std::uint32_t seed : seeds(100)) {
    Random random(seed);
    Query query;
    query.syntax = {.dialect = seed % 2 == 0 ? syntax::Dialect::basic : syntax::Dialect::extended,
                    .ignore_case = random.one_in(4),
                    .unicode = random.one_in(2)};
    query.engine.whole_words = random.one_in(5);
    query.engine.whole_lines = random.one_in(8);
    do {
      query.rules.push_back(random_pattern(random, seed % 2 == 0 ? basic : extended));
    } while (random.one_in(5));
    const Strings texts{random_text(random, query, noise, 300)};
    EXPECT_TRUE(agrees(query, some_setups(query.engine, seed), texts, oracle_of(query, !query.engine.whole_words)))
        << "seed " << seed;
  }
}

// Strings of syntax in no order: the same errors, the same warnings and the same lines.
TEST_F(GnuGrep, RandomSyntax) {
  const Strings tokens =
      words(R"(a a b 1 2 , ( ) \( \) [ [ ] ] { } \{ \} {1} \{1,2\} - ^ $ . * * + ? \+ | \| : \ \1 \< )"
            R"([:alpha:] [.a.] [=a=] [: :] (a) \(a*\))");
  const Strings noise = words("a b 1 , ( ) [ ] { } - ^ $ * + ? | : \\");
  for (const std::uint32_t seed : seeds(200)) {
    Random random(seed);
    Query query{{""},
                {.dialect = seed % 2 == 0 ? syntax::Dialect::basic : syntax::Dialect::extended, .unicode = false}};
    for (std::size_t count = 1 + random.below(6); count > 0; --count) query.rules.front() += random.pick(tokens);
    SCOPED_TRACE("seed " + std::to_string(seed) + ": " + query.rules.front());
    std::string messages;
    try {
      // Debian's grep keeps quiet about stray backslashes.
      for (const std::string& warning : syntax::parse(query.rules.front(), query.syntax).warnings) {
        if (!warning.starts_with("stray")) messages += "grep: warning: " + warning + "\n";
      }
    } catch (const Error& error) {
      const Run refusal = run(query, "", "");
      EXPECT_TRUE(refusal.status == 2 && refusal.output.find(error.what()) != std::string::npos)
          << error.what() << " is not " << refusal.output;
      continue;
    }
    const Run quiet = run(query, "", "");
    if (quiet.output.find("stray") == std::string::npos) {
      EXPECT_EQ(messages, quiet.output);
    }
    if (quiet.status == 2) continue;
    EXPECT_TRUE(agrees(query, {query.engine}, {random_text(random, query, noise, 200)}, oracle_of(query, false)));
  }
}

}  // namespace
}  // namespace kleene::differential
