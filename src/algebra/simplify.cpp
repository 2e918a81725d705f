#include "algebra/simplify.h"

#include <algorithm>
#include <stdexcept>
#include <unordered_map>
#include <utility>

#include "algebra/construction.h"
#include "algebra/elimination.h"
#include "algebra/lower.h"
#include "algebra/questions.h"
#include "algebra/terms.h"
#include "syntax/parse.h"

namespace kleene::algebra {
namespace {

// Gives false if the work ran into a limit.
template <typename Work>
bool within_limits(const Work& work) {
  try {
    work();
    return true;
  } catch (const Error& error) {
    if (error.kind() != Error::Kind::limit) throw;
    return false;
  }
}

// Beyond the identities that Terms applies, it guesses: it tries each small cut in a term, and keeps those that an
// equivalence check allows. Absorption, x*[xy]* = [xy]*, and denesting, x*(yx*)* = (x|y)*, both come of that.
class Simplifier {
 public:
  Simplifier(Terms& terms, const Options& options) : terms_(terms), options_(options), trial_(options) {
    trial_.max_states = std::min<std::size_t>(options.max_states, 1000);
  }

  TermId term_of(const syntax::Node& node) {
    using Kind = syntax::Node::Kind;
    TermList parts;
    for (const syntax::Node& child : node.children) parts.push_back(term_of(child));
    switch (node.kind) {
      case Kind::empty: return Terms::epsilon;
      case Kind::literal:
        for (const CharSet& letter : classes_of(node.text)) parts.push_back(terms_.chars(letter & options_.alphabet));
        return terms_.concat(parts);
      case Kind::chars:
      case Kind::bytes: return terms_.chars(node.set & options_.alphabet);
      case Kind::assertion: return terms_.assertion(node.assertion, node.unicode_words);
      case Kind::concat:
      case Kind::capture: return terms_.concat(parts);
      case Kind::alternation: return terms_.alternation(parts);
      case Kind::repeat: return terms_.repeat(parts[0], node.min, node.max);
      case Kind::graph: return term_of_graph(node);
      case Kind::intersection: return terms_.intersection(parts);
      case Kind::complement: return terms_.complement(parts[0]);
      default: throw Error(Error::Kind::syntax, "the pattern is not regular");
    }
  }

  TermId shorten(TermId term) {
    if (const auto known = shortened_.find(term); known != shortened_.end()) return known->second;
    TermList parts = terms_[term].parts;
    for (TermId& part : parts) part = shorten(part);
    TermId best = terms_.rebuild(term, parts);
    const Term::Kind kind = terms_[best].kind;
    if (kind == Term::Kind::intersection || kind == Term::Kind::complement) best = shorter_by_dfa(best);
    for (TermId cut = first_good_cut(best); cut != best; cut = first_good_cut(best)) best = cut;
    return shortened_[term] = best;
  }

  // The minimal DFA of the language, or of its reversal, may give a shorter regex than any rewriting does.
  TermId shorter_by_dfa(TermId term) {
    if (terms_[term].has_assertion) return term;
    for (const TermId candidate : terms_by_dfa(terms_.tree(term))) {
      if (terms_[candidate].length < terms_[term].length) term = candidate;
    }
    return term;
  }

 private:
  static constexpr std::size_t cut_depth = 3;
  static constexpr std::size_t max_cut_length = 1000;  // of a term that is worth cutting
  static constexpr std::size_t check_overhead = 40;

  TermList terms_by_dfa(const syntax::Node& language) {
    TermList found;
    const auto attempt = [&](const auto& automaton) {
      within_limits([&] { found.push_back(eliminate_states(terms_, automaton())); });
    };
    attempt([&] { return minimal_automaton(language, trial_); });
    attempt([&] {
      return reversed(minimal_automaton(tree_of(reversed(guessing_automaton(language, trial_)), trial_), trial_));
    });
    for (TermId& term : found) term = terms_[term].length < max_cut_length ? shorten(term) : term;
    return found;
  }

