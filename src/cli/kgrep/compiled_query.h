// Every pattern that the flags for logs name, compiled.
#pragma once

#include <optional>

#include "cli/kgrep/diagnostics.h"
#include "cli/kgrep/settings.h"
#include "rules/compiled_rules.h"
#include "search/groups.h"
#include "search/query.h"
#include "search/record_cutter.h"

namespace kleene::cli::kgrep {

struct CompiledQuery {
  search::Query query;
  // The -e and -f patterns and then the rule sets, if any flag needs to tell them apart.
  std::optional<rules::CompiledRules> rules;
  std::optional<search::RecordRule> records;
  std::optional<search::Grouping> grouping;
  EncodingRisk encoding_risk;
};

// Reports every bad pattern and rule on stderr, and then gives nothing.
std::optional<CompiledQuery> compile_query(const Settings& settings);

}  // namespace kleene::cli::kgrep
