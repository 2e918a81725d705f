#include "engine/parsed_rule.h"

#include <string>
#include <utility>

#include "algebra/lower.h"
#include "automata/nfa.h"
#include "kleene/error.h"

namespace kleene::engine {
namespace {

syntax::Node between(syntax::Node before, syntax::Node middle, syntax::Node after) {
  std::vector<syntax::Node> parts;
  for (syntax::Node* part : {&before, &middle, &after}) parts.push_back(std::move(*part));
  return syntax::concat(std::move(parts));
}

syntax::Node with_boundaries(syntax::Node root, const syntax::Options& syntax, const Options& options) {
  using enum syntax::Assertion;
  using syntax::assertion;
  if (options.whole_lines) {
    const bool multiline = options.lines.multiline;
    return between(assertion(multiline ? line_start : text_start), std::move(root),
                   assertion(multiline ? line_end : text_end));
  }
  if (!options.whole_words) return root;
  const bool unicode = syntax.unicode && !syntax.ascii_classes;
  return between(assertion(no_word_before, unicode), std::move(root), assertion(no_word_after, unicode));
}

}  // namespace

bool prefers_longest(syntax::Dialect dialect) {
  return dialect != syntax::Dialect::standard && dialect != syntax::Dialect::perl;
}

syntax::Node ParsedRule::regular_superset(const Options& options) const {
  if (regular) return root;
  syntax::Node superset = syntax::approximate(root);
  return automata::estimate_nfa_states(superset) <= options.max_nfa_states ? std::move(superset) : syntax::Node();
}

ParsedRule parse_rule(const Rule& rule, const Options& options, syntax::ClassCache* cache) {
  syntax::Parsed parsed = syntax::parse(rule.text, rule.syntax, cache);
  if (rule.syntax.dialect == syntax::Dialect::algebra) parsed.root = algebra::lower(parsed.root, rule.syntax.unicode);
  const bool regular = syntax::is_regular(parsed.root);
  if (regular && automata::estimate_nfa_states(parsed.root) > options.max_nfa_states) {
    throw Error(Error::Kind::limit,
                "the pattern is too big: it needs over " + std::to_string(options.max_nfa_states) + " NFA states");
  }
  return {with_boundaries(std::move(parsed.root), rule.syntax, options),
          regular,
          {prefers_longest(rule.syntax.dialect), rule.syntax.unicode, parsed.capture_count,
           std::move(parsed.capture_names), std::move(parsed.warnings)}};
}

}  // namespace kleene::engine
