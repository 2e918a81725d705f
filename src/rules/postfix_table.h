// Reads the two table formats of Postfix's regexp_table(5) and pcre_table(5). What Postfix would skip is an error
// here, and what it would accept with a warning is a warning.
#pragma once

#include <string>
#include <string_view>

#include "rules/rule_set.h"

namespace kleene::rules {

void parse_postfix_table(std::string_view text, Format format, const std::string& file, RuleSet& set);

}  // namespace kleene::rules
