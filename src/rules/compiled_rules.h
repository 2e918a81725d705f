// A RuleSet ready to run: one Pattern holds the patterns of all its rules, and a RuleMatcher turns the patterns that
// match a line into the rules that hold for it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "engine/matcher.h"
#include "engine/pattern.h"
#include "rules/rule_set.h"

namespace kleene::rules {

// Immutable, and shared by threads.
class CompiledRules {
 public:
  // Appends an error for each bad rule to `errors`, with its file and line. Such a rule's pattern never matches.
  CompiledRules(std::vector<Rule> rules, const engine::Options& options, std::vector<Error>& errors);

  [[nodiscard]] const std::vector<Rule>& rules() const { return rules_; }
  // Its rule N is the pattern of rules()[N].
  [[nodiscard]] const engine::Pattern& pattern() const { return pattern_; }
  // No rule is negated or guarded, so a rule holds wherever pattern() matches.
  [[nodiscard]] bool is_plain() const { return is_plain_; }

 private:
  friend class RuleMatcher;
  std::vector<Rule> rules_;
  engine::Pattern pattern_;
  std::vector<std::uint32_t> negated_;  // the rules that may hold though their pattern does not match
  bool is_plain_ = true;
};

// One for each thread. A `line` may have its terminator.
class RuleMatcher {
 public:
  // `matcher` is one of compiled.pattern(). Both must outlive this.
  RuleMatcher(const CompiledRules& compiled, engine::Matcher& matcher) : compiled_(&compiled), matcher_(matcher) {}

  // Appends the lines for which some rule holds, as Matcher::select_lines does.
  void select_lines(std::string_view text, std::vector<Span>& lines);
  // The rules that hold, ascending, without the conditions. The result lasts until the next call.
  const std::vector<std::uint32_t>& holding(std::string_view line);
  // The same, but of each table only the first.
  const std::vector<std::uint32_t>& firing(std::string_view line);
  // Appends the action, if it has one, of a rule that holds for the line.
  void expand_action(std::uint32_t rule, std::string_view line, std::string& out);

 private:
  const std::vector<std::uint32_t>& judge_matched();

  const CompiledRules* compiled_;
  engine::Matcher& matcher_;
  std::vector<std::uint32_t> matched_;
  std::vector<std::uint32_t> holding_;
  std::vector<Span> spans_;
};

}  // namespace kleene::rules
