// The combinations of flags for logs that have no meaning, or no exact one.
#pragma once

#include "cli/kgrep/settings.h"

namespace kleene::cli::kgrep {

// Throws an Error of kind usage that names the flags and the reason.
void refuse_conflicts(const Settings& settings);

}  // namespace kleene::cli::kgrep
