// How the process ends.
#pragma once

#include "cli/kgrep/settings.h"

namespace kleene::cli::kgrep {

// For when all output is written. The system frees a large automaton faster than destructors would, and the next
// program of a pipeline is not kept waiting even for that.
[[noreturn]] void end_at_once(const Settings& settings, int status);

}  // namespace kleene::cli::kgrep
