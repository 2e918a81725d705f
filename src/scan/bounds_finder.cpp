#include "scan/bounds_finder.h"

#include <algorithm>
#include <cassert>
#include <iterator>

#include "scan/costs.h"
#include "scan/subjects.h"

namespace kleene::scan {

using automata::LazyDfa;

namespace {

// Marks the bytes with which the set's characters past ASCII begin.
void mark_lead_bytes(const CharSet& set, std::array<bool, 256>& marks) {
  const auto lead_of = [](char32_t value) -> std::size_t {
    if (value < 0x800) return 0xC0 | value >> 6;
    return value < 0x10000 ? 0xE0 | value >> 12 : 0xF0 | std::min<char32_t>(value >> 18, 4);
  };
  for (const CharRange range : set.ranges()) {
    if (range.last < 0x80) continue;
    std::fill(marks.begin() + lead_of(std::max<char32_t>(range.first, 0x80)), marks.begin() + lead_of(range.last) + 1,
              true);
  }
}

// False for the bytes that no match starts with, whatever the assertions say.
std::array<bool, 256> first_bytes_of(const automata::Nfa& nfa) {
  std::array<bool, 256> first{};
  const auto& symbols = nfa.alphabet->byte_symbols();
  std::vector<bool> seen_classes(nfa.classes.size());
  for (const automata::NfaState* state : automata::first_steps(nfa, [](const automata::NfaState&) { return true; })) {
    const bool accepts = state->kind == automata::NfaState::Kind::accept;
    if (!accepts && seen_classes[state->argument]) continue;
    if (!accepts) seen_classes[state->argument] = true;
    if (!accepts && !nfa.alphabet->traits().bytes) mark_lead_bytes(nfa.classes[state->argument].set, first);
    for (std::size_t byte = 0; byte < first.size(); ++byte) {
      if (symbols[byte] == automata::Alphabet::needs_decoding) {
        first[byte] |= byte < 0x80 || accepts;
      } else {
        first[byte] |= accepts || nfa.alphabet->contains(state->argument, symbols[byte]);
      }
    }
  }
  return first;
}

}  // namespace

BoundsFinder::BoundsFinder(const RegexAutomata& automata, bool longest)
    : automata_(automata),
      forward_(automata.forward(), longest ? automata::DfaMode::longest : automata::DfaMode::first,
               automata.settings().dfa_cache_bytes),
      first_bytes_(first_bytes_of(automata.forward())),
      can_be_empty_(automata::can_be_empty(automata.pattern())),
      is_anchored_(automata::starts_only_at_subject_start(automata.forward())) {}

std::size_t BoundsFinder::cycles() const {
  const std::size_t work = forward_.work() + (backward_ ? backward_->work() : 0);
  return cost::dfa_byte * bytes_read_ + cost::dfa_work * work;
}

void BoundsFinder::begin(std::string_view text, Span stretch) {
  assert(stretch.begin <= stretch.end && stretch.end <= text.size());
  text_ = text;
  stretch_ = stretch;
  starts_.clear();
  wasted_cycles_ = 0;
  forget_failures(stretch.begin);
}

// The notes start anew, at `from`.
void BoundsFinder::forget_failures(std::size_t from) {
  first_checkpoint_ = from / checkpoint_bytes;
  if (state_sets_.size() == 0) return;
  state_sets_ = {};
  passages_.clear();
  failures_.clear();
}

std::optional<Span> BoundsFinder::next(std::size_t from) {
  assert(from >= stretch_.begin);
  // Both in bytes read, and both estimates.
  constexpr std::size_t allowed_waste = 24;
  constexpr std::size_t waste_of_starting = 3;

  const std::size_t origin = from;
  std::size_t wasted = 0;
  while (from <= stretch_.end && may_start_from(from)) {
    if (!starts_.are_known()) {
      while (from < stretch_.end && !first_bytes_[static_cast<unsigned char>(text_[from])]) ++from;
      if (wasted > allowed_waste + from - origin) mark_starts(from);
    }
    if (starts_.are_known()) from = starts_.next(from);
    if (from == none || (from == stretch_.end && !can_be_empty_)) break;

    const Try tried = try_at(from);
    if (tried.match_end != none) return Span{from, tried.match_end};
    if (from == stretch_.end) break;
    wasted += waste_of_starting + tried.read_until - from;
    from += forward_.alphabet().read(text_, from).length;
  }
  return std::nullopt;
}

std::optional<Span> BoundsFinder::next_starting_by(std::size_t from, std::size_t last_start) {
  const Try tried = try_each(from, last_start, none);
  return tried.match_end != none ? std::optional(Span{from, tried.match_end}) : std::nullopt;
}

std::optional<bool> BoundsFinder::has_match_starting_by(std::size_t from, std::size_t last_start) {
  constexpr std::size_t most_bytes = std::size_t{16} << 10;  // estimate: far more than most matches have
  const Try tried = try_each(from, last_start, most_bytes);
  if (tried.match_end == none && tried.is_cut_short) return std::nullopt;
  return tried.match_end != none;
}

// The first position from `from` on that is worth a try. It may be any from `end` on, if there is none before that.
inline std::size_t BoundsFinder::next_likely_start(std::size_t from, std::size_t end) {
  constexpr std::size_t many_positions = 64;
  if (starts_.are_known()) {
    while (from < end && !starts_.has(from)) ++from;
    return from;
  }
  if (from + many_positions < end) {
    if (!start_filter_) start_filter_.emplace(automata_.pattern());
    if (start_filter_->is_quick()) return start_filter_->next(text_, from, end - 1);
  }
  while (from < end && !first_bytes_[static_cast<unsigned char>(text_[from])]) ++from;
  return from;
}

// Gives the first try that matches or is cut short, and moves `from` to its start.
BoundsFinder::Try BoundsFinder::try_each(std::size_t& from, std::size_t last_start, std::size_t most_bytes) {
  assert(from >= stretch_.begin && last_start <= stretch_.end);
  // Estimate: warming the forward DFA may cost this much, and the backward one would need as much again.
  constexpr std::size_t allowed_cycles = 2'000'000;

  // A try within a character fails at once, since no class holds a part of one.
  for (const std::size_t end = std::min(last_start + 1, stretch_.end);
       may_start_from(from) && (from = next_likely_start(from, end)) < end; ++from) {
    const std::size_t cycles_before = cycles();
    const Try tried = try_at(from, most_bytes);
    if (tried.match_end != none || tried.is_cut_short) return tried;
    wasted_cycles_ += cycles() - cycles_before;
    const bool repays_marking = wasted_cycles_ > allowed_cycles + cost::dfa_byte * (stretch_.end - from);
    if (repays_marking && !starts_.are_known()) mark_starts(from);
  }
  return {none, from};
}

BoundsFinder::Try BoundsFinder::try_at(std::size_t begin, std::size_t most_bytes) {
  const bool splits_crlf = begin > 0 && is_line_end_cr(text_, begin - 1, automata_.settings().lines);
  if (splits_crlf) return {none, begin};
  const automata::Alphabet& alphabet = forward_.alphabet();
  const std::string_view text = text_;
  LazyDfa::State state = forward_.start(alphabet.context(alphabet.read_before(text, begin).symbol));
  const bool takes_notes = stretch_.size() > 8 * checkpoint_bytes;  // a short stretch is cheaper to read again
  std::size_t checkpoint = takes_notes ? (begin / checkpoint_bytes + 1) * checkpoint_bytes : none;
  std::size_t end = none;
  std::size_t at = begin;
  while (true) {
    // The hot loop takes known transitions on single bytes. A match mostly fills its stretch, so the loop ends by its
    // count, and the processor can go on to the next match without waiting for this one's chain of look-ups.
    const LazyDfa::Entry* const table = forward_.table();
    for (const std::size_t pause = std::min(checkpoint - 1, stretch_.end); at < pause; ++at) {
      const automata::Symbol plain = alphabet.byte_symbols()[static_cast<unsigned char>(text[at])];
      if (plain == automata::Alphabet::needs_decoding) break;
      const LazyDfa::Entry known = (table + plain)[state];
      if ((known & (LazyDfa::unknown | LazyDfa::dead)) != 0) break;
      end = (known & LazyDfa::matched) != 0 ? at : end;
      state = known & LazyDfa::state_mask;
    }

    const auto [symbol, length] = alphabet.read(text, at);
    const LazyDfa::Entry entry = forward_.advance(state, symbol);
    end = (entry & LazyDfa::matched) != 0 ? at : end;
    if ((entry & LazyDfa::dead) != 0) break;
    state = entry & LazyDfa::state_mask;
    at += length;
    if (at < checkpoint) continue;
    if (at - begin > most_bytes) {
      passages_.clear();
      bytes_read_ += at - begin;
      return {end, at, true};
    }
    // A try that has just matched has not read in vain, so it needs no notes.
    if (end != at - length && is_known_to_fail(state, at, end)) break;
    checkpoint += checkpoint_bytes;
  }
  if (!passages_.empty()) note_failures(end);
  bytes_read_ += at - begin + 1;
  return {end, at};
}

std::size_t BoundsFinder::checkpoint_index(std::size_t at) const {
  assert(at / checkpoint_bytes >= first_checkpoint_);
  return at / checkpoint_bytes - first_checkpoint_;
}

// If not, the passage is recorded. `last_end` is where the try last matched.
bool BoundsFinder::is_known_to_fail(LazyDfa::State state, std::size_t at, std::size_t last_end) {
  const bool passages_led_to_match = !passages_.empty() && last_end != none && last_end >= passages_.back().at;
  if (passages_led_to_match) passages_.clear();
  // Notes that lie far behind would only take room, as would a place for each checkpoint since.
  constexpr std::size_t far_in_checkpoints = 1024;
  const bool goes_back = at / checkpoint_bytes < first_checkpoint_;
  if (passages_.empty() && (goes_back || checkpoint_index(at) > failures_.size() + far_in_checkpoints))
    forget_failures(at);
  const auto threads = forward_.nfa_states(state);
  scratch_.assign(threads.begin(), threads.end());
  std::sort(scratch_.begin(), scratch_.end());
  scratch_.erase(std::unique(scratch_.begin(), scratch_.end()), scratch_.end());
  const std::size_t index = checkpoint_index(at);
  if (index < failures_.size() && failures_[index] != 0) {
    const auto failing = state_sets_[failures_[index] - 1];
    if (std::includes(failing.begin(), failing.end(), scratch_.begin(), scratch_.end())) return true;
  }
  passages_.push_back({at, state_sets_.intern(scratch_).first});
  return false;
}

// The states of every passage after the try's last match have failed.
void BoundsFinder::note_failures(std::size_t last_end) {
  for (const auto& [at, set_id] : passages_) {
    if (last_end != none && at <= last_end) continue;
    const std::size_t index = checkpoint_index(at);
    if (index >= failures_.size()) failures_.resize(index + 1);
    if (failures_[index] == 0) {
      failures_[index] = set_id + 1;
      continue;
    }
    const auto known = state_sets_[failures_[index] - 1];
    const auto added = state_sets_[set_id];
    scratch_.clear();
    std::set_union(known.begin(), known.end(), added.begin(), added.end(), std::back_inserter(scratch_));
    failures_[index] = state_sets_.intern(scratch_).first + 1;
  }
  passages_.clear();
}

void BoundsFinder::mark_starts(std::size_t from) {
  if (!backward_) {
    backward_.emplace(automata_.reversed(), automata::DfaMode::anywhere, automata_.settings().dfa_cache_bytes);
  }
  bytes_read_ += stretch_.end - from;
  starts_.mark(*backward_, text_, {from, stretch_.end});
}

}  // namespace kleene::scan
