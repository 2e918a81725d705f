// Writes a language as a short regex. Every result has been parsed back and proved equivalent; if that proof or the
// regex outgrows its limit, an Error of kind limit is thrown.
#pragma once

#include <cstdint>
#include <string>

#include "algebra/automaton.h"
#include "algebra/options.h"
#include "syntax/tree.h"

namespace kleene::algebra {

// Applies the algebraic identities, and drops each part that the rest absorbs. The result need not be the shortest.
std::string simplify(const syntax::Node& pattern, const Options& options);

// The same, but without intersection, complement or assertions.
std::string plain_regex_of(const syntax::Node& language, const Options& options);

enum class Method : std::uint8_t { elimination, kleene };

std::string regex_of(const Automaton& automaton, Method method, const Options& options);

}  // namespace kleene::algebra
