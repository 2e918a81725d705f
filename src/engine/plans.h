// The planner's decisions, as plain values. The planner makes them, and the programs carry them out.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "literal/keyword_core.h"
#include "literal/keyword_set.h"
#include "scan/class_runs.h"
#include "scan/marker_program.h"
#include "scan/match_bytes.h"
#include "syntax/parse.h"

namespace kleene::engine {

// Which texts must be case-folded before the keywords are sought. Masks see to the ASCII letters.
enum class Folding : std::uint8_t {
  none,
  third_cases,  // those with a long s or a Kelvin sign
  all,          // those that are not ASCII
};

// Two ASCII letters have a third case in Unicode: s has U+017F, and k has U+212A. Whether the keywords can match those.
struct ThirdCases {
  bool long_s = false;
  bool kelvin = false;
};

struct KeywordPlan {
  literal::KeywordList list;  // one keyword for each rule, folded
  syntax::Options syntax;
  Folding folding = Folding::none;
  ThirdCases third_cases{};
  std::optional<literal::KeywordCore> core{};  // if so, the list holds that in place of the only keyword
  literal::KeywordSet::Options search{};
  bool hashes_lines = false;
};

// The part of a regex's plan that is cheap to make, and is all that a small search needs.
struct RegexStartPlan {
  std::optional<scan::MarkerProgram> markers;
  scan::MatchBytes match_bytes;
  bool can_be_empty = true;
  bool matches_every_line = false;  // so selecting needs no scan
  // So much text goes to the markers before any more is planned. On ASCII they need no prefilter and no automaton, and
  // building those would take longer.
  std::size_t marked_bytes = 0;
};

// The ways in which a regex's candidates may be found.
struct RegexPlan {
  enum class Method : std::uint8_t { prefilter, bit_parallel, lanes, single_lane };

  std::vector<Method> methods;  // the cheapest first
  std::vector<double> costs;    // of each, in cycles for each byte
  std::unique_ptr<const literal::KeywordSet> prefilter;
  bool literals_are_matches = false;  // so a line that has one needs no check
};

// How a regex's matches are found, once they are asked for.
struct BoundsPlan {
  std::optional<scan::RepeatedClass> repeated_class;  // if so, no automaton is needed
  // The class has a count that is too high for markers and would fill a DFA, as in .{5000}, so its runs select too.
  bool has_high_count = false;
  // Trying every position of even a short run would fill the DFA with counts, so tries keep near the candidates.
  bool has_wide_count = false;
};

// What the planner needs to know of a rule set.
struct RuleSetShape {
  std::size_t rule_count = 0;
  std::size_t literal_free_count = 0;
  std::size_t irregular_count = 0;
  bool can_unite = false;       // the NFA of all the regular rules is within the limits
  bool has_wide_count = false;  // see scan::has_wide_count
  double index_cost = 0;        // of scanning for their literals, in cycles for each byte
};

struct RuleSetPlan {
  static constexpr std::size_t dispatch_method = 0;
  static constexpr std::size_t union_method = 1;

  std::vector<double> costs;  // of each method that is allowed
  bool unites = false;        // the union may select
  bool may_unite_bounds = false;
  bool starts_with_united_bounds = false;
  bool screens_literal_free = false;  // those rules are tried as one, before each is tried alone
};

}  // namespace kleene::engine
