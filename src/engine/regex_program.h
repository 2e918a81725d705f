// A regular pattern. Its plan lists the ways to find candidates; automata check them and find the bounds.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "base/lazy.h"
#include "engine/plans.h"
#include "engine/program.h"
#include "scan/capturing_pattern.h"
#include "scan/match_reach.h"
#include "scan/regex_automata.h"

namespace kleene::engine {

class RegexProgram : public RuleProgram {
 public:
  // `pattern` is regular. It has the groups that `facts` counts.
  RegexProgram(syntax::Node pattern, const Options& options, RuleFacts facts);

  [[nodiscard]] std::unique_ptr<RuleSearcher> rule_searcher() const override;
  [[nodiscard]] std::string explain() const override;
  [[nodiscard]] std::optional<CutPattern> pattern_for_cuts() const override { return CutPattern{automata_.pattern()}; }

  [[nodiscard]] const scan::RegexAutomata& automata() const { return automata_; }
  [[nodiscard]] const RegexStartPlan& start_plan() const;
  // The class whose runs select lines, if that is the plan.
  [[nodiscard]] const scan::RepeatedClass* selecting_class() const;
  [[nodiscard]] const RegexPlan& plan() const;
  [[nodiscard]] const scan::CapturingPattern& capturing() const;
  [[nodiscard]] const BoundsPlan& bounds_plan() const;
  // For the candidates of the prefilter, or of the markers.
  [[nodiscard]] const scan::MatchReach& reach(RegexPlan::Method method) const;

 private:
  scan::RegexAutomata automata_;
  syntax::Node with_captures_;
  Lazy<RegexStartPlan> start_plan_;
  Lazy<RegexPlan> plan_;
  Lazy<scan::CapturingPattern> capturing_;
  Lazy<BoundsPlan> bounds_plan_;
  Lazy<scan::MatchReach> literal_reach_;
  Lazy<scan::MatchReach> marker_reach_;
};

}  // namespace kleene::engine
