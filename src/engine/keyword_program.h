// A list of plain strings. It needs no automaton: a keyword's occurrence is the match.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "engine/plans.h"
#include "engine/program.h"
#include "literal/keyword_core.h"
#include "literal/keyword_set.h"
#include "literal/line_set.h"

namespace kleene::engine {

class KeywordProgram : public Program {
 public:
  KeywordProgram(KeywordPlan plan, const Options& options);

  [[nodiscard]] std::unique_ptr<Searcher> searcher() const override;
  [[nodiscard]] std::string explain() const override;
  [[nodiscard]] std::size_t rule_count() const override { return keywords_.list().size(); }
  [[nodiscard]] std::shared_ptr<const Program> rule(std::size_t index) const override;
  [[nodiscard]] std::optional<CutPattern> pattern_for_cuts() const override;

 private:
  class Finder;
  [[nodiscard]] Rule rule_of(std::size_t index) const;

  syntax::Options syntax_;
  Folding folding_;
  ThirdCases third_cases_;
  std::optional<literal::KeywordCore> core_;
  literal::KeywordSet keywords_;
  std::optional<literal::LineSet> whole_lines_;
};

}  // namespace kleene::engine
