// A pattern that is regular but for its look-around. An ordinary regular program passes the lines that may match, and a
// tagged DFA, which can follow look-around, has the last word. Nothing backtracks.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "base/lazy.h"
#include "engine/parsed_rule.h"
#include "engine/program.h"
#include "engine/regex_program.h"
#include "scan/capturing_pattern.h"

namespace kleene::engine {

class LookAroundProgram : public RuleProgram {
 public:
  // The rule does not backtrack.
  LookAroundProgram(const ParsedRule& parsed, const Options& options);

  [[nodiscard]] std::unique_ptr<RuleSearcher> rule_searcher() const override;
  [[nodiscard]] std::string explain() const override;
  [[nodiscard]] std::optional<CutPattern> pattern_for_cuts() const override;

 private:
  class Finder;
  struct Filter {
    RegexProgram program;  // its matches have other bounds, but lie in every subject that has a true match
    bool is_exact;         // and in no other
  };

  [[nodiscard]] const Filter& filter() const;
  [[nodiscard]] const scan::CapturingPattern& pattern() const;
  // A regular program with literals, that has a match wherever a true one starts. Null if none is worth following.
  [[nodiscard]] const RegexProgram* guide() const;

  syntax::Node root_;
  Lazy<Filter> filter_;
  Lazy<std::unique_ptr<const RegexProgram>> guide_;
  Lazy<scan::CapturingPattern> pattern_;
};

}  // namespace kleene::engine
