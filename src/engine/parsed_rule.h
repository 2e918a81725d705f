// One rule as a tree, with -w and -x applied and its size checked.
#pragma once

#include "engine/options.h"
#include "engine/program.h"
#include "syntax/parse.h"

namespace kleene::engine {

struct ParsedRule {
  syntax::Node root;
  bool regular = true;
  RuleFacts facts;

  // `root` itself if that is regular.
  [[nodiscard]] syntax::Node regular_superset(const Options& options) const;
};

// Throws an Error of kind syntax or limit.
ParsedRule parse_rule(const Rule& rule, const Options& options, syntax::ClassCache* cache = nullptr);

bool prefers_longest(syntax::Dialect dialect);

}  // namespace kleene::engine
