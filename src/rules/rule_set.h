// The rules of any number of rule files, as read and before they are compiled.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "kleene/error.h"
#include "rules/action.h"
#include "syntax/parse.h"

namespace kleene::rules {

inline constexpr std::uint32_t no_rule = UINT32_MAX;

// A rule holds for a line if its pattern matches (or, when negated, does not) and its guard holds.
struct Rule {
  std::string file;
  std::size_t line = 0;  // where the rule starts, from 1
  std::string pattern;
  syntax::Options syntax{};

  // The rest is for Postfix tables.
  bool negated = false;
  bool is_condition = false;      // an `if`: it guards other rules, and never fires itself
  std::uint32_t guard = no_rule;  // the innermost condition around the rule; always an earlier rule
  std::uint32_t table = no_rule;  // shared by the rules of one table, among which only the first that holds fires
  std::optional<Action> action{};
  std::string written{};  // the rule as the table has it, with its delimiters and action

  [[nodiscard]] std::string_view as_written() const { return written.empty() ? pattern : written; }
};

struct RuleSet {
  std::vector<Rule> rules;
  // Each has the file and the line as its place. A rule with an error is left out; one with a warning is kept.
  // Patterns are not parsed here: CompiledRules finds the bad ones.
  std::vector<Error> errors;
  std::vector<Error> warnings;
};

// Appends the rules that `source` names, and what is wrong with them or with reading them:
//   PATH              a file of EREs as logcheck keeps them, or a folder of such files, in byte order and depth first
//   regexp:FILE       a Postfix table of POSIX patterns
//   pcre:FILE         a Postfix table of PCRE patterns
//   builtin:NAME      a table that is part of the program
// A rule matches bytes, as it does in Postfix and in the C locale, unless it is PCRE and starts with (*UTF).
void load_rules(const std::string& source, RuleSet& set);

// The same, for a text that has been read already. `file` names it in places.
enum class Format : std::uint8_t { logcheck, postfix_regexp, postfix_pcre };
void parse_rules(std::string_view text, Format format, const std::string& file, RuleSet& set);

}  // namespace kleene::rules
