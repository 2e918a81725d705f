#include "rules/compiled_rules.h"

#include <algorithm>
#include <iterator>
#include <utility>

namespace kleene::rules {
namespace {

engine::Pattern compile_patterns(const std::vector<Rule>& rules, const engine::Options& options,
                                 std::vector<Error>& errors) {
  std::vector<engine::Rule> patterns;
  patterns.reserve(rules.size());
  for (const Rule& rule : rules) patterns.push_back({rule.pattern, rule.syntax});
  std::vector<engine::RuleError> rejected;
  engine::Pattern pattern(patterns, options, &rejected);
  for (const auto& [index, error] : rejected) {
    const Rule& rule = rules[index];
    // An offset in the pattern is one in the line only where the line is nothing but the pattern.
    const std::size_t offset = rule.table == no_rule ? error.place().offset : Error::no_offset;
    errors.emplace_back(error.kind(), error.what(), Error::Place{rule.file, rule.line, offset});
  }
  return pattern;
}

void check_action_groups(const Rule& rule, std::vector<Error>& errors) {
  if (!rule.action || rule.action->highest_group() == 0) return;
  std::size_t groups = 0;
  try {
    groups = syntax::parse(rule.pattern, rule.syntax).capture_count;
  } catch (const Error&) {
    return;  // compile_patterns has reported it
  }
  if (rule.action->highest_group() <= groups) return;
  errors.emplace_back(Error::Kind::syntax,
                      "the action uses $" + std::to_string(rule.action->highest_group()) + ", but the pattern has " +
                          std::to_string(groups) + (groups == 1 ? " group" : " groups"),
                      Error::Place{rule.file, rule.line});
}

}  // namespace

CompiledRules::CompiledRules(std::vector<Rule> rules, const engine::Options& options, std::vector<Error>& errors)
    : rules_(std::move(rules)), pattern_(compile_patterns(rules_, options, errors)) {
  for (std::uint32_t index = 0; index < rules_.size(); ++index) {
    const Rule& rule = rules_[index];
    check_action_groups(rule, errors);
    if (rule.negated) negated_.push_back(index);
    if (rule.negated || rule.is_condition) is_plain_ = false;
  }
}

const std::vector<std::uint32_t>& RuleMatcher::judge_matched() {
  const std::vector<Rule>& rules = compiled_->rules_;
  const auto holds = [&](std::uint32_t index) {
    for (; index != no_rule; index = rules[index].guard) {
      if (std::ranges::binary_search(matched_, index) == rules[index].negated) return false;
    }
    return true;
  };
  holding_.clear();
  std::ranges::set_symmetric_difference(matched_, compiled_->negated_, std::back_inserter(holding_));
  std::erase_if(holding_, [&](std::uint32_t index) { return rules[index].is_condition || !holds(rules[index].guard); });
  return holding_;
}

const std::vector<std::uint32_t>& RuleMatcher::holding(std::string_view line) {
  matcher_.matching_rules(line, matched_);
  return judge_matched();
}

const std::vector<std::uint32_t>& RuleMatcher::firing(std::string_view line) {
  holding(line);
  const std::vector<Rule>& rules = compiled_->rules_;
  const auto shadowed = std::unique(holding_.begin(), holding_.end(), [&](std::uint32_t first, std::uint32_t second) {
    return rules[first].table != no_rule && rules[first].table == rules[second].table;
  });
  holding_.erase(shadowed, holding_.end());
  return holding_;
}

void RuleMatcher::select_lines(std::string_view text, std::vector<Span>& lines) {
  if (compiled_->is_plain()) return matcher_.select_lines(text, lines);

  // All the lines that no pattern matches share one verdict, so only the others are judged one by one.
  matched_.clear();
  const bool unmatched_hold = !judge_matched().empty();
  const char terminator = compiled_->pattern().options().lines.terminator;
  std::size_t done = 0;
  const auto pass_unmatched = [&](std::size_t until) {
    while (unmatched_hold && done < until) {
      const std::size_t end = std::min(text.find(terminator, done), text.size() - 1) + 1;
      lines.push_back({std::exchange(done, end), end});
    }
  };
  spans_.clear();
  matcher_.select_lines(text, spans_);
  for (const Span line : spans_) {
    pass_unmatched(line.begin);
    if (!holding(line.in(text)).empty()) lines.push_back(line);
    done = line.end;
  }
  pass_unmatched(text.size());
}

void RuleMatcher::expand_action(std::uint32_t rule, std::string_view line, std::string& out) {
  const std::optional<Action>& action = compiled_->rules_[rule].action;
  if (!action) return;
  spans_.clear();
  if (action->highest_group() > 0) {
    engine::Matcher& alone = matcher_.rule(rule);
    alone.find_all(line, [&](Span match) {
      alone.captures(line, match, spans_);
      return false;
    });
  }
  action->expand(line, spans_, out);
}

}  // namespace kleene::rules
