// Runs a fail2ban filter as fail2ban does, with a rule for each failregex. The time is cut out of the line; the
// prefregex, if there is one, picks out the content; and the first failregex that matches that holds, unless an
// ignoreregex matches too.
//
// Each line is judged by itself. A failure whose host is on another line is found all the same, but one that is a
// failure only because of another line is not; a filter that has such failures gets a warning.
#pragma once

#include <string>
#include <string_view>

#include "rules/rule_set.h"

namespace kleene::rules {

// `text` is that of the file at `path`, beside which its includes are sought. A failregex that cannot be run gets a
// warning, and is left out.
void parse_fail2ban_filter(std::string_view text, const std::string& path, std::string_view options, RuleSet& set);

}  // namespace kleene::rules
