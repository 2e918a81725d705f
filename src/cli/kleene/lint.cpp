// kleene lint: reports the rules that are proved to be useless.
#include "algebra/lint.h"

#include <array>

#include "cli/kleene/commands.h"
#include "cli/kleene/lint_sources.h"
#include "cli/kleene/workspace.h"
#include "cli/messages.h"

namespace kleene::cli::toolbox {
namespace {

using VerdictKind = algebra::Verdict::Kind;

struct LintSettings {
  bool lists_undecided = false;
  bool shows_rules = false;
};

std::string place_of_rule(const RuleOrigin& origin) { return origin.file + ":" + std::to_string(origin.line); }

std::string describe_verdict(const algebra::Verdict& verdict, const LintInput& input) {
  const RuleOrigin& other = input.origins[verdict.other];
  const std::string earlier = place_of_rule(other) + (other.name.empty() ? "" : " " + other.name);
  switch (verdict.kind) {
    case VerdictKind::never: return "never matches";
    case VerdictKind::always: return "matches everything";
    case VerdictKind::duplicate: return "duplicate of " + earlier;
    case VerdictKind::shadowed: return "shadowed by " + earlier;
    default: return "undecided: " + verdict.reason;
  }
}

int run_lint(const CommandLine& line) {
  Workspace workspace;
  LintSettings settings;
  line.apply(workspace, settings);
  expect_operands(line, 1, SIZE_MAX, "a file or folder of rules");
  const LintInput input = read_lint_sources(line.operands());
  for (const Error& warning : input.warnings) complain(program_name, "warning: " + describe(warning));
  for (const Error& error : input.errors) complain(program_name, describe(error));
  if (input.rules.empty() && !input.errors.empty()) return 2;

  const std::vector<algebra::Verdict> verdicts = algebra::lint(input.rules, workspace.options.max_states);
  std::array<std::size_t, 6> counts{};
  std::string report;
  for (std::size_t rule = 0; rule < verdicts.size(); ++rule) {
    const algebra::Verdict& verdict = verdicts[rule];
    ++counts[static_cast<std::size_t>(verdict.kind)];
    if (verdict.kind == VerdictKind::sound || (verdict.kind == VerdictKind::undecided && !settings.lists_undecided))
      continue;
    const RuleOrigin& origin = input.origins[rule];
    append_terminal_safe(report, place_of_rule(origin) + ": " + (origin.name.empty() ? "" : origin.name + ": ") +
                                     describe_verdict(verdict, input));
    report += '\n';
    if (!settings.shows_rules) continue;
    report += "  this:    " + terminal_safe(origin.text) + "\n";
    if (verdict.kind == VerdictKind::duplicate || verdict.kind == VerdictKind::shadowed) {
      report += "  earlier: " + terminal_safe(input.origins[verdict.other].text) + "\n";
    }
  }
  const auto count = [&](VerdictKind kind) { return counts[static_cast<std::size_t>(kind)]; };
  const auto tally = [&](VerdictKind kind, const char* words) { return std::to_string(count(kind)) + words; };
  write_stdout(report + std::to_string(verdicts.size()) + (verdicts.size() == 1 ? " rule: " : " rules: ") +
               tally(VerdictKind::never, " never matching, ") + tally(VerdictKind::always, " matching everything, ") +
               tally(VerdictKind::duplicate, " duplicate, ") + tally(VerdictKind::shadowed, " shadowed, ") +
               tally(VerdictKind::undecided, " undecided\n"));
  if (!input.errors.empty()) return 2;
  return count(VerdictKind::sound) + count(VerdictKind::undecided) == verdicts.size() ? 0 : 1;
}

constexpr Flag<LintSettings> lint_rows[] = {
    {"--show-rules", "Print the rules' text under each finding",
     [](LintSettings& settings, const Value&) { settings.shows_rules = true; }},
    {"--undecided", "List the rules that could not be decided, and why",
     [](LintSettings& settings, const Value&) { settings.lists_undecided = true; }},
};
constexpr Section lint_flags("Report", lint_rows);
constexpr const Section* lint_sections[] = {&lint_flags, &budget_flags};
constexpr Note lint_notes[] = {
    {"Rules",
     "PATH                 a file or folder of EREs, as logcheck keeps them\n"
     "regexp:FILE          a Postfix table; also pcre:FILE and builtin:NAME\n"
     "spamassassin:PATH    SpamAssassin's rules; a .cf file, or a folder of them, needs no prefix\n"
     "sort:FILE            the rules of ksift sort\n"
     "patterns:FILE        the patterns of kgrep -f"},
    {"Exit status", "0 if nothing was found, 1 if something was, 2 for a bad rule or other trouble."},
};

}  // namespace

constinit const Command lint_command{
    .name = "lint",
    .summary = "find rules that are dead, universal, duplicate or shadowed",
    .usage = "[OPTION]... RULES...",
    .description = "Reports only what it has proved, and counts the rules that it could not decide.",
    .sections = lint_sections,
    .notes = lint_notes,
    .run = run_lint,
};

}  // namespace kleene::cli::toolbox
