// Finds the shortest string that proves a language infinite.
#pragma once

#include "algebra/options.h"
#include "algebra/questions.h"
#include "syntax/tree.h"

namespace kleene::algebra {

// Replaces a family of the language by one whose xyz is shortest, of all that have every x y...y z as a member. The
// search can be exponential, so it has a small budget: past that it returns false, and the family is the best so far.
bool shorten_family(const syntax::Node& language, const Options& options, Pumping& family);

}  // namespace kleene::algebra
