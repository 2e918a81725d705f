// The two classic ways from an automaton to a regex. Both throw an Error of kind limit when the regex grows too long.
#pragma once

#include "algebra/automaton.h"
#include "algebra/terms.h"

namespace kleene::algebra {

// Removes the states one by one, always the one that lengthens the labels least.
TermId eliminate_states(Terms& terms, const Automaton& automaton);

inline constexpr std::size_t max_kleene_states = 200;

// Kleene's R(i,j,k): the paths from i to j that pass through no state above k.
TermId kleene_construction(Terms& terms, const Automaton& automaton);

}  // namespace kleene::algebra
