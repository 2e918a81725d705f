#include "engine/regex_program.h"

#include <cassert>
#include <utility>

#include "engine/parsed_rule.h"
#include "engine/planner.h"

namespace kleene::engine {

RegexProgram::RegexProgram(syntax::Node pattern, const Options& options, RuleFacts facts)
    : RuleProgram(options, std::move(facts)),
      automata_(syntax::simplify(pattern), plan_automata(options), facts_.unicode) {
  if (facts_.capture_count > 0) with_captures_ = std::move(pattern);
}

const RegexStartPlan& RegexProgram::start_plan() const {
  return start_plan_.get([&] { return plan_regex_start(automata_.pattern(), options()); });
}

const RegexPlan& RegexProgram::plan() const {
  return plan_.get([&] { return plan_regex(automata_.pattern(), start_plan(), options()); });
}

const scan::CapturingPattern& RegexProgram::capturing() const {
  const syntax::Node& pattern = facts_.capture_count > 0 ? with_captures_ : automata_.pattern();
  return capturing_.get([&] { return capturing_pattern(pattern, facts_, options()); });
}

const BoundsPlan& RegexProgram::bounds_plan() const {
  return bounds_plan_.get([&] { return plan_bounds(automata_.pattern(), options(), facts_.longest); });
}

const scan::RepeatedClass* RegexProgram::selecting_class() const {
  if (start_plan().markers) return nullptr;
  const BoundsPlan& plan = bounds_plan();
  return plan.repeated_class && plan.has_high_count ? &*plan.repeated_class : nullptr;
}

const scan::MatchReach& RegexProgram::reach(RegexPlan::Method method) const {
  const LineRules& lines = options().lines;
  if (method == RegexPlan::Method::bit_parallel) {
    const auto all_parts = [](const syntax::Node& sequence) { return sequence.children.size(); };
    return marker_reach_.get([&] { return scan::MatchReach(automata_.pattern(), lines, all_parts, 0); });
  }
  assert(method == RegexPlan::Method::prefilter);
  return literal_reach_.get([&] {
    const auto parts_before = [&](const syntax::Node& sequence) {
      return literal::parts_up_to_literal(sequence, lines);
    };
    // Different literals that overlap come in any order, and a rare case of a letter, which is a literal of its own, is
    // found in the middle of another.
    const literal::KeywordList& literals = plan().prefilter->list();
    const std::size_t slack = literals.size() > 1 ? literals.max_length() : 0;
    return scan::MatchReach(automata_.pattern(), lines, parts_before, slack);
  });
}

std::string RegexProgram::explain() const {
  const std::string groups = facts_.capture_count > 0 ? "groups: a tagged DFA, once they are asked for\n" : "";
  if (selecting_class() != nullptr) {
    return "literals: none\nprefilter: none\nscan: the runs of one class, without an automaton\n"
           "matches: cut from those runs\n" +
           groups;
  }
  const RegexPlan& chosen = plan();
  std::string text = "literals: " + (chosen.prefilter ? chosen.prefilter->list().describe() : "none") + '\n';
  text += "prefilter: " + (chosen.prefilter ? chosen.prefilter->describe() : "none") + "\nscan: ";
  if (start_plan().matches_every_line) text += "none, as every line matches; for bounds, ";
  if (start_plan().marked_bytes > 0 && !start_plan().matches_every_line)
    text += "bit-parallel for the first " + std::to_string(start_plan().marked_bytes >> 10) + " KB, then ";
  for (const RegexPlan::Method method : chosen.methods) {
    if (method != chosen.methods.front()) text += "; if that costs more, ";
    if (method == RegexPlan::Method::prefilter) {
      const bool needs_no_check = chosen.literals_are_matches && !options().lines.multiline;
      text += needs_no_check ? "the prefilter, whose literals are the matches"
                             : "the prefilter, then the automaton on each candidate";
    }
    if (const auto& markers = start_plan().markers; method == RegexPlan::Method::bit_parallel && markers)
      text += markers->describe();
    if (method == RegexPlan::Method::lanes) text += "the automaton in 8 interleaved lanes";
    if (method == RegexPlan::Method::single_lane) text += "the automaton in one lane";
  }
  if (bounds_plan().repeated_class) {
    text += "\nmatches: cut from the runs of one class, without an automaton";
  } else if (chosen.prefilter || start_plan().markers) {
    text += bounds_plan().has_wide_count ? "\nmatches: sought" : "\nmatches: in a long subject, sought";
    text += " only from the positions just before each candidate";
  }
  return text + '\n' + automata_.explain() + groups;
}

}  // namespace kleene::engine
