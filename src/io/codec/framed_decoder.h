// Formats whose streams are rows of independent frames that start at whole bytes: gzip's members, xz's blocks and
// zstd's frames. look_ahead.h explains how they come to be decoded on many threads.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "base/function_ref.h"
#include "io/codec/decoder.h"
#include "io/codec/decoding_pool.h"

namespace kleene::io {

// What can be told of a frame without decoding it. None of it is trusted.
struct FrameMeasure {
  enum class State : std::uint8_t { unfinished, finished, unmeasurable };

  State state = State::unfinished;
  std::size_t size = 0;              // of the frame; while unfinished, of the part that has been looked through
  std::uint64_t decoded_size = 0;    // at most
  std::uint64_t working_memory = 0;  // beyond its input and its output
};

// Shows so many bytes of a stored stream, from an offset on, until it is next called. Fewer mean that there are no
// more.
using ReadAt = FunctionRef<std::string_view(std::uint64_t offset, std::size_t size)>;

// Its step() never goes on past the end of a frame.
class FramedDecoder : public Decoder {
 public:
  [[nodiscard]] virtual bool is_between_frames() const { return may_end(); }

  // The next three are called only between frames.

  // Carries a measure on over `bytes`, which start where a later frame does. `ends` says that no more will come.
  virtual void measure(std::string_view bytes, bool ends, FrameMeasure& frame) const = 0;
  // A decoder for later frames of the same stream.
  [[nodiscard]] virtual std::unique_ptr<FramedDecoder> fork() const = 0;
  // Takes note of whole frames that a fork has decoded in its stead.
  virtual void pass_over(std::string_view /*frames*/) {}

  // Decodes whole frames, and gives the size of their text. Nothing, or an Error, if they are not just that, do not
  // fit, or were abandoned.
  virtual std::optional<std::size_t> decode_frames(std::string_view frames, std::span<char> out,
                                                   const std::atomic<bool>& is_abandoned);

  // The rest are for large_frames.h. They use none of the decoder's state, and what they say is not trusted either.

  // Where the frame after that at `begin` seems to start.
  [[nodiscard]] virtual std::optional<std::uint64_t> find_next_frame(ReadAt /*read*/, std::uint64_t /*begin*/) const {
    return std::nullopt;
  }
  // The size of the text of some frame, if the stream states one at either end; otherwise 0.
  [[nodiscard]] virtual std::uint64_t stated_text_size(ReadAt /*read*/, std::uint64_t /*stream_size*/) const {
    return 0;
  }
  // What step() allocates for the frame that starts so, if that is much.
  [[nodiscard]] virtual std::uint64_t memory_for_frame(std::string_view /*start*/) const { return 0; }
};

// Gives what `serial` would, with the help of the pool, which may be null.
std::unique_ptr<Decoder> decode_frames_ahead(std::unique_ptr<FramedDecoder> serial, DecodingPool* pool);

}  // namespace kleene::io
