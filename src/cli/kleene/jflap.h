// Reads JFLAP's .jff files: finite automata, Mealy and Moore machines, and regular grammars.
#pragma once

#include <string>
#include <string_view>

#include "algebra/automaton.h"

namespace kleene::cli::toolbox {

bool looks_like_jflap(std::string_view text);
// Throws an Error of kind syntax, with the line.
algebra::Automaton read_jflap(std::string_view text, const std::string& file);

}  // namespace kleene::cli::toolbox
