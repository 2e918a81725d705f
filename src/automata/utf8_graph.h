// Spells a set of characters in UTF-8 bytes, for patterns that mix characters with raw bytes.
#pragma once

#include "base/char_set.h"
#include "syntax/tree.h"

namespace kleene::automata {

// The smallest deterministic graph over bytes that accepts the encodings of the set's members.
syntax::Graph utf8_graph(const CharSet& chars);

}  // namespace kleene::automata
