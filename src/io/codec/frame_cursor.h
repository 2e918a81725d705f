// Decodes a stored gzip or zstd file from the start of any frame on. It halts after each frame, and one thread may
// carry on where another has left off.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>

#include "io/archive.h"
#include "io/codec/decoder_feed.h"
#include "io/codec/framed_decoder.h"
#include "io/descriptor_stream.h"

namespace kleene::io {

class FrameCursor {
 public:
  FrameCursor(const StoredFile& file, std::unique_ptr<FramedDecoder> decoder, std::uint64_t begin)
      : decoder_(decoder.get()),
        feed_(file.compression, std::move(decoder), std::make_unique<FileStream>(file.descriptor, file.origin + begin),
              begin) {}

  // Decodes no further than the end of a frame, and gives the size of the text, which may be 0.
  std::size_t decode(std::span<char> out) noexcept {
    return feed_.decode(out, [&] { return is_between_frames(); });
  }

  // Between frames: what decoding the next will allocate.
  std::uint64_t memory_for_next_frame() {
    constexpr std::size_t longest_header = 32;
    return decoder_->memory_for_frame(feed_.peek(longest_header));
  }

  // Of the next byte to decode, from the file's origin.
  [[nodiscard]] std::uint64_t offset() const { return feed_.offset(); }
  [[nodiscard]] bool is_between_frames() const { return !has_ended() && decoder_->is_between_frames(); }
  [[nodiscard]] bool has_ended() const { return feed_.has_ended(); }
  // Once it has ended: throws what decompress() would.
  void throw_any_fault() const { feed_.throw_any_fault(); }

 private:
  const FramedDecoder* decoder_;  // which the feed owns
  DecoderFeed feed_;
};

}  // namespace kleene::io
