// Runs a search that uses any of the flags for logs, by lines, records or groups.
#pragma once

#include "cli/kgrep/settings.h"

namespace kleene::cli::kgrep {

// Gives the exit status.
int run_log_search(Settings& settings);

}  // namespace kleene::cli::kgrep
