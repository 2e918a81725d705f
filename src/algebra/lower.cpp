#include "algebra/lower.h"

#include <algorithm>

#include "algebra/construction.h"

namespace kleene::algebra {
namespace {

// Whether the tree names a CR as something to match, and not as something to avoid.
bool asks_for_cr(const syntax::Node& node, bool negated) {
  if (!negated && (node.explicit_cr || node.text.find('\r') != std::string::npos)) return true;
  const bool negates_children = negated != (node.kind == syntax::Node::Kind::complement);
  return std::any_of(node.children.begin(), node.children.end(),
                     [&](const syntax::Node& child) { return asks_for_cr(child, negates_children); });
}

void lower_in_place(syntax::Node& node, const Options& options) {
  if (node.kind != syntax::Node::Kind::intersection && node.kind != syntax::Node::Kind::complement) {
    for (syntax::Node& child : node.children) lower_in_place(child, options);
    return;
  }
  if (has_assertion(node)) {
    throw Error(Error::Kind::syntax,
                "an anchor or a word boundary cannot stand under & or ~ here; move it outside, as in ^(A&B)$");
  }
  if (!syntax::is_regular(node)) {
    throw Error(Error::Kind::syntax, "a back-reference or look-around cannot stand under & or ~");
  }
  const bool explicit_cr = asks_for_cr(node, false);
  node = tree_of(minimal_automaton(node, options), options);
  node.explicit_cr = explicit_cr;
}

}  // namespace

syntax::Node lower(const syntax::Node& root, const Options& options) {
  syntax::Node result = root;
  lower_in_place(result, options);
  return result;
}

syntax::Node lower(const syntax::Node& root, bool unicode) {
  return lower(root,
               Options{.alphabet = unicode ? CharSet::all_chars() : CharSet::between(0, 0xFF), .unicode = unicode});
}

}  // namespace kleene::algebra
