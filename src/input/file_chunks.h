// The chunks of a plain file, each found and loaded without regard to the others. The file is divided into equal
// blocks, and a chunk runs from the first cut in its block to the first one past it. A cut is a line's end, or one of
// Cutting::safe_cuts.
#pragma once

#include <atomic>
#include <memory>

#include "input/chunk_source.h"
#include "input/options.h"
#include "io/mapped_file.h"

namespace kleene::search {

// The lines to take from a file.
struct Extent {
  std::uint64_t origin = 0;  // where offsets count from
  std::uint64_t first = 0;   // where the first line of all starts
  std::uint64_t size = 0;    // of the file when it was opened: what is added later is not searched
  ByteRange range{};
};

class FileChunks final : public ChunkSource {
 public:
  FileChunks(int descriptor, const Extent& extent, const Cutting& cutting, Mapping mapping);

  [[nodiscard]] std::optional<std::uint64_t> count() const override { return count_; }
  bool load(std::uint64_t index, Piece& piece, FunctionRef<void()> wait_until_alone) override;
  void verify() const override;

 private:
  [[nodiscard]] bool is_mapped(std::uint64_t index) const;
  // Chooses the way, and fetches a chunk's block.
  std::string_view fetch_block(std::uint64_t index, Piece& piece, std::uint64_t begin, std::uint64_t end,
                               FunctionRef<void()> wait_until_alone);
  void evict_behind(std::uint64_t index) const;
  std::size_t find_stop(Piece& piece, std::uint64_t begin, std::size_t next_block, std::string_view& bytes,
                        FunctionRef<void()> wait_until_alone) const;
  // The bytes from `begin` to `end`, of which the piece already has the first `loaded`.
  std::string_view fetch(Piece& piece, std::uint64_t begin, std::uint64_t end, std::size_t loaded,
                         FunctionRef<void()> wait_until_alone) const;

  int descriptor_;
  Extent extent_;
  Cutting cutting_;
  // The blocks cover these bytes, where a line end is followed by a line to take.
  std::uint64_t begin_;
  std::uint64_t end_;
  std::uint64_t count_ = 1;
  // The first block is this much shorter, so that chunks end just before a multiple of Cutting::block, not just after.
  std::size_t skew_;
  LongChunk long_chunk_;

  std::unique_ptr<io::MappedFile> mapped_;
  bool maps_any_chunk_ = false;  // else only those that take many blocks
  // The cost of mapping differs tenfold with the host, and with the size of the pages that cache this part of the file.
  // So a large file is timed each way. In nanoseconds: the quickest read, and the latest mapping.
  std::atomic<std::int64_t> read_cost_{INT64_MAX};
  std::atomic<std::int64_t> map_cost_{INT64_MAX};
  bool on_trial_ = false;
};

}  // namespace kleene::search
