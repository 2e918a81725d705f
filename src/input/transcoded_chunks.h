// The chunks of a file in UTF-16 or a legacy encoding, each read and decoded by the worker that scans it.
//
// As for FileChunks, the file is divided into equal blocks, and a chunk runs from the first cut in its block to the
// first one past it. A block may start in the middle of a character, so its own worker decodes its start wrongly, where
// the worker of the chunk before does not. Both look for the cut only from where the two must agree.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "input/chunk_source.h"
#include "io/archive.h"
#include "io/encoding/text_decoder.h"
#include "io/transcode.h"

namespace kleene::search {

class TranscodedChunks final : public ChunkSource {
 public:
  // The decoder is the encoding's, and must be one that can start anywhere.
  TranscodedChunks(const io::StoredFile& file, const io::Encoding& encoding, io::TextDecoder& decoder,
                   const Cutting& cutting);

  [[nodiscard]] std::optional<std::uint64_t> count() const override { return count_; }
  bool load(std::uint64_t index, Piece& piece, FunctionRef<void()> wait_until_alone) override;
  [[nodiscard]] bool knows_offsets() const override { return false; }

 private:
  class Decoding;

  io::StoredFile file_;
  const io::Encoding& encoding_;
  io::TextDecoder& decoder_;
  Cutting cutting_;
  std::size_t block_size_;
  std::uint64_t count_;
  LongChunk long_chunk_;
};

}  // namespace kleene::search
