// Many rules. They run either as one automaton, which suits anchored rules that share their starts, or each behind its
// own literals, which never explodes. A search keeps to whichever costs less on its text.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/lazy.h"
#include "engine/options.h"
#include "engine/plans.h"
#include "engine/regex_program.h"
#include "literal/keyword_set.h"

namespace kleene::engine {

class RuleSetProgram : public Program {
 public:
  struct Member {
    Rule rule;
    std::uint32_t first_capture = 0;  // how many groups the rules before it have
    bool regular = true;
    bool rejected = false;
    bool has_literals = false;
    bool is_plain_literal = false;  // an occurrence of its literal is a match
    Lazy<std::shared_ptr<const RuleProgram>> program;
  };

  // Bad rules are thrown or listed, as Pattern's constructor says.
  RuleSetProgram(std::span<const Rule> rules, const Options& options, std::vector<RuleError>* rejected);

  [[nodiscard]] std::unique_ptr<Searcher> searcher() const override;
  [[nodiscard]] std::string explain() const override;
  [[nodiscard]] std::size_t rule_count() const override { return members_.size(); }
  [[nodiscard]] std::shared_ptr<const Program> rule(std::size_t index) const override { return program_of(index); }
  [[nodiscard]] std::optional<CutPattern> pattern_for_cuts() const override;

  [[nodiscard]] const Member& member(std::size_t index) const { return members_[index]; }
  [[nodiscard]] const std::shared_ptr<const RuleProgram>& program_of(std::size_t index) const;

  // The rules' required literals, and the rule of each.
  [[nodiscard]] const literal::KeywordSet& index() const { return *index_; }
  [[nodiscard]] std::uint32_t rule_of_literal(std::uint32_t id) const { return literal_rules_[id]; }
  [[nodiscard]] const std::vector<std::uint32_t>& without_literals() const { return without_literals_; }
  [[nodiscard]] const std::vector<std::uint32_t>& irregular() const { return irregular_; }

  [[nodiscard]] RuleSetPlan plan() const;

  // All the regular rules as one, if `can_unite`; and those of them that have no literals.
  [[nodiscard]] bool can_unite() const { return nfa_states_ <= std::min(options().max_nfa_states, max_united_states); }
  [[nodiscard]] const RegexProgram& united() const;
  [[nodiscard]] const RegexProgram& united_without_literals() const;

 private:
  static constexpr std::size_t max_united_states = 1'000'000;
  struct Batch;

  void copy_rules(std::span<const Rule> rules);
  void analyse(std::size_t index, Batch& batch);
  void gather(std::vector<Batch>& batches, std::vector<RuleError>* rejected);
  [[nodiscard]] RegexProgram unite(bool only_without_literals) const;

  std::string texts_;
  std::vector<std::unique_ptr<const syntax::Definitions>> definitions_;
  std::vector<Member> members_;
  Options member_options_;
  std::size_t nfa_states_ = 0;
  bool has_wide_count_ = false;
  std::unique_ptr<const literal::KeywordSet> index_;
  std::vector<std::uint32_t> literal_rules_;
  std::vector<std::uint32_t> without_literals_;
  std::vector<std::uint32_t> irregular_;
  Lazy<RegexProgram> united_;
  Lazy<RegexProgram> united_without_literals_;
};

}  // namespace kleene::engine
