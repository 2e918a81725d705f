#include "automata/tagged_dfa.h"

#include <algorithm>
#include <cassert>

namespace kleene::automata {

TaggedDfa::TaggedDfa(const Nfa& nfa, Preference preference, std::size_t slot_count, std::vector<LookAroundTest*> tests,
                     std::size_t cache_bytes)
    : nfa_(nfa),
      alphabet_(*nfa.alphabet),
      preference_(preference),
      tests_(std::move(tests)),
      cache_bytes_(std::min<std::size_t>(cache_bytes, std::size_t{1} << 30)),
      visited_(nfa.states.size()),
      targeted_(nfa.states.size()),
      log_(nfa.reversed ? 0 : log_capacity),
      slots_(slot_count) {
  assert(tests_.size() == nfa.look_arounds.size() && slot_count >= 2);
  for (std::size_t byte = 0; byte < columns_.size(); ++byte) {
    const Symbol symbol = alphabet_.byte_symbols()[byte];
    columns_[byte] = symbol == Alphabet::needs_decoding ? 0 : symbol + 1;
  }
  find_lookalikes();
  reset();
}

TaggedDfa::Outcome TaggedDfa::scan(std::string_view text, Span range, Start start, Goal goal) {
  return run(text, range, start_state(alphabet_.read_before(text, range.begin).symbol, start), goal);
}

TaggedDfa::Outcome TaggedDfa::scan_on(std::string_view text, Span range) {
  assert(preference_ == Preference::first && accepted_.at <= range.begin);
  keep_accepted_key();
  std::size_t at = std::exchange(accepted_, {}).at;
  logged_ = 0;
  key_ = accepted_key_;
  std::ranges::replace(key_.begin() + key_words, key_.end(), restart, nfa_.start);
  key_[doomed_count_word] = static_cast<std::uint32_t>(key_.size() - key_words);
  key_.push_back(waiting);
  State state = intern_key();
  while (at < range.begin && state != dead_state) {
    const auto [symbol, length] = alphabet_.read(text, at);
    make_room(state);
    state = transition(state, symbol, at).next;
    at += length;
  }
  if (state == dead_state || at != range.begin) return scan(text, range, Start::anywhere, Goal::last_match);

  make_room(state);
  const std::span<const std::uint32_t> key = key_of(state);
  key_.assign(key.begin(), key.end());
  key_[last_symbol_word] = lookalikes_[alphabet_.read_before(text, at).symbol];
  key_.back() = restart;
  return run(text, range, intern_key(), Goal::last_match);
}

void TaggedDfa::keep_accepted_key() {
  if (accepted_.state == no_state) return;
  const std::span<const std::uint32_t> key = key_of(std::exchange(accepted_.state, no_state));
  accepted_key_.assign(key.begin(), key.end());
}

void TaggedDfa::wake_loops() {
  bytes_since_waking_ = 0;
  for (std::uint32_t index = 0; index < loops_.size(); ++index) {
    loops_[index].credit = most_credit;
    cells_[loops_[index].state].links = index + 1;
  }
}

// Shaped by the groups-* races. What the loop changes is kept in locals, and stored only for the calls that need it.
TaggedDfa::Outcome TaggedDfa::run(std::string_view text, Span range, State state, Goal goal) {
  assert(!nfa_.reversed && range.begin <= range.end && range.end <= text.size());
  if (bytes_since_waking_ > bytes_of_rest) wake_loops();
  begin_ = range.begin;
  folded_.clear();
  Accepted accepted;
  Logged* const log = log_.data();
  std::size_t logged = 0;
  const Cell* cells = cells_.data();
  const auto with_members = [&](auto&& work) {
    accepted_ = accepted;
    logged_ = logged;
    work();
    accepted = accepted_;
    logged = logged_;
    cells = cells_.data();
  };

  std::size_t at = range.begin;
  while (true) {
    if (const std::uint32_t loop_number = cells[state].links; loop_number != 0) {
      Loop& loop = loops_[loop_number - 1];
      if (loop.accept == 0 || goal == Goal::last_match) {
        const std::size_t run_end = loop.bytes.run_end(text, at, range.end);
        if (loop.accept != 0 && run_end > at) accepted = {run_end - 1, logged, loop.accept, state};
        loop.credit = std::min(loop.credit + static_cast<std::ptrdiff_t>(run_end - at) - least_paying_run, most_credit);
        if (loop.credit < 0) [[unlikely]]
          cells_[state].links = 0;
        at = run_end;
      }
    }

    // The hot loop takes the known transitions that neither match nor end the scan, while the log has room.
    bool enters_loop = false;
    for (const std::size_t pause = std::min(range.end, at + (log_capacity - 1 - logged)); at < pause;) {
      const Cell& plain = cells[std::size_t{state} + columns_[static_cast<unsigned char>(text[at])]];
      if ((plain.question | plain.accept) != 0 || plain.next == dead_state) break;
      const std::uint32_t links = plain.links;
      state = plain.next;
      log[logged] = {at++, links};
      logged += links != 0 ? 1 : 0;
      enters_loop = cells[state].links != 0;
      if (enters_loop) break;
    }
    if (enters_loop) continue;

    const Cell* const row = cells + state;
    Cell cell = row[at < text.size() ? columns_[static_cast<unsigned char>(text[at])] : 1 + Alphabet::end];
    std::size_t length = 1;
    if (cell.question != 0) [[unlikely]] {
      const Alphabet::Read read = alphabet_.read(text, at);
      length = read.length;
      cell = row[1 + read.symbol];
      if (cell.question != 0) {
        State kept = state;
        with_members([&] { make_room(kept); });
        state = kept;
        cell = transition(state, read.symbol, at);
        cells = cells_.data();
      }
      if (at < range.end && at + length > range.end) cell.next = dead_state;
    }

    if (cell.accept != 0) {
      accepted = {at, logged, cell.accept, state};
      if (goal == Goal::any_match) break;
    }
    if (cell.next == dead_state || at == range.end) break;
    log[logged] = {at, cell.links};
    logged += cell.links != 0 ? 1 : 0;
    state = cell.next;
    at += length;
    if (logged == log_capacity) [[unlikely]] {
      with_members([&] { fold_log(state); });
    }
  }
  accepted_ = accepted;
  bytes_since_waking_ += at - range.begin;
  return {accepted.at, at};
}

std::size_t TaggedDfa::each_end(std::string_view text, std::size_t from, Start start,
                                FunctionRef<bool(std::size_t)> found) {
  const auto read = [&](std::size_t at, bool backwards) {
    return backwards ? alphabet_.read_before(text, at) : alphabet_.read(text, at);
  };
  accepted_ = {};
  logged_ = 0;
  folded_.clear();
  State state = start_state(read(from, !nfa_.reversed).symbol, start);
  for (std::size_t at = from;;) {
    const auto [symbol, length] = read(at, nfa_.reversed);
    Cell cell = cells_[state + 1 + symbol];
    if (cell.question != 0) {
      make_room(state);
      cell = transition(state, symbol, at);
    }
    if ((cell.accept != 0 && !found(at)) || cell.next == dead_state) return at;
    state = cell.next;
    at = nfa_.reversed ? at - length : at + length;
  }
}

// Walks the cell's decision tree, and grows it where it ends.
TaggedDfa::Cell TaggedDfa::transition(State state, Symbol symbol, std::size_t at) {
  const std::size_t root = state + 1 + symbol;
  Cell cell = cells_[root];
  while (cell.question != 0 && cell.question != not_computed) {
    cell = cells_[cell.next + (tests_[cell.question - 1]->matches_at(at) ? 1 : 0)];
  }
  if (cell.question == 0) return cell;

  cell = compute(state, symbol, at).value_or(Cell());
  assert(cell.question == 0);
  // A closure is deterministic, so given the same answers it asked the same questions as those that built the tree.
  std::size_t place = root;
  for (const auto& [look_around, answer] : answers_) {
    if (cells_[place].question == not_computed) {
      cells_[place] = {.question = look_around + 1, .next = static_cast<State>(cells_.size())};
      cells_.resize(cells_.size() + 2);
    }
    assert(cells_[place].question == look_around + 1);
    place = cells_[place].next + (answer ? 1 : 0);
  }
  cells_[place] = cell;
  if (place == root && cell.next == state && cell.links == 0) find_loop(state, cell.accept);
  return cell;
}

// Empties a full cache of all but the state, which it renumbers.
void TaggedDfa::make_room(State& state) {
  if (!is_full()) return;
  fold_log(state);
  keep_accepted_key();
  const std::span<const std::uint32_t> key = key_of(state);
  key_.assign(key.begin(), key.end());
  reset();
  state = intern_key();
}

// Links are followed from the last to the first, so a slot that is set already was saved again later.
void TaggedDfa::save(const Link& link, std::size_t at, std::size_t* slots) const {
  for (std::uint32_t i = 0; i < link.save_count; ++i) {
    std::size_t& slot = slots[saves_[link.first_save + i]];
    slot = slot == unset ? at : slot;
  }
}

// Fills the unset slots from the history of the thread that had this number when the log was so long.
void TaggedDfa::trace(std::uint32_t thread, std::size_t logged, std::size_t* slots) const {
  while (logged-- > 0) {
    const Link& link = links_[log_[logged].links + thread];
    save(link, log_[logged].at, slots);
    thread = link.parent;
  }
  if (folded_.empty()) return;
  const std::size_t* const earlier = folded_.data() + thread * slots_.size();
  for (std::size_t slot = 0; slot < slots_.size(); ++slot) {
    if (slots[slot] == unset) slots[slot] = earlier[slot];
  }
}

void TaggedDfa::trace_match() {
  if (accepted_.link == 0) return;
  const Link& link = links_[std::exchange(accepted_.link, 0)];
  std::fill(slots_.begin(), slots_.end(), blank_slot_);
  save(link, accepted_.at, slots_.data());
  trace(link.parent, accepted_.logged, slots_.data());
}

// Replaces the log by the slots that each of the state's threads now has. That bounds the memory of a long match.
void TaggedDfa::fold_log(State state) {
  trace_match();
  if (logged_ == 0) return;
  const std::size_t threads = live_threads(state).size();
  std::vector<std::size_t> folded(threads * slots_.size(), unset);
  for (std::uint32_t thread = 0; thread < threads; ++thread) {
    trace(thread, logged_, folded.data() + thread * slots_.size());
  }
  folded_ = std::move(folded);
  logged_ = 0;
}

std::span<const std::size_t> TaggedDfa::slots() {
  assert(accepted_.at != unset);
  trace_match();
  if (slots_[0] == unset) slots_[0] = begin_;  // only a restarted thread saves its start
  slots_[1] = accepted_.at;
  return slots_;
}

}  // namespace kleene::automata
