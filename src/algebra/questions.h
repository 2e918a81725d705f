// Decides questions about languages, with a string to prove the answer. The search is lazy: it ends at the first
// witness, and determinizes no more than it must. Past the budget, it throws an Error of kind limit.
#pragma once

#include <optional>
#include <string>

#include "algebra/options.h"
#include "syntax/tree.h"

namespace kleene::algebra {

// A shortest member, of readable letters where it has a choice; nothing if the language is empty.
std::optional<std::string> shortest_member(const syntax::Node& language, const Options& options);
// A shortest member of `left` that `right` lacks; nothing if `left` is a subset.
std::optional<std::string> shortest_outside(const syntax::Node& left, const syntax::Node& right,
                                            const Options& options);
// A shortest string that just one of the two has; nothing if they are equal.
std::optional<std::string> shortest_difference(const syntax::Node& left, const syntax::Node& right,
                                               const Options& options);

bool is_member(const syntax::Node& language, const std::string& text, const Options& options);

// x y...y z is a member for any number of y, and y is not empty.
struct Pumping {
  std::string x;
  std::string y;
  std::string z;
};

// Nothing if the language is finite.
std::optional<Pumping> endless_family(const syntax::Node& language, const Options& options);

}  // namespace kleene::algebra
