// A SpamAssassin rule set, compiled: one Pattern for all the rules that look at the same text. It is immutable, and
// threads share it, each through a Scorer of its own.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/pattern.h"
#include "rules/spamassassin.h"

namespace kleene::mail {

// The set that is used when no other is given.
rules::SpamRuleSet builtin_rules();

class RuleBook {
 public:
  struct Target {
    rules::SpamRule::Kind kind;
    rules::HeaderSelector header;
    std::vector<std::uint32_t> rules;        // the number in the set of each of the pattern's rules
    std::optional<engine::Pattern> pattern;  // none for `exists`
  };

  // A rule whose pattern does not compile joins the set's errors, and is skipped. A sub-rule that no score depends on
  // is left out, unless `all_subrules`.
  explicit RuleBook(rules::SpamRuleSet set, bool all_subrules = false);

  [[nodiscard]] const rules::SpamRuleSet& set() const { return set_; }
  [[nodiscard]] const std::vector<Target>& targets() const { return targets_; }
  // The metas to evaluate, in order.
  [[nodiscard]] const std::vector<std::uint32_t>& metas() const { return metas_; }
  [[nodiscard]] const engine::Pattern& redirectors() const { return redirectors_; }

 private:
  void compile(Target& target);

  rules::SpamRuleSet set_;
  std::vector<Target> targets_;
  std::vector<std::uint32_t> metas_;
  engine::Pattern redirectors_;
};

}  // namespace kleene::mail
