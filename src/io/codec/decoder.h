// What every decompressor looks like from outside: a state machine that moves bytes through a Window, and does no input
// or output of its own. A DecoderFeed drives it from a stream.
#pragma once

#include <cassert>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "kleene/error.h"

namespace kleene::io {

// What follows the input that a decoder has been shown.
enum class Supply : std::uint8_t {
  flowing,  // more can be had at once, so a decoder may ask for it before it gives anything
  paused,   // more may be long in coming, so a decoder must first give all that it can
  ended,
};

struct Window {
  std::string_view in;
  std::span<char> out;
  Supply supply = Supply::flowing;
  std::uint64_t offset = 0;  // of `in`, in the compressed stream

  void consume(std::size_t size) {
    assert(size <= in.size());
    in.remove_prefix(size);
    offset += size;
  }

  void produce(std::size_t size) {
    assert(size <= out.size());
    out = out.subspan(size);
  }

  // Moves as much to `out` as fits.
  void give(std::string_view& decoded) {
    const std::size_t size = decoded.copy(out.data(), out.size());
    decoded.remove_prefix(size);
    produce(size);
  }

  // Consumes the zeros at the start of `in`, with which tapes and block devices pad a file.
  void skip_padding() {
    const std::size_t size = in.find_first_not_of('\0');
    consume(size == std::string_view::npos ? in.size() : size);
  }
};

class Decoder {
 public:
  Decoder() = default;
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  virtual ~Decoder() = default;

  // Consumes some input or produces some output, for which there is always room. To do neither asks for more input, and
  // what was not consumed is shown again with it. On damage it throws Error, whose message is just the cause, after
  // advancing the window over the good output.
  virtual void step(Window& window) = 0;

  // Whether the stream is whole if it ends after the input consumed so far.
  [[nodiscard]] virtual bool may_end() const = 0;
};

[[noreturn]] inline void throw_damaged(std::string_view detail = {}) {
  throw Error(Error::Kind::io, std::string(detail.empty() ? "it is damaged" : "it is damaged: ").append(detail));
}

// For bytes that start no frame, where one could start.
[[noreturn]] inline void throw_stray_bytes(const Window& window) {
  if (window.offset == 0) throw_damaged();
  throw Error(Error::Kind::io, "other bytes follow its end");
}

// The little-endian number in the first `size` bytes.
inline std::uint32_t little_endian(std::string_view bytes, std::size_t size = 4) {
  assert(size <= 4 && size <= bytes.size());
  std::uint32_t value = 0;
  while (size-- > 0) value = value << 8 | static_cast<unsigned char>(bytes[size]);
  return value;
}

// zlib, ISA-L and liblzma are all driven through a struct with the same four fields. Calls step(&state) on the window,
// advances that, and returns what the call returned.
template <typename State, typename Step>
auto run_codec(State& state, Window& window, Step step) {
  assert(window.in.size() <= UINT32_MAX && window.out.size() <= UINT32_MAX);
  state.next_in = reinterpret_cast<unsigned char*>(const_cast<char*>(window.in.data()));
  state.avail_in = static_cast<unsigned>(window.in.size());
  state.next_out = reinterpret_cast<unsigned char*>(window.out.data());
  state.avail_out = static_cast<unsigned>(window.out.size());
  const auto status = step(&state);
  window.consume(window.in.size() - state.avail_in);
  window.produce(window.out.size() - state.avail_out);
  return status;
}

}  // namespace kleene::io
