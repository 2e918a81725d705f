// Takes the chunks of one large input through their steps. No worker waits for a chunk that is out of turn: it leaves
// the chunk where it is and takes another, and whoever finishes the one before carries on with it.
//
// A chunk is loaded, scanned, ordered, formatted and retired. Ordering and retiring go by index, one chunk at a time.
// The loop's own state is under the pool's lock. A worker marks a slot busy, and then has it to itself without the
// lock.
#pragma once

#include <deque>
#include <exception>
#include <memory>
#include <vector>

#include "input/chunk_source.h"
#include "input/sniff.h"
#include "parallel/thread_pool.h"
#include "pipeline/handler.h"
#include "pipeline/output_queue.h"

namespace kleene::search {

class ChunkLoop;

// A chunk in flight, and its output.
struct ChunkSlot final : Results {
  // The last step that it has been through, or `busy` while a worker has it.
  enum class State : std::uint8_t { busy, loaded, scanned, ordered, done };

  State state = State::busy;
  ChunkLoop* loop = nullptr;
  std::uint64_t index = 0;
  unsigned loader = 0;  // the worker that last filled the piece
  Piece piece;
  Chunk chunk;
  std::unique_ptr<ChunkTask> task;
  std::uint64_t lines = 0;
  std::size_t first_nul = std::string_view::npos;
  std::exception_ptr fault;
  std::vector<Delivery> deliveries;

  void deliver(Delivery delivery) override { deliveries.push_back(std::move(delivery)); }
  // Waits for the earlier chunks, so that the problem comes in its place.
  void report(Problem problem) override;
  // Moves the results so far to the batch's output. Only for the oldest chunk in flight, and without the lock.
  void pass_on();

 private:
  void spill(std::size_t size) override;
};

// What the loops of one search share, under the pool's lock.
class ChunkLoops {
 public:
  explicit ChunkLoops(ThreadPool& pool) : pool_(pool) {}

  // Does a step of the first loop that has one, among those of outputs ranked before `rank`. False if none has.
  bool help(Lock& lock, unsigned worker, bool may_load, std::uint64_t rank = no_limit);

 private:
  friend class ChunkLoop;

  [[nodiscard]] std::size_t most_slots() const;
  std::unique_ptr<ChunkSlot> take_spare(unsigned worker);

  ThreadPool& pool_;
  std::vector<ChunkLoop*> running_;  // by rank
  std::vector<std::unique_ptr<ChunkSlot>> spare_;
  std::size_t slots_in_use_ = 0;
};

class ChunkLoop {
 public:
  struct Setup {
    ChunkSource& source;
    InputHandler& handler;
    BatchOutput& output;
    const ReadPlan& plan;
    NulRule nuls;
    Progress* progress;
  };

  struct Outcome {
    InputEnd end{};
    std::optional<std::uint64_t> resume_at{};
    std::exception_ptr fault{};
  };

  ChunkLoop(ChunkLoops& loops, const Setup& setup);

  // Works on the chunks, with any idle workers, until all are done or one ends the input.
  Outcome run(unsigned worker);

 private:
  friend class ChunkLoops;
  friend struct ChunkSlot;

  bool step(Lock& lock, unsigned worker, bool may_load);
  [[nodiscard]] bool can_load() const;
  ChunkSlot& claim(unsigned worker);
  void load(Lock& lock, unsigned worker);
  void scan(ChunkSlot& slot, unsigned worker) const;
  void find_nuls(ChunkSlot& slot) const;
  void note_binary(ChunkSlot& slot);
  void order(Lock& lock, ChunkSlot& slot, unsigned worker);
  void format(Lock& lock, ChunkSlot& slot, unsigned worker);
  void retire(Lock& lock);
  void wait_until_oldest(const ChunkSlot& slot);
  void end_before(std::uint64_t index);
  void flush_output();
  void note_output();
  [[nodiscard]] bool is_wanted(const ChunkSlot& slot) const { return slot.index < end_index_ && !pool_.stopped(); }

  ChunkLoops& loops_;
  ThreadPool& pool_;
  Setup setup_;
  const std::optional<std::uint64_t> chunk_count_;  // none for a stream
  const std::uint64_t nul_horizon_;                 // NULs from this offset on do not matter

  std::deque<std::unique_ptr<ChunkSlot>> in_flight_;  // by index
  std::vector<std::unique_ptr<ChunkTask>> spare_tasks_;
  std::uint64_t next_to_load_ = 0;
  std::uint64_t next_to_order_ = 0;
  std::uint64_t end_index_;     // chunks from here on are not wanted
  std::size_t ready_ = 0;       // slots that are loaded or ordered
  bool is_reading_ = false;     // a worker is reading the stream
  bool has_formatted_ = false;  // from then on the retire step, not the order step, writes to the batch's output
  bool output_is_full_ = false;
  Outcome outcome_;
};

}  // namespace kleene::search
