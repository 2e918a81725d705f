// A regular pattern. Its plan lists the ways to find candidates; automata check them and find the bounds.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/lazy.h"
#include "engine/marker_program.h"
#include "engine/match_bytes.h"
#include "engine/program.h"
#include "engine/regex_automata.h"
#include "literal/keyword_set.h"

namespace kleene::engine {

struct RegexPlan {
  enum class Method : std::uint8_t { prefilter, bit_parallel, lanes, single_lane };

  std::vector<Method> methods;  // the cheapest first
  std::vector<double> costs;    // of each, in cycles for each byte
  std::unique_ptr<const literal::KeywordSet> prefilter;
  std::optional<MarkerProgram> markers;
  MatchBytes match_bytes;
  // So much text goes to the markers first. On ASCII they need no automaton, and building one would take longer.
  std::size_t bit_parallel_start = 0;
};

class RegexProgram : public RuleProgram {
 public:
  // `pattern` is regular. It has the groups that `facts` counts.
  RegexProgram(syntax::Node pattern, const Options& options, RuleFacts facts);

  [[nodiscard]] std::unique_ptr<RuleSearcher> rule_searcher() const override;
  [[nodiscard]] std::string explain() const override;

  [[nodiscard]] const RegexAutomata& automata() const { return automata_; }
  [[nodiscard]] const RegexPlan& plan() const;
  [[nodiscard]] const automata::Nfa& capturing_nfa() const;

 private:
  RegexAutomata automata_;
  syntax::Node with_captures_;
  Lazy<RegexPlan> plan_;
  Lazy<automata::Nfa> capturing_nfa_;
};

}  // namespace kleene::engine
