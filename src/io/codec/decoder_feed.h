// Feeds a decoder from a stream, and words what goes wrong. Every compressed input is read through one of these.
#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <memory>
#include <span>
#include <string_view>

#include "base/function_ref.h"
#include "io/buffer.h"
#include "io/byte_stream.h"
#include "io/codec/compression.h"
#include "io/codec/decoder.h"

namespace kleene::io {

class DecoderFeed {
 public:
  // `source` starts at `offset` in the compressed stream.
  DecoderFeed(Compression format, std::unique_ptr<Decoder> decoder, std::unique_ptr<ByteStream> source,
              std::uint64_t offset = 0);

  // Gives the size of the text, which is 0 only if the stream has ended or `must_halt`, which is asked after each step.
  std::size_t decode(std::span<char> out, FunctionRef<bool()> must_halt) noexcept;
  // The input that comes next: at least `size` bytes, unless one more read does not bring them.
  std::string_view peek(std::size_t size);

  // Of the next byte to decode.
  [[nodiscard]] std::uint64_t offset() const { return window_.offset; }
  [[nodiscard]] bool is_idle() const { return window_.in.empty() && source_->is_idle(); }
  [[nodiscard]] bool has_ended() const { return has_ended_; }
  // Once it has ended: throws what ended it early, if anything did.
  void throw_any_fault() const;

 private:
  bool step();
  void supply_more();
  void read_source();
  void end_with(const Error& error);

  Compression format_;
  std::unique_ptr<Decoder> decoder_;
  std::unique_ptr<ByteStream> source_;
  Buffer input_;
  Window window_;  // whose `in` lies in input_
  bool has_ended_ = false;
  std::exception_ptr fault_;
};

}  // namespace kleene::io
