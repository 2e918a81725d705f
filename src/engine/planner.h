// Every choice of strategy is made here. Where the best one depends on the text, the planner lists the contenders with
// estimates, and a CostTracker corrects those as the search goes.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/pattern.h"
#include "engine/regex_program.h"
#include "literal/required_literals.h"

namespace kleene::engine {

class RuleSetProgram;

struct RuleSetPlan {
  static constexpr std::size_t dispatch_method = 0;
  static constexpr std::size_t union_method = 1;

  std::vector<double> costs;  // of each method that is allowed
  bool unites = false;
  bool may_unite_bounds = false;
  bool starts_with_united_bounds = false;
  bool screens_bare_rules = false;
};

// `options.isa` is set. Bad rules are thrown or listed, as Pattern's constructor says.
std::shared_ptr<const Program> plan_rules(std::span<const Rule> rules, const Options& options,
                                          std::vector<RuleError>* rejected);
std::shared_ptr<const RuleProgram> plan_rule(const Rule& rule, const Options& options);
RegexOpening plan_opening(const syntax::Node& pattern, const Options& options);
RegexPlan plan_regex(const syntax::Node& pattern, const RegexOpening& opening, const Options& options);
RuleSetPlan plan_rule_set(const RuleSetProgram& rules);

// The rule's string, if its occurrences are all that the rule asks for, apart from case and boundaries.
std::optional<std::string_view> plain_keyword(const Rule& rule, const Options& options, std::string& scratch);
bool is_worth_dispatching(const literal::RequiredLiterals& required, const Options& options);
literal::KeywordSet::Options keyword_search_options(const Options& options);

// Lists the error, or without a list throws it.
void reject(RuleError bad, std::vector<RuleError>* rejected);

}  // namespace kleene::engine
