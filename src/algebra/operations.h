// The closure operations. Operands and results are syntax trees that are matched against whole strings. Union is
// syntax::alternation. An operation that needs an automaton throws an Error of kind limit past the budget.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "algebra/options.h"
#include "syntax/tree.h"

namespace kleene::algebra {

// These build nothing until a question is asked of the result.
syntax::Node intersection_of(std::vector<syntax::Node> parts);
syntax::Node complement_of(syntax::Node language);
syntax::Node difference_of(syntax::Node left, syntax::Node right);

syntax::Node concatenation_of(const std::vector<syntax::Node>& parts, const Options& options);
syntax::Node star_of(const syntax::Node& language, const Options& options);
syntax::Node reversal_of(const syntax::Node& language, const Options& options);

// What each letter becomes. The letters that it does not name stay as they are.
using Homomorphism = std::map<char32_t, std::string>;

// The options for the side of the images: their letters join the alphabet.
Options image_options(const Homomorphism& images, Options options);
syntax::Node image_of(const syntax::Node& language, const Homomorphism& images, const Options& options);
// The strings whose images are in the language, which is read under image_options.
syntax::Node preimage_of(const syntax::Node& language, const Homomorphism& images, const Options& options);

// The strings that some member of `ends` completes to a member of `language`: after them, and before them.
syntax::Node right_quotient_of(const syntax::Node& language, const syntax::Node& ends, const Options& options);
syntax::Node left_quotient_of(const syntax::Node& language, const syntax::Node& ends, const Options& options);

syntax::Node prefixes_of(const syntax::Node& language, const Options& options);
syntax::Node suffixes_of(const syntax::Node& language, const Options& options);
// The members that no other member extends.
syntax::Node maximal_strings_of(const syntax::Node& language, const Options& options);
// c* for each first letter c of a member.
syntax::Node first_char_runs_of(const syntax::Node& language, const Options& options);

}  // namespace kleene::algebra
