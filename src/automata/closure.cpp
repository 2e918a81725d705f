#include "automata/closure.h"

#include <algorithm>
#include <cassert>
#include <utility>

namespace kleene::automata {

Closure::Closure(const Nfa& nfa) : nfa_(nfa), visited_(nfa.states.size()) {}

void Closure::begin(Context behind, Symbol symbol) {
  before_ = behind;
  after_ = nfa_.alphabet->context(symbol);
  if (nfa_.reversed) std::swap(before_, after_);
  symbol_ = symbol;
  if (++stamp_ == 0) {
    std::fill(visited_.begin(), visited_.end(), 0);
    stamp_ = 1;
  }
}

std::uint32_t Closure::follow(std::uint32_t state, bool stop_at_match, std::vector<std::uint32_t>& targets) {
  using Kind = NfaState::Kind;
  assert(pending_.empty() && nfa_.look_arounds.empty());
  std::uint32_t matched = no_match;
  // Depth first, the preferred branch first. `pending_` has the other branches.
  while (true) {
    const NfaState& at = nfa_.states[state];
    bool goes_on = false;
    if (std::exchange(visited_[state], stamp_) != stamp_) {
      switch (at.kind) {
        case Kind::consume:
          if (nfa_.alphabet->contains(at.argument, symbol_)) targets.push_back(at.next);
          break;
        case Kind::accept:
          matched = std::min(matched, at.argument);
          if (stop_at_match) pending_.clear();
          break;
        case Kind::split:
          pending_.push_back(at.argument);
          goes_on = true;
          break;
        case Kind::save: goes_on = true; break;
        case Kind::assertion: goes_on = holds(at, before_, after_); break;
        default: break;
      }
    }
    if (goes_on) {
      state = at.next;
    } else if (pending_.empty()) {
      return matched;
    } else {
      state = pending_.back();
      pending_.pop_back();
    }
  }
}

void Closure::take_start(Context behind, Symbol symbol, Start& start) {
  start.known = true;
  // The position after the CR of a CRLF does not exist in the same text with plain LFs.
  if (behind == Context::line_end_cr && !nfa_.reversed) return;
  begin(behind, symbol);
  start.matched = follow(nfa_.start, false, start.targets) != no_match;
  std::sort(start.targets.begin(), start.targets.end());
  start.targets.erase(std::unique(start.targets.begin(), start.targets.end()), start.targets.end());
}

bool Closure::prepare_starts() {
  starts_.resize(context_count * nfa_.alphabet->size());
  return nfa_.reversed || !starts_only_at_subject_start(nfa_);
}

bool starts_only_at_subject_start(const Nfa& nfa) {
  const LineRules& lines = nfa.alphabet->traits().lines;
  if (!lines.multiline && lines.terminator == '\n') return starts_only_at_line_start(nfa);
  return first_steps(nfa, [](const NfaState& at) { return at.assertion != syntax::Assertion::text_start; }).empty();
}

bool starts_only_at_line_start(const Nfa& nfa) {
  const auto holds_inside = [](const NfaState& at) {
    return at.assertion != syntax::Assertion::text_start && at.assertion != syntax::Assertion::line_start;
  };
  return first_steps(nfa, holds_inside).empty();
}

std::vector<const NfaState*> first_steps(const Nfa& nfa, FunctionRef<bool(const NfaState&)> may_hold) {
  using Kind = NfaState::Kind;
  std::vector<const NfaState*> found;
  std::vector<bool> seen(nfa.states.size());
  std::vector<std::uint32_t> open{nfa.start};
  while (!open.empty()) {
    const std::uint32_t state = open.back();
    open.pop_back();
    if (seen[state]) continue;
    seen[state] = true;
    const NfaState& at = nfa.states[state];
    if (at.kind == Kind::consume || at.kind == Kind::accept) found.push_back(&at);
    if (at.kind == Kind::split) open.push_back(at.argument);
    const bool may_pass = at.kind == Kind::split || at.kind == Kind::save || at.kind == Kind::look_around;
    if (may_pass || (at.kind == Kind::assertion && may_hold(at))) open.push_back(at.next);
  }
  return found;
}

}  // namespace kleene::automata
