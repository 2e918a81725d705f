// From a pattern to an automaton of the same whole strings. Past the budget, each throws an Error of kind limit.
#pragma once

#include "algebra/automaton.h"
#include "algebra/options.h"
#include "algebra/product.h"
#include "syntax/tree.h"

namespace kleene::algebra {

// The ε-NFA that the engine builds, by Thompson's construction. Intersections and complements appear as their minimal
// DFAs, and so does a whole pattern that has assertions.
Automaton thompson_automaton(const syntax::Node& pattern, const Options& options);

// The minimal DFA without its dead state, numbered breadth first by letter: equal languages give equal automata.
Automaton minimal_automaton(const syntax::Node& pattern, const Options& options);

// A trimmed automaton without ε, determinized only where a complement needs that.
Automaton guessing_automaton(const syntax::Node& pattern, const Options& options);

// Adds to `found` the edges of the product's states from `next` on, until `next` reaches `limit` or none is left.
void explore(Product& product, Automaton& found, StateId& next, std::size_t limit, const Options& options);

bool has_assertion(const syntax::Node& pattern);
// The same whole strings, by a tree that means the same within a larger one: it has no assertions.
syntax::Node self_contained(const syntax::Node& pattern, const Options& options);

}  // namespace kleene::algebra