  TermId term_of_graph(const syntax::Node& node) {
    TermList found = terms_by_dfa(node);
    const Automaton automaton = restricted(automaton_of(*node.graph), options_.alphabet);
    if (found.empty()) return eliminate_states(terms_, automaton);
    within_limits([&] { found.push_back(shorten(eliminate_states(terms_, automaton))); });
    return *std::min_element(found.begin(), found.end(),
                             [&](TermId a, TermId b) { return terms_[a].length < terms_[b].length; });
  }

  void add_own_cuts(TermId id, TermList& cuts) {
    const Term& term = terms_[id];
    if (term.kind == Term::Kind::repeat) {
      cuts.insert(cuts.end(), {terms_.repeat(term.parts[0], term.min, term.min), term.parts[0]});
      cuts.push_back(terms_.star(term.parts[0]));
      if (term.min > 0) cuts.push_back(terms_.repeat(term.parts[0], term.min, syntax::unbounded));
    }
    if (term.kind == Term::Kind::alternation || term.kind == Term::Kind::intersection) {
      for (std::size_t i = 0; i < term.parts.size(); ++i) {
        TermList rest = term.parts;
        rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(i));
        cuts.push_back(terms_.rebuild(id, rest));
      }
    }
    for (std::size_t i = 1; term.kind == Term::Kind::concat && i < term.parts.size(); ++i) {
      if (!terms_[term.parts[i - 1]].nullable || !terms_[term.parts[i]].nullable) continue;
      TermList joined = term.parts;
      joined[i - 1] = terms_.star(terms_.alternation({joined[i - 1], joined[i]}));
      joined[i] = Terms::epsilon;
      cuts.push_back(terms_.concat(joined));
    }
  }

  TermList cuts_of(TermId term, std::size_t depth) {
    TermList cuts;
    add_own_cuts(term, cuts);
    const TermList& parts = terms_[term].parts;
    for (std::size_t i = 0; depth > 0 && i < parts.size(); ++i) {
      TermList changed = parts;
      for (const TermId cut : cuts_of(parts[i], depth - 1)) {
        changed[i] = cut;
        cuts.push_back(terms_.rebuild(term, changed));
      }
    }
    return cuts;
  }

  // The term itself if there is none. What holds for whole strings may not hold beside an assertion.
  TermId first_good_cut(TermId term) {
    const std::size_t length = terms_[term].length;
    if (terms_[term].has_assertion || length > max_cut_length || fuel_ < length + check_overhead) return term;
    const syntax::Node original = terms_.tree(term);
    for (const TermId cut : cuts_of(term, cut_depth)) {
      if (terms_[cut].length >= length) continue;
      if (fuel_ < length + check_overhead) break;
      fuel_ -= length + check_overhead;
      bool is_same = false;
      if (!within_limits([&] { is_same = !shortest_difference(original, terms_.tree(cut), trial_); })) fuel_ /= 2;
      if (is_same) return cut;
    }
    return term;
  }

  Terms& terms_;
  const Options& options_;
  Options trial_;
  std::unordered_map<TermId, TermId> shortened_;
  std::size_t fuel_ = 300'000;  // for the checks, in bytes of regex
};

std::string checked_spelling(const Terms& terms, TermId term, const syntax::Node& language, const Options& options) {
  std::string regex = terms.spell(term);
  if (shortest_difference(syntax::parse(regex, {.dialect = syntax::Dialect::algebra}).root, language, options)) {
    throw std::logic_error("the regex that was found is not equivalent: " + regex);
  }
  return regex;
}

}  // namespace

std::string simplify(const syntax::Node& pattern, const Options& options) {
  Terms terms;
  Simplifier simplifier(terms, options);
  const TermId shortened = simplifier.shorten(simplifier.term_of(pattern));
  return checked_spelling(terms, simplifier.shorter_by_dfa(shortened), pattern, options);
}

std::string plain_regex_of(const syntax::Node& language, const Options& options) {
  return simplify(lower(self_contained(language, options), options), options);
}

std::string regex_of(const Automaton& automaton, Method method, const Options& options) {
  Terms terms;
  const TermId raw = (method == Method::kleene ? kleene_construction : eliminate_states)(terms, automaton);
  return checked_spelling(terms, Simplifier(terms, options).shorten(raw), tree_of(automaton, options), options);
}

}  // namespace kleene::algebra
