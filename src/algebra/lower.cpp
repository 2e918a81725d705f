#include "algebra/lower.h"

#include "algebra/construction.h"

namespace kleene::algebra {
namespace {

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
  node = tree_of(minimal_automaton(node, options), options);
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
