// The figures by which the engine chooses, in cycles unless a name says otherwise. The scanners and the keyword filters
// have theirs in scan/costs.h and literal/costs.h. A name such as scan/lanes is a benchmark of bench/engine_bench.cpp
// that measures the figure. An estimate was not measured alone; a workload named beside it is the one to race after a
// change.
#pragma once

#include <cstddef>

#include "scan/costs.h"

namespace kleene::engine::cost {

// Keywords.

// Estimate (unicode-nocase): up to here, checking candidates with a DFA costs less than folding all the text.
inline constexpr std::size_t max_caseless_regex_keywords = 32;
// Estimate: under -x, beyond so many keywords, hashing each line costs less than a filter's candidates.
inline constexpr std::size_t max_filtered_lines = 32;
// Estimate: an NFA of so many keywords takes about a millisecond to build.
inline constexpr std::size_t max_keywords_for_exact_cuts = 1000;

// One regex.

inline constexpr double lanes_byte = 1.0;  // scan/lanes, with some allowance for matches
// Estimates (regex-email, regex-log), in occurrences for each byte: literals that are more common skip nothing.
inline constexpr double max_prefilter_frequency = 0.2;
inline constexpr double predicted_candidate = 25;
// The two parts of a prefilter's first estimate are capped, so that it gets a turn before the lanes do.
inline constexpr double max_filter_estimate = 0.5;
inline constexpr double max_candidates_estimate = 0.4;
static_assert(max_filter_estimate + max_candidates_estimate < lanes_byte);

// Estimate (start-up): the markers take about as long over this as building a prefilter and an automaton does.
inline constexpr std::size_t bytes_before_planning = std::size_t{64} << 10;
// Estimate: building and minimizing a DFA may take a millisecond, which is by then a small part of the search.
inline constexpr std::size_t bytes_before_minimizing = std::size_t{4} << 20;
// Estimates. Under the first, a subject goes straight to an automaton. The second is what eight short lanes need.
inline constexpr std::size_t short_text_bytes = 64;
inline constexpr std::size_t long_text_bytes = 4096;
// Estimate (one-line-regex): in a run so long, trying the positions near each candidate costs less than reading it all.
inline constexpr std::size_t long_run_bytes = 1024;
// Estimate: a tagged DFA tries so many starts in the time that starting a prefilter takes.
inline constexpr std::size_t least_guided_bytes = 16;
// Estimate: look-around follows literals that are up to so many times as common as those that select its lines.
inline constexpr double guide_to_filter_frequency = 4;
// Estimate: from this count on, the runs of one class select lines sooner than a DFA does.
inline constexpr std::size_t high_count = 128;
// The most members of a class that still gives literals.
inline constexpr std::size_t few_characters = 24;

// Estimates, for each candidate.
inline constexpr std::size_t mark = 20;
inline constexpr std::size_t candidate_run = 20;  // and 1 more for each two bytes of the run
inline constexpr std::size_t candidate_line = 60;
inline constexpr std::size_t bounds_start = 40;
// Estimate: starting the markers costs as much as running them over this many bytes.
inline constexpr std::size_t marker_start_bytes = 1000;

// Rule sets. All are estimates (regex-rules, and bench/logs.py).

inline constexpr std::size_t few_rules = 8;
inline constexpr double max_dispatch_frequency = 0.02;  // a rule with commoner literals counts as having none
inline constexpr double literal_free_rules_byte = lanes_byte / 2;
inline constexpr double small_union_byte = 0.3;
// A large union takes long to build and to warm, so it is tried only where dispatch does badly.
inline constexpr double large_union_byte = 2.5;
// With wide counts its DFA keeps growing, as each rule multiplies the states of the others (token-rules.txt).
inline constexpr double counting_union_byte = 25;
inline constexpr double prohibitive = 1e30;
inline constexpr std::size_t max_rules_with_united_bounds = 500;
// Set by token-rules.txt on documents.jsonl and one-line.txt. In a longer subject a rule is tried only on the runs
// around its literals, if those end within the reach.
inline constexpr std::size_t long_subject_bytes = std::size_t{32} << 10;
inline constexpr std::size_t short_run_reach = std::size_t{32} << 10;
inline constexpr std::size_t rule_try = 100;
inline constexpr std::size_t irregular_bytes_per_cycle = 4;

// What a method may spend before it is given up, without waiting for the end of a text.
struct Budget {
  std::size_t at_first;
  std::size_t for_each_byte;

  [[nodiscard]] constexpr bool is_exceeded(std::size_t cycles, std::size_t bytes) const {
    return cycles > at_first + for_each_byte * bytes;
  }
};
inline constexpr Budget dispatch_budget{20'000'000, 500};
inline constexpr Budget rule_bounds_budget{5'000'000, 100};  // for each byte of the selected subjects

}  // namespace kleene::engine::cost
