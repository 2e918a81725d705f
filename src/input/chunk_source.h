// Cuts an input into chunks of whole lines.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "base/function_ref.h"
#include "io/buffer.h"

namespace kleene::engine {
class SafeCuts;
}

namespace kleene::search {

struct Cutting {
  std::size_t chunk_size = 0;
  char terminator = '\n';
  bool nul_ends_line = false;  // so that a binary file is not one huge line
  bool whole = false;          // make no cut
  std::size_t block = 0;       // if not 0, Piece::overhang reaches a multiple of this
  // If not null, a source may cut at these too: between lines in spite of `whole`, and otherwise within a long line.
  const engine::SafeCuts* safe_cuts = nullptr;

  // One past the first or the last line end; npos if there is none.
  [[nodiscard]] std::size_t first_cut(std::string_view text) const;
  [[nodiscard]] std::size_t last_cut(std::string_view text) const;
  // The cut that belongs to a block of a file, given its start or all of it. More of the block changes only an npos.
  [[nodiscard]] std::size_t cut_in_block(std::string_view start, bool is_whole_block) const;
  // For the bytes of a stream since the last cut, if line ends will not do; npos if there is none.
  [[nodiscard]] std::size_t safe_cut_near_end(std::string_view text) const;
};

struct Piece {
  io::Buffer buffer;
  std::string_view text;     // in `buffer` or in a mapping; may be empty
  std::size_t overhang = 0;  // how many of the input's next bytes follow it there
  std::uint64_t offset = 0;
  bool is_mapped = false;
  // What an index has ruled out since the last piece. Other sources leave these at 0.
  std::uint64_t bytes_skipped = 0;
  std::uint64_t lines_skipped = 0;

  // Makes the buffer hold `size` bytes. Before it grows far past a chunk, calls `wait_until_alone`.
  void make_room(std::size_t size, const Cutting& cutting, FunctionRef<void()> wait_until_alone);
};

// Remembers the latest chunk that took many blocks of a file, so that those need not be read again. It is only a hint:
// a block that misses it is read, and found to have no cut.
class LongChunk {
 public:
  // The chunk that starts in block `first` ends in block `last`.
  void note(std::uint64_t first, std::uint64_t last) {
    if (last > first + 1 && last <= UINT32_MAX) blocks_.store(first << 32 | last, std::memory_order_relaxed);
  }
  [[nodiscard]] bool covers(std::uint64_t block) const {
    const std::uint64_t known = blocks_.load(std::memory_order_relaxed);
    return block > known >> 32 && block < (known & UINT32_MAX);
  }

 private:
  std::atomic<std::uint64_t> blocks_{0};
};

class ChunkSource {
 public:
  virtual ~ChunkSource() = default;

  // How many chunks there are, if they can be loaded concurrently. Otherwise they are loaded one by one, in order.
  [[nodiscard]] virtual std::optional<std::uint64_t> count() const = 0;
  // False if none follows this one. `wait_until_alone` returns once all earlier chunks and inputs are done, so that
  // only one very long line is in memory at a time.
  virtual bool load(std::uint64_t index, Piece& piece, FunctionRef<void()> wait_until_alone) = 0;

  // If not, Piece::offset is only an estimate, and the true one follows from the sizes of the chunks before.
  [[nodiscard]] virtual bool knows_offsets() const { return true; }
  // Just after a load: whether bytes come faster than they are taken.
  [[nodiscard]] virtual bool is_behind() const { return true; }
  // Throws Error if the loaded bytes have since been lost.
  virtual void verify() const {}
  // From any thread: ends a load that is waiting for input.
  virtual void cancel() {}
};

}  // namespace kleene::search
