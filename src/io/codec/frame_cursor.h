// Decodes a stored gzip or zstd file from the start of any frame on. It halts after each frame, and one thread may
// carry on where another has left off.
#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <memory>
#include <span>

#include "io/archive.h"
#include "io/buffer.h"
#include "io/codec/framed_decoder.h"

namespace kleene::io {

class FrameCursor {
 public:
  FrameCursor(const StoredFile& file, std::unique_ptr<FramedDecoder> decoder, std::uint64_t begin);

  // Decodes until `out` is full, a frame ends or the stream ends, and gives the size of the text, which may be 0.
  std::size_t decode(std::span<char> out) noexcept;
  // Between frames: what decoding the next will allocate.
  std::uint64_t memory_for_next_frame() noexcept;

  // Of the next byte to decode, from the file's origin.
  [[nodiscard]] std::uint64_t offset() const { return window_.offset; }
  [[nodiscard]] bool is_between_frames() const { return !has_ended_ && decoder_->is_between_frames(); }
  [[nodiscard]] bool has_ended() const { return has_ended_; }
  // Throws what has ended it early, if anything has: the same as decompress() would.
  void throw_any_fault() const;

 private:
  bool step();
  void supply_more() noexcept;
  void end_with(const Error& damage);

  StoredFile file_;
  std::unique_ptr<FramedDecoder> decoder_;
  Buffer input_;
  Window window_;  // whose `in` lies in input_
  bool has_ended_ = false;
  std::exception_ptr fault_;
};

}  // namespace kleene::io
