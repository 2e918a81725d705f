// The meaning of a syntax tree, spelled out with no automaton and no care for speed.
#pragma once

#include "differential/comparison.h"

namespace kleene::differential {

// For any rules without back-references or opaque parts. It gives up on the few texts that take it too long.
Oracle naive_oracle(const Query& query);

// Engines differ on which match they prefer when a repeat's body can be empty, though not on which lines match.
bool repeats_empty(const syntax::Node& node);

}  // namespace kleene::differential
