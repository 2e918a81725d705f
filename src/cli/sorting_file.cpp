#include "cli/sorting_file.h"

#include <algorithm>
#include <utility>

#include "base/ascii.h"
#include "base/utf8.h"
#include "cli/command_line.h"
#include "cli/messages.h"
#include "io/text_file.h"

namespace kleene::cli {
namespace {

constexpr Flag<SortingLine> sorting_line_flags[] = {
    {"--spam", "The score reaches the threshold", [](SortingLine& s, const Value&) { s.wants_spam = true; }},
    {"--score=SCORE", "The score is this or more", [](SortingLine& s, const Value& v) { s.least_score = v.real(); }},
};
constexpr Section sorting_line_section("Conditions", sorting_line_flags);
constexpr const Section* sorting_line_sections[] = {&mail_condition_section, &sorting_line_section};
constexpr Command sorting_line_grammar{.name = "sort", .summary = "", .sections = sorting_line_sections};

[[noreturn]] void bad_sorting_line(const std::string& message) { throw Error(Error::Kind::syntax, message); }

// Either kind of quotes groups. A backslash is never special, so patterns read as they are.
std::vector<std::string> quoted_words(std::string_view line) {
  std::vector<std::string> words;
  while (!(line = ascii::trim_start(line)).empty() && line[0] != '#') {
    std::string& word = words.emplace_back();
    while (!line.empty() && !ascii::is_space(line[0])) {
      const bool is_quote = line[0] == '\'' || line[0] == '"';
      const std::size_t last = is_quote ? line.find(line[0], 1) : 0;
      if (last == std::string_view::npos) bad_sorting_line(std::string("a ") + line[0] + " is never closed");
      word += is_quote ? line.substr(1, last - 1) : line.substr(0, 1);
      line.remove_prefix(last + 1);
    }
  }
  return words;
}

// "." for the root itself, or a relative path that stays below it and clear of a Maildir's own folders.
bool is_folder_name(const std::string& name) {
  if (name == ".") return true;
  const std::string path = '/' + name + '/';
  for (const std::string_view forbidden : {"//", "/./", "/../", "/tmp/", "/new/", "/cur/", "/lost+found/"}) {
    if (ascii::contains(path, forbidden)) return false;
  }
  return name.find('\0') == std::string::npos;
}

SortingLine parse_sorting_line(const std::vector<std::string>& words) {
  SortingLine parsed{words[0]};
  if (parsed.folder.ends_with('/')) parsed.folder.pop_back();
  if (words[0].starts_with('-')) bad_sorting_line("a line starts with its folder, as in: lists --header List-Id:.");
  if (!is_folder_name(parsed.folder)) {
    bad_sorting_line(quoted(parsed.folder) +
                     " cannot be a folder: it must lie below --into, and not be tmp, new, cur or lost+found");
  }
  const std::vector<std::string_view> arguments(words.begin() + 1, words.end());
  const CommandLine line(sorting_line_grammar, arguments);
  if (!line.operands().empty() || line.request() != Request::Kind::none) {
    bad_sorting_line("expected a condition such as --from RE, not " +
                     quoted(line.operands().empty() ? arguments.back() : line.operands()[0]) +
                     "; quote a folder or a pattern that has spaces");
  }
  MailConditions& conditions = parsed.conditions;
  line.apply(conditions, parsed);
  if (!arguments.empty() && conditions.written.empty() && !conditions.since && !conditions.until &&
      !parsed.needs_score()) {
    bad_sorting_line("this line has flags, but no condition");
  }
  return parsed;
}

}  // namespace

std::vector<SortingLine> read_sorting_file(const std::string& path) {
  const std::string text = io::read_text_file(path);
  std::vector<SortingLine> lines;
  bool has_default = false;
  Error::Place place{path};
  for (const std::string_view line : io::split_lines(text)) {
    ++place.line;
    try {
      const std::vector<std::string> words = quoted_words(line);
      if (words.empty()) continue;
      if (!std::ranges::all_of(words, utf8::is_valid))
        bad_sorting_line("this line is not UTF-8; save the file as UTF-8");
      if (words.size() == 2 && words[0] == "version" && !words[1].starts_with('-')) {
        if (words[1] != "1") bad_sorting_line("this ksift reads only version 1 of sorting files");
        continue;
      }
      if (has_default) bad_sorting_line("no mail reaches this line: the default folder above takes it all");
      lines.push_back(parse_sorting_line(words));
      lines.back().line = place.line;
      has_default = words.size() == 1;
    } catch (const Error& error) {
      throw Error(Error::Kind::syntax, error.what(), place);
    }
  }
  if (!has_default) lines.push_back({"inbox"});
  return lines;
}

}  // namespace kleene::cli
