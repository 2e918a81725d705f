#include "pipeline/chunk_loop.h"

#include <algorithm>
#include <cassert>
#include <utility>

#include "input/lines.h"

namespace kleene::search {
namespace {

// Runs a step without the lock. What it throws waits in the slot, so that faults too take effect in order.
template <typename Step>
void attempt(Lock& lock, ChunkSlot& slot, Step step) {
  const Unlocked unlocked(lock);
  try {
    step();
  } catch (...) {
    slot.fault = std::current_exception();
  }
}

}  // namespace

void ChunkSlot::pass_on() {
  BatchOutput& output = loop->setup_.output;
  loop->setup_.source.verify();
  output.pass(view());
  clear();
  for (Delivery& delivery : deliveries) output.deliver(std::move(delivery));
  deliveries.clear();
}

// A chunk with very much output does not hold it all until it retires.
void ChunkSlot::spill(std::size_t size) {
  if (size <= 2 * loop->pool_.output_allowance()) return;
  loop->wait_until_oldest(*this);
  pass_on();
}

void ChunkSlot::report(Problem problem) {
  loop->wait_until_oldest(*this);
  pass_on();
  loop->setup_.output.report(std::move(problem));
}

bool ChunkLoops::help(Lock& lock, unsigned worker, bool may_load, std::uint64_t rank) {
  for (ChunkLoop* loop : running_) {
    if (loop->setup_.output.rank() >= rank) break;
    if (!loop->step(lock, worker, may_load)) continue;
    // What that step made possible must not be left behind: the loop's other workers may all be waiting for it.
    while (loop->step(lock, worker, false)) {
    }
    return true;
  }
  return false;
}

ChunkLoop::ChunkLoop(ChunkLoops& loops, const Setup& setup)
    : loops_(loops),
      pool_(loops.pool_),
      setup_(setup),
      chunk_count_(setup.source.count()),
      nul_horizon_(setup.nuls.ends_line ? no_limit : setup.nuls.horizon),
      end_index_(chunk_count_.value_or(no_limit)) {
  outcome_.end.binary_offset = setup.nuls.found;
}

ChunkLoop::Outcome ChunkLoop::run(unsigned worker) {
  setup_.output.flush();
  Lock lock = pool_.lock();
  auto& running = loops_.running_;
  const auto rank_of = [](const ChunkLoop* loop) { return loop->setup_.output.rank(); };
  running.insert(std::ranges::upper_bound(running, rank_of(this), {}, rank_of), this);

  // Helpers hold pointers into this loop, so it is left only when none of its chunks is in flight. Its owner helps
  // only earlier outputs: in a later one it could come to wait for this one.
  while (!in_flight_.empty() || (next_to_load_ < end_index_ && !pool_.stopped())) {
    if (pool_.stopped()) setup_.source.cancel();
    try {
      if (!step(lock, worker, true) && !loops_.help(lock, worker, true, rank_of(this))) pool_.await_change(lock);
    } catch (const std::bad_alloc&) {
      pool_.stop(lock, std::current_exception());
    }
  }
  assert(in_flight_.empty() && !is_reading_);
  std::erase(running, this);
  if (pool_.stopped()) throw Cancelled{};
  return outcome_;
}

// Earlier chunks and later steps come first. So the oldest chunk always has a worker that is not waiting for it.
bool ChunkLoop::step(Lock& lock, unsigned worker, bool may_load) {
  using State = ChunkSlot::State;
  assert(lock.owns_lock());
  assert(next_to_order_ <= next_to_load_ && ready_ <= in_flight_.size());
  const std::uint64_t oldest = next_to_load_ - in_flight_.size();
  ChunkSlot* const unordered = next_to_order_ < next_to_load_ ? in_flight_[next_to_order_ - oldest].get() : nullptr;
  if (!in_flight_.empty() && in_flight_.front()->state == State::done) {
    retire(lock);
  } else if (unordered != nullptr && unordered->state == State::scanned) {
    order(lock, *unordered, worker);
  } else if (ready_ > 0) {
    const auto first_ready = std::ranges::find_if(
        in_flight_, [](const auto& each) { return each->state == State::loaded || each->state == State::ordered; });
    assert(first_ready != in_flight_.end());
    ChunkSlot& slot = **first_ready;
    --ready_;
    if (ready_ > 0 || can_load()) pool_.recruit(lock);
    if (std::exchange(slot.state, State::busy) == State::ordered) {
      format(lock, slot, worker);
    } else {
      if (is_wanted(slot)) attempt(lock, slot, [&] { scan(slot, worker); });
      slot.state = State::scanned;
    }
  } else if (may_load && can_load()) {
    load(lock, worker);
  } else {
    return false;
  }
  if (pool_.stopped()) setup_.source.cancel();
  pool_.announce(lock);
  return true;
}

bool ChunkLoop::can_load() const {
  if (next_to_load_ >= end_index_ || is_reading_ || pool_.stopped()) return false;
  if (output_is_full_ && !setup_.output.is_first()) return false;
  return in_flight_.empty() || loops_.slots_in_use_ < loops_.most_slots();  // each loop may always have one
}

// A few more than workers, so that a slow chunk does not idle the others.
std::size_t ChunkLoops::most_slots() const {
  const std::size_t workers = pool_.size();
  return workers + std::max<std::size_t>(workers / 8, 6);
}

// A buffer that another core has filled must first be fetched from that core's cache, line by line. So a worker takes
// the slot of its own that was freed last, and another's only if no more may be made.
std::unique_ptr<ChunkSlot> ChunkLoops::take_spare(unsigned worker) {
  auto found = std::find_if(spare_.rbegin(), spare_.rend(), [&](const auto& slot) { return slot->loader == worker; });
  if (found == spare_.rend() && slots_in_use_ + spare_.size() >= most_slots()) found = spare_.rbegin();
  std::unique_ptr<ChunkSlot> slot = found == spare_.rend() ? std::make_unique<ChunkSlot>() : std::move(*found);
  if (found != spare_.rend()) spare_.erase(std::next(found).base());
  slot->loader = worker;
  return slot;
}

ChunkSlot& ChunkLoop::claim(unsigned worker) {
  assert(next_to_load_ < end_index_ && !is_reading_);
  if (spare_tasks_.empty()) spare_tasks_.push_back(setup_.handler.make_task());
  ChunkSlot& slot = *in_flight_.emplace_back(loops_.take_spare(worker));
  ++loops_.slots_in_use_;
  slot.state = ChunkSlot::State::busy;
  slot.loop = this;
  slot.index = next_to_load_++;
  slot.task = std::move(spare_tasks_.back());
  spare_tasks_.pop_back();
  return slot;
}

void ChunkLoop::load(Lock& lock, unsigned worker) {
  const auto read = [&](ChunkSlot& slot) {
    return setup_.source.load(slot.index, slot.piece, [&] {
      wait_until_oldest(slot);
      setup_.output.wait_for_turn();
    });
  };

  // A file's chunk is loaded and scanned by one worker, while its bytes are in that core's cache.
  if (chunk_count_) {
    ChunkSlot& slot = claim(worker);
    if (can_load()) pool_.recruit(lock);
    attempt(lock, slot, [&] {
      read(slot);
      scan(slot, worker);
    });
    slot.state = ChunkSlot::State::scanned;
    return;
  }

  // A stream's reader keeps reading for as long as others are free to scan. If it keeps up with the writer alone,
  // waking one would only take a core from that writer.
  for (bool has_helper = true; has_helper && can_load();) {
    ChunkSlot& slot = claim(worker);
    bool more = false;
    is_reading_ = true;
    attempt(lock, slot, [&] { more = read(slot); });
    is_reading_ = false;
    if (!more) end_index_ = std::min(end_index_, slot.index + 1);
    slot.state = slot.fault ? ChunkSlot::State::scanned : ChunkSlot::State::loaded;
    if (slot.fault) return;
    ++ready_;
    has_helper = more && setup_.source.is_behind() && pool_.recruit(lock);
  }
}

void ChunkLoop::scan(ChunkSlot& slot, unsigned worker) const {
  find_nuls(slot);
  slot.chunk = {slot.piece.text, slot.piece.offset};
  if (!slot.piece.is_mapped) slot.chunk.buffer = &slot.piece.buffer;
  slot.lines = setup_.plan.line_numbers || setup_.plan.total_lines
                   ? simd::count_byte(slot.chunk.text, setup_.plan.terminator)
                   : 0;
  if (!slot.chunk.text.empty()) slot.task->scan(slot.chunk, worker);
  setup_.source.verify();
}

// Notes the chunk's first NUL. Where NULs end lines, it also turns them into terminators, in a copy if the chunk is
// mapped.
void ChunkLoop::find_nuls(ChunkSlot& slot) const {
  Piece& piece = slot.piece;
  slot.first_nul = std::string_view::npos;
  const std::string_view known(piece.text.data(), piece.text.size() + piece.overhang);
  if (piece.offset < nul_horizon_) slot.first_nul = known.substr(0, nul_horizon_ - piece.offset).find('\0');
  if (slot.first_nul >= piece.text.size() || !setup_.nuls.ends_line) return;

  if (piece.is_mapped) {
    piece.buffer.reserve(piece.text.size());
    std::ranges::copy(piece.text, piece.buffer.data());
    piece.text = {piece.buffer.data(), piece.text.size()};
  }
  char* const text = piece.buffer.data() + (piece.text.data() - piece.buffer.data());
  end_lines_at_nuls({text + slot.first_nul, piece.text.size() - slot.first_nul}, setup_.plan.terminator);
}

// A chunk is binary from the line that has the input's first NUL, or under GNU's rule from that NUL's block.
void ChunkLoop::note_binary(ChunkSlot& slot) {
  Chunk& chunk = slot.chunk;
  if (outcome_.end.binary_offset) {
    chunk.binary_from = 0;
  } else if (slot.first_nul != std::string_view::npos) {
    outcome_.end.binary_offset = chunk.offset + slot.first_nul;
    const std::size_t into_block = setup_.nuls.block > 0 ? (chunk.offset + slot.first_nul) % setup_.nuls.block : 0;
    const std::size_t block_start = slot.first_nul - std::min(slot.first_nul, into_block);
    chunk.binary_from = start_of_line(chunk.text, block_start, setup_.plan.terminator);
  }
}

void ChunkLoop::order(Lock& lock, ChunkSlot& slot, unsigned worker) {
  assert(slot.index == next_to_order_ && slot.state == ChunkSlot::State::scanned);
  slot.state = ChunkSlot::State::busy;
  ChunkDecision decision;
  const std::uint64_t bytes_skipped = std::exchange(slot.piece.bytes_skipped, 0);
  const std::uint64_t lines_skipped = std::exchange(slot.piece.lines_skipped, 0);
  if (is_wanted(slot)) {
    outcome_.end.bytes += bytes_skipped;
    outcome_.end.bytes_skipped += bytes_skipped;
    outcome_.end.lines += lines_skipped;
  }
  if (is_wanted(slot) && !slot.fault && !slot.chunk.text.empty()) {
    Chunk& chunk = slot.chunk;
    if (!setup_.source.knows_offsets()) chunk.offset = outcome_.end.bytes;
    chunk.first_line = outcome_.end.lines + 1;
    outcome_.end.lines += slot.lines;
    outcome_.end.bytes += chunk.text.size();
    // Once a chunk has been formatted, the retire step may be writing to the output on another worker.
    const bool owns_output = !has_formatted_;
    attempt(lock, slot, [&] {
      note_binary(slot);
      if (setup_.progress != nullptr) setup_.progress->bytes += chunk.text.size();
      decision = slot.task->order(chunk, worker, setup_.output);
      if (owns_output && !decision.format) flush_output();
    });
    if (owns_output) note_output();
  }

  ++next_to_order_;
  if (slot.fault || decision.stop) end_before(slot.index + 1);
  if (decision.stop) {
    outcome_.end.stopped = true;
    outcome_.resume_at = decision.resume_at;
  }
  const bool formats = decision.format && !slot.fault;
  has_formatted_ |= formats;
  ready_ += formats ? 1 : 0;
  slot.state = formats ? ChunkSlot::State::ordered : ChunkSlot::State::done;
}

void ChunkLoop::format(Lock& lock, ChunkSlot& slot, unsigned worker) {
  if (is_wanted(slot)) attempt(lock, slot, [&] { slot.task->format(slot.chunk, worker, slot); });
  slot.state = ChunkSlot::State::done;
}

void ChunkLoop::retire(Lock& lock) {
  ChunkSlot& slot = *in_flight_.front();
  assert(slot.index < next_to_order_ && slot.state == ChunkSlot::State::done);
  slot.state = ChunkSlot::State::busy;
  const bool has_results = !slot.empty() || !slot.deliveries.empty();
  if (is_wanted(slot) && has_formatted_ && (has_results || setup_.output.needs_flush())) {
    if (ready_ > 0 || can_load()) pool_.recruit(lock);
    attempt(lock, slot, [&] {
      slot.pass_on();
      flush_output();
    });
    note_output();
  }
  if (is_wanted(slot) && slot.fault) {
    outcome_.fault = slot.fault;
    end_before(slot.index + 1);
  }

  // The slot goes back to the spares, but a buffer that one long line has blown up does not.
  constexpr std::size_t largest_kept = std::size_t{1} << 20;
  if (slot.piece.buffer.capacity() > largest_kept) slot.piece = {};
  slot.fault = nullptr;
  slot.deliveries.clear();
  slot.clear();
  spare_tasks_.push_back(std::move(slot.task));
  loops_.spare_.push_back(std::move(in_flight_.front()));
  in_flight_.pop_front();
  assert(loops_.slots_in_use_ > 0);
  --loops_.slots_in_use_;
}

void ChunkLoop::wait_until_oldest(const ChunkSlot& slot) {
  Lock lock = pool_.lock();
  pool_.await(lock, [&] { return in_flight_.front().get() == &slot; });
  if (!is_wanted(slot)) throw Cancelled{};
}

void ChunkLoop::end_before(std::uint64_t index) {
  end_index_ = std::min(end_index_, index);
  setup_.source.cancel();
}

void ChunkLoop::flush_output() {
  if (chunk_count_) return setup_.output.flush();
  setup_.output.drain();  // the next chunk of a stream may be long in coming
}

void ChunkLoop::note_output() { output_is_full_ = setup_.output.footprint() >= pool_.output_allowance(); }

}  // namespace kleene::search
