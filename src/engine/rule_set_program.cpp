#include "engine/rule_set_program.h"

#include <algorithm>
#include <utility>

#include "automata/nfa.h"
#include "base/utf8.h"
#include "engine/compile_rule.h"
#include "engine/parsed_rule.h"
#include "engine/planner.h"
#include "literal/required_literals.h"
#include "parallel/parallel_for.h"
#include "scan/edge_trimming.h"

namespace kleene::engine {

// What one thread learns of some consecutive rules. Their trees are not kept: a rule is parsed again if it is ever run.
struct RuleSetProgram::Batch {
  syntax::ClassCache classes;
  std::vector<std::pair<std::uint32_t, literal::Literal>> literals;
  std::vector<std::pair<std::size_t, RuleFacts>> facts;  // of the rules with groups or warnings
  std::vector<RuleError> errors;
  std::size_t nfa_states = 0;
  bool has_wide_count = false;
  bool has_raw_bytes = false;  // in a rule of Unicode mode
};

RuleSetProgram::RuleSetProgram(std::span<const Rule> rules, const Options& options, std::vector<RuleError>* rejected)
    : Program(options, {}), members_(rules.size()), member_options_(options) {
  member_options_.dfa_cache_bytes /= 8;  // each rule that runs has caches of its own
  copy_rules(rules);
  std::vector<Batch> batches(std::clamp<std::size_t>(rules.size() / 256, 1, std::size_t{2} * options.threads));
  parallel_for(batches.size(), options.threads, [&](std::size_t batch) {
    const auto first_of = [&](std::size_t each) { return each * members_.size() / batches.size(); };
    for (std::size_t index = first_of(batch); index < first_of(batch + 1); ++index) analyse(index, batches[batch]);
  });
  gather(batches, rejected);
}

void RuleSetProgram::copy_rules(std::span<const Rule> rules) {
  for (const Rule& rule : rules) texts_ += rule.text;
  const syntax::Definitions* copied = nullptr;
  std::size_t offset = 0;
  for (std::size_t index = 0; index < rules.size(); ++index) {
    Rule& rule = members_[index].rule;
    rule = rules[index];
    rule.text = std::string_view(texts_).substr(offset, rule.text.size());
    offset += rule.text.size();
    facts_.longest |= prefers_longest(rule.syntax.dialect);
    facts_.unicode &= rule.syntax.unicode;
    if (rule.syntax.definitions == nullptr) continue;
    if (std::exchange(copied, rule.syntax.definitions) != rule.syntax.definitions) {
      definitions_.push_back(std::make_unique<const syntax::Definitions>(*copied));
    }
    rule.syntax.definitions = definitions_.back().get();
  }
}

void RuleSetProgram::analyse(std::size_t index, Batch& batch) {
  Member& member = members_[index];
  const auto number = static_cast<std::uint32_t>(index);
  std::string scratch;
  const auto keyword = plain_keyword(member.rule, options(), scratch);
  if (keyword && !member.rule.syntax.ignore_case) {
    member.has_literals = true;
    member.is_plain_literal = !options().whole_words && !options().whole_lines;
    batch.literals.push_back({number, {std::string(*keyword), {}}});
    batch.nfa_states += keyword->size() + 4;
    batch.has_raw_bytes = batch.has_raw_bytes || (member.rule.syntax.unicode && !utf8::is_valid(*keyword));
    return;
  }
  try {
    ParsedRule parsed = parse_rule(member.rule, options(), &batch.classes);
    member.regular = parsed.regular;
    if (parsed.regular) {
      batch.has_wide_count = batch.has_wide_count || scan::has_wide_count(parsed.root);
      batch.nfa_states += automata::estimate_nfa_states(parsed.root);
      batch.has_raw_bytes = batch.has_raw_bytes || (member.rule.syntax.unicode && automata::has_raw_bytes(parsed.root));
    } else {
      member.program.get([&] { return compile_irregular(member.rule, parsed, member_options_); });
      parsed.root = parsed.regular_superset(options());
    }
    auto required = literal::required_literals(parsed.root, options().lines);
    member.has_literals = required && is_worth_dispatching(*required, options());
    if (required && member.has_literals) {
      for (literal::Literal& each : required->literals) batch.literals.emplace_back(number, std::move(each));
    }
    if (parsed.facts.capture_count > 0 || !parsed.facts.warnings.empty()) {
      batch.facts.emplace_back(index, std::move(parsed.facts));
    }
  } catch (const Error& error) {
    member.rejected = true;
    batch.errors.push_back({index, error});
  }
}

void RuleSetProgram::gather(std::vector<Batch>& batches, std::vector<RuleError>* rejected) {
  literal::KeywordList literals;
  bool union_reads_bytes = !facts_.unicode;
  for (Batch& batch : batches) {
    for (RuleError& bad : batch.errors) reject(std::move(bad), rejected);
    for (const auto& [rule, each] : batch.literals) {
      literals.add(each.bytes, each.masks);
      literal_rules_.push_back(rule);
    }
    for (auto& [rule, facts] : batch.facts) {
      const auto before = static_cast<std::uint32_t>(facts_.capture_count);
      members_[rule].first_capture = before;
      facts_.capture_count += facts.capture_count;
      for (auto& [name, group] : facts.capture_names)
        facts_.capture_names.emplace_back(std::move(name), before + group);
      facts_.warnings.insert(facts_.warnings.end(), facts.warnings.begin(), facts.warnings.end());
    }
    nfa_states_ += batch.nfa_states;
    has_wide_count_ = has_wide_count_ || batch.has_wide_count;
    union_reads_bytes = union_reads_bytes || batch.has_raw_bytes;
    batch = {};
  }
  index_ = std::make_unique<const literal::KeywordSet>(std::move(literals), keyword_search_options(options()));
  for (std::uint32_t index = 0; index < members_.size(); ++index) {
    if (members_[index].rejected) continue;
    if (!members_[index].has_literals) without_literals_.push_back(index);
    if (!members_[index].regular) irregular_.push_back(index);
  }
  // One rule of bytes makes the union spell the classes of all the others in UTF-8.
  for (const Member& member : members_) {
    if (!union_reads_bytes || !can_unite()) break;
    if (member.rejected || !member.regular || !member.rule.syntax.unicode) continue;
    const syntax::Node root = parse_rule(member.rule, options()).root;
    nfa_states_ += automata::estimate_nfa_states(syntax::concat({root, syntax::literal("\xFF")}));
  }
}

const std::shared_ptr<const RuleProgram>& RuleSetProgram::program_of(std::size_t index) const {
  const Member& member = members_[index];
  return member.program.get([&]() -> std::shared_ptr<const RuleProgram> {
    if (!member.rejected) return compile_rule(member.rule, member_options_);
    return std::make_shared<RegexProgram>(syntax::chars({}), member_options_, RuleFacts());
  });
}

RegexProgram RuleSetProgram::unite(bool only_without_literals) const {
  syntax::ClassCache classes;
  std::vector<syntax::Node> choices;
  for (const Member& member : members_) {
    if (member.rejected || !member.regular || (only_without_literals && member.has_literals)) continue;
    choices.push_back(parse_rule(member.rule, options(), &classes).root);
  }
  syntax::Node any = choices.empty() ? syntax::chars({}) : syntax::alternation(std::move(choices));
  return {std::move(any), options(), {facts_.longest, facts_.unicode}};
}

const RegexProgram& RuleSetProgram::united() const {
  return united_.get([&] { return unite(false); });
}

const RegexProgram& RuleSetProgram::united_without_literals() const {
  return united_without_literals_.get([&] { return unite(true); });
}

std::optional<CutPattern> RuleSetProgram::pattern_for_cuts() const {
  if (!can_unite()) return std::nullopt;
  if (irregular_.empty()) return united().pattern_for_cuts();
  std::vector<syntax::Node> choices{united().automata().pattern()};
  bool sees_past_match_ends = false;
  for (const std::uint32_t rule : irregular_) {
    std::optional<CutPattern> each = program_of(rule)->pattern_for_cuts();
    if (!each) return std::nullopt;
    choices.push_back(std::move(each->root));
    sees_past_match_ends = sees_past_match_ends || each->sees_past_match_ends;
  }
  return CutPattern{syntax::alternation(std::move(choices)), true, sees_past_match_ends};
}

RuleSetPlan RuleSetProgram::plan() const {
  return plan_rule_set({.rule_count = members_.size(),
                        .literal_free_count = without_literals_.size(),
                        .irregular_count = irregular_.size(),
                        .can_unite = can_unite(),
                        .has_wide_count = has_wide_count_,
                        .index_cost = index_->cost()},
                       options());
}

std::string RuleSetProgram::explain() const {
  std::string text = "rules: " + std::to_string(members_.size()) + ", of which " +
                     std::to_string(without_literals_.size()) + " have no useful literal, and " +
                     std::to_string(irregular_.size()) + " have look-around or need PCRE2's confirmation\n";
  text += "dispatch: each rule runs on the lines that have its literals";
  if (index_->list().size() > 0) text += ", " + index_->list().describe() + ", found by " + index_->describe();
  const RuleSetPlan plan = this->plan();
  if (plan.screens_literal_free) text += "\nscreen: the rules without literals are first tried as one";
  if (!plan.unites) return text + '\n';
  if (plan.may_unite_bounds) {
    text += plan.starts_with_united_bounds ? "\nmatches: found by the union"
                                           : "\nmatches: found by each rule, or by the union once that costs less";
  }
  return text + "\nunion: where it costs less, the regular rules run as one pattern\n" + united().explain();
}

}  // namespace kleene::engine
