#include "records/outline.h"

#include <algorithm>
#include <string>
#include <string_view>

#include "automata/nfa.h"
#include "engine/parsed_rule.h"
#include "literal/pieces.h"
#include "syntax/atoms.h"

namespace kleene::records {
namespace {

// A longer list costs about as much to filter by as to match, and passes much of the text.
constexpr std::size_t max_filter_rules = 256;

bool reads_bytes(const engine::ParsedRule& parsed) {
  return !parsed.facts.unicode || automata::has_raw_bytes(parsed.root);
}

bool has_assertion(const syntax::Node& root) {
  return syntax::any_node(root, [](const syntax::Node& node) { return node.kind == syntax::Node::Kind::assertion; });
}

}  // namespace

std::optional<std::vector<literal::Literal>> filter_literals(const Alternatives& pattern) {
  if (!pattern.is_plain || pattern.rules.empty() || pattern.rules.size() > max_filter_rules) return std::nullopt;
  const engine::Options& options = pattern.options;
  const literal::Cuts cuts = pattern.rules.size() == 1 ? literal::Cuts::rarest : literal::Cuts::even;
  std::vector<literal::Literal> all;
  for (const engine::Rule& rule : pattern.rules) {
    const engine::ParsedRule parsed = engine::parse_rule(rule, options);
    const auto required = literal::required_pieces(parsed.regular_superset(options), options.edits.count,
                                                   reads_bytes(parsed), options.lines, cuts);
    if (!required) return std::nullopt;
    all.insert(all.end(), required->literals.begin(), required->literals.end());
  }
  if (all.empty()) return std::nullopt;
  return all;
}

Reach reach_of(std::span<const Alternatives> patterns) {
  // Past this many characters, working in parts would save nothing.
  constexpr std::size_t max_length = std::size_t{1} << 24;
  constexpr Reach unknown{.bytes = Reach::endless, .sees_edges = true, .may_be_empty = true};
  Reach reach;
  std::string scratch;
  for (const Alternatives& pattern : patterns) {
    const engine::Options& options = pattern.options;
    if (!pattern.is_plain) return unknown;
    for (const engine::Rule& rule : pattern.rules) {
      syntax::LengthRange length{rule.text.size(), rule.text.size()};
      if (options.whole_words || options.whole_lines || !syntax::as_keyword(rule.text, rule.syntax, scratch)) {
        const engine::ParsedRule parsed = engine::parse_rule(rule, options);
        length = syntax::match_length(parsed.root, true);
        length.least = syntax::match_length(parsed.root, reads_bytes(parsed)).least;
        reach.sees_edges |= has_assertion(parsed.root);
      }
      if (length.most > max_length) return unknown;
      reach.bytes = std::max(reach.bytes, (length.most + options.edits.count + 2) * Reach::bytes_per_character);
      reach.may_be_empty |= length.least <= (options.edits.substitutions_only ? 0 : options.edits.count);
    }
  }
  return reach;
}

bool is_written_as_rna(std::span<const Alternatives> patterns) {
  const auto has = [&](std::string_view letters) {
    const auto has_one = [&](std::string_view text) { return text.find_first_of(letters) != std::string_view::npos; };
    return std::ranges::any_of(patterns, [&](const Alternatives& pattern) {
      return pattern.motifs.empty() ? std::ranges::any_of(pattern.rules, has_one, &engine::Rule::text)
                                    : std::ranges::any_of(pattern.motifs, has_one);
    });
  };
  return has("Uu") && !has("Tt");
}

}  // namespace kleene::records
