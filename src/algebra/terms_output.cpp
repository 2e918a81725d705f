// Turns a term into a regex with as few parentheses as it needs, or back into a syntax tree.
#include <utility>

#include "algebra/operations.h"
#include "algebra/terms.h"

namespace kleene::algebra {
namespace {

// From the loosest to the tightest.
enum class Binding : std::uint8_t { alternation, intersection, concat, repeat, atom };

Binding binding_of(const Term& term) {
  switch (term.kind) {
    case Term::Kind::alternation: return Binding::alternation;
    case Term::Kind::intersection: return Binding::intersection;
    case Term::Kind::concat:
    case Term::Kind::complement:
    case Term::Kind::assertion: return Binding::concat;
    case Term::Kind::repeat: return Binding::repeat;
    default: return Binding::atom;
  }
}

std::string spell_at(const Terms& terms, TermId term, Binding least) {
  const std::string text = terms.spell(term);
  return binding_of(terms[term]) < least ? "(" + text + ")" : text;
}

// With a count, or written out where that is no longer: aa+ rather than a{2,}.
std::string spell_power(const Terms& terms, TermId body, std::uint32_t min, std::uint32_t max) {
  const std::string atom = spell_at(terms, body, Binding::atom);
  const bool is_endless = max == syntax::unbounded;
  if (is_endless && min <= 1) return atom + (min == 0 ? '*' : '+');
  if (min == 0 && max == 1) return atom + '?';
  std::string counted = atom + '{' + std::to_string(min);
  if (max != min) counted += ',';
  if (max != min && !is_endless) counted += std::to_string(max);
  counted += '}';
  const std::size_t copies = is_endless ? min : max;
  if (copies * atom.size() > counted.size()) return counted;
  std::string written;
  for (std::size_t i = 0; i < copies; ++i) written.append(atom).append(i < min ? "" : "?");
  if (is_endless) written += '+';
  return written.size() <= counted.size() ? written : counted;
}

std::string spell_sequence(const Terms& terms, const TermList& parts) {
  std::string text;
  for (std::size_t at = 0; at < parts.size();) {
    std::uint32_t run = 1;
    const bool may_count = terms[parts[at]].kind == Term::Kind::chars;
    while (may_count && run < 1000 && at + run < parts.size() && parts[at + run] == parts[at]) ++run;
    text += run == 1 ? spell_at(terms, parts[at], Binding::concat) : spell_power(terms, parts[at], run, run);
    at += run;
  }
  return text;
}

}  // namespace

std::string Terms::spell(TermId term) const {
  const Term& found = terms_[term];
  switch (found.kind) {
    case Term::Kind::concat: return spell_sequence(*this, found.parts);
    case Term::Kind::repeat: return spell_power(*this, found.parts[0], found.min, found.max);
    case Term::Kind::complement: return spell_at(*this, found.parts[0], Binding::atom).insert(0, 1, '~');
    case Term::Kind::alternation:
    case Term::Kind::intersection: {
      const char sign = found.kind == Term::Kind::alternation ? '|' : '&';
      std::string text;
      for (const TermId part : found.parts) text.append(spell_at(*this, part, Binding::intersection)).push_back(sign);
      text.pop_back();
      return text;
    }
    default: return found.spelling;
  }
}

syntax::Node Terms::tree(TermId term) const {
  const Term& found = terms_[term];
  std::vector<syntax::Node> parts;
  parts.reserve(found.parts.size());
  for (const TermId part : found.parts) parts.push_back(tree(part));
  switch (found.kind) {
    case Term::Kind::empty: break;
    case Term::Kind::chars: return syntax::chars(found.set);
    case Term::Kind::assertion: return syntax::assertion(static_cast<syntax::Assertion>(found.min), found.max != 0);
    case Term::Kind::concat: return syntax::concat(std::move(parts));
    case Term::Kind::alternation: return syntax::alternation(std::move(parts));
    case Term::Kind::repeat: return syntax::repeat(std::move(parts[0]), found.min, found.max);
    case Term::Kind::intersection: return intersection_of(std::move(parts));
    case Term::Kind::complement: return complement_of(std::move(parts[0]));
  }
  return {};
}

}  // namespace kleene::algebra
