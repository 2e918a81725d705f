#include "scan/capturing_pattern.h"

#include <algorithm>
#include <utility>

#include "automata/closure.h"

namespace kleene::scan {
namespace {

using syntax::Node;

// A look-around within another is a call within a call, on the stack of the thread that searches.
constexpr unsigned max_look_around_nesting = 16;

bool has_groups(const Node& root) {
  return any_node(root, [](const Node& node) { return node.kind == Node::Kind::capture; });
}

bool needs_no_backtracking(const Node& node, bool is_repeated, unsigned look_arounds_outside) {
  switch (node.kind) {
    case Node::Kind::backreference:
    case Node::Kind::atomic:
    case Node::Kind::opaque: return false;
    case Node::Kind::repeat: is_repeated = is_repeated || node.max > 1; break;
    case Node::Kind::look_around: {
      const bool has_choices = node.behind && node.children.front().kind == Node::Kind::alternation;
      if (++look_arounds_outside > max_look_around_nesting) return false;
      if (!node.negated && (is_repeated || has_choices) && has_groups(node)) return false;
      break;
    }
    default: break;
  }
  return std::ranges::all_of(node.children, [&](const Node& child) {
    return needs_no_backtracking(child, is_repeated, look_arounds_outside);
  });
}

}  // namespace

bool CapturingPattern::accepts(const Node& root) {
  return with_stack_for(root, [&] { return needs_no_backtracking(root, false, 0); });
}

CapturingPattern::CapturingPattern(Node root, std::size_t group_count, const automata::NfaOptions& options,
                                   std::size_t cache_bytes)
    : root_(std::move(root)),
      group_count_(group_count),
      slot_count_(2 * (1 + group_count)),
      options_(options),
      cache_bytes_(cache_bytes),
      start_filter_(root_) {
  options_.look_arounds = true;
  // The automata ask each other about positions, so if one reads bytes, all must.
  options_.unicode = options_.unicode && !automata::has_raw_bytes(root_);
  any_node(root_, [&](const Node& node) {
    if (node.kind != Node::Kind::look_around) return false;
    LookAround& entry = look_arounds_[&node];
    if (!node.negated && has_groups(node)) entry.slot = static_cast<std::uint32_t>(slot_count_++);
    return false;
  });
  nfa_ = build(root_, false);
  is_anchored_ = automata::starts_only_at_subject_start(nfa_);
  starts_lines_ = lines().multiline && lines().terminator == '\n' && automata::starts_only_at_line_start(nfa_);
}

automata::Nfa CapturingPattern::build(const Node& pattern, bool reversed) const {
  automata::NfaOptions options = options_;
  options.reversed = reversed;
  options.captures = !reversed;
  automata::Nfa nfa = automata::build_nfa(pattern, options);
  if (reversed) return nfa;
  for (automata::NfaLookAround& each : nfa.look_arounds) each.slot = look_arounds_.at(each.node).slot;
  return nfa;
}

const automata::Nfa& CapturingPattern::nfa_within(const Node& look_around, bool reversed) const {
  const LookAround& entry = look_arounds_.at(&look_around);
  return (reversed ? entry.reversed : entry.forward).get([&] { return build(look_around.children.front(), reversed); });
}

}  // namespace kleene::scan
