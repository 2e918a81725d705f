// Ranks characters by how well they read, so that examples and witnesses are made of plain letters where they can be.
#pragma once

#include <cstdint>
#include <vector>

#include "base/char_set.h"

namespace kleene::algebra {

// Letters, numbers, punctuation and symbols that leave a mark.
const CharSet& visible_chars();

// The member that reads best in an example, and its rank among all characters, the best being the least.
char32_t most_readable(const CharSet& set);
std::uint32_t readability_rank(char32_t letter);
// All characters, in tiers of falling readability.
const std::vector<CharSet>& readability_tiers();

}  // namespace kleene::algebra
