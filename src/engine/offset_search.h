// Answers questions about one place in a text: the next match from an offset, and which rule made a match.
//
// A Matcher's fast paths take whole lines, and cost something to start. These questions come in the middle of a line,
// and often of a short one. So they go straight to a tagged DFA of all the rules, or if a rule backtracks, to each rule
// alone.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "base/lazy.h"
#include "engine/matcher.h"
#include "engine/options.h"
#include "engine/program.h"
#include "scan/group_finder.h"

namespace kleene::engine {

// Shared by threads.
class OffsetPattern {
 public:
  // The rules have compiled with these options before, and share one syntax. Their texts must outlive this.
  OffsetPattern(std::vector<Rule> rules, const Options& options);

 private:
  friend class OffsetFinder;
  [[nodiscard]] const RuleProgram& program_of(std::size_t rule) const;
  [[nodiscard]] const scan::CapturingPattern& united() const;

  std::vector<Rule> rules_;
  Options options_;
  RuleFacts facts_;  // the groups are counted only for a lone rule
  bool is_regular_ = true;
  bool backtracks_ = false;
  syntax::Node root_;
  Lazy<scan::CapturingPattern> united_;
  std::vector<Lazy<std::shared_ptr<const RuleProgram>>> programs_;
};

class OffsetFinder {
 public:
  // The pattern must outlive this.
  explicit OffsetFinder(const OffsetPattern& pattern) : pattern_(pattern) {}

  // The leftmost match that starts at `from` or later. The text is as a Matcher takes it.
  std::optional<Span> find(std::string_view text, std::size_t from);
  // True if `find` runs a tagged DFA of a lone rule, which finds the groups as it goes.
  [[nodiscard]] bool finds_groups() const { return finds_groups_; }
  // Those of the match that `find` just gave, as Matcher::captures gives them. Only if `finds_groups`.
  void groups_of_last(Span match, std::vector<Span>& groups);

  // The first rule that can match just these bytes. `matcher` runs the same rules.
  std::optional<std::size_t> rule_of(Matcher& matcher, std::string_view text, Span match);

 private:
  RuleSearcher& searcher_of(std::size_t rule);
  std::optional<Span> find_by_each_rule(std::string_view text, std::size_t from, std::size_t end);

  const OffsetPattern& pattern_;
  bool finds_groups_ = pattern_.rules_.size() == 1 && !pattern_.backtracks_;
  std::unique_ptr<scan::GroupFinder> united_;
  std::unordered_map<std::size_t, std::unique_ptr<RuleSearcher>> searchers_;
  std::vector<std::uint32_t> candidates_;
  std::vector<Span> groups_;
};

}  // namespace kleene::engine
