// The way from an ε-NFA to its minimal DFA as a textbook shows it, with the working kept.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "algebra/automaton.h"

namespace kleene::algebra {

// Unlike the engine's, these sets are whole ε-closures, and so match a construction done by hand.
struct Subsets {
  Automaton dfa;               // its states are A, B, C ...; the empty set is left out
  std::vector<StateSet> sets;  // for each of them
};

Subsets subset_construction(const Automaton& nfa, const Options& options);

// Adds a dead state, if any state lacks a move on some letter of the alphabet.
Automaton completed(Automaton automaton, const CharSet& alphabet);

// As {q0,q2}, or ∅.
std::string spell_states(const Automaton& automaton, const StateSet& states);

inline constexpr std::size_t max_explained_states = 100;

// Tables for people to read. The last throws an Error of kind limit past `max_explained_states`.
std::string explain_closures(const Automaton& nfa);
std::string explain_subsets(const Automaton& nfa, const Subsets& subsets);
std::string explain_minimization(const Automaton& dfa, const Automaton& minimal);

}  // namespace kleene::algebra
