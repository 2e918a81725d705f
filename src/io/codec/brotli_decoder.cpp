// Brotli (RFC 7932). Its library is loaded on first use.

#include <brotli/decode.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <new>
#include <string_view>
#include <vector>

#include "base/utf8.h"
#include "io/codec/formats.h"
#include "platform/shared_library.h"

namespace kleene::io {
namespace {

struct BrotliLibrary {
  platform::SharedLibrary library{"libbrotlidec.so.1"};
  KLEENE_IMPORT(library, BrotliDecoderCreateInstance);
  KLEENE_IMPORT(library, BrotliDecoderDestroyInstance);
  KLEENE_IMPORT(library, BrotliDecoderSetParameter);
  KLEENE_IMPORT(library, BrotliDecoderDecompressStream);
  KLEENE_IMPORT(library, BrotliDecoderHasMoreOutput);
};

const BrotliLibrary& brotli_library() {
  static const BrotliLibrary loaded;
  return loaded;
}

// The library hands out what it has decoded only when its input runs out, and loses it on damage.
constexpr std::size_t brotli_piece_size = 4096;

class BrotliDecoder final : public Decoder {
 public:
  BrotliDecoder() {
    if (!brotli_.library.is_complete()) {
      throw Error(Error::Kind::io,
                  "reading Brotli needs libbrotlidec.so.1, from the package libbrotli1: " + brotli_.library.failure());
    }
    state_ = brotli_.BrotliDecoderCreateInstance(nullptr, nullptr, nullptr);
    if (state_ == nullptr) throw std::bad_alloc();
    brotli_.BrotliDecoderSetParameter(state_, BROTLI_DECODER_PARAM_LARGE_WINDOW, 1);
  }
  ~BrotliDecoder() override { brotli_.BrotliDecoderDestroyInstance(state_); }

  void step(Window& window) override {
    if (!has_ended_) {
      const std::size_t room = window.out.size();
      if (brotli_.BrotliDecoderHasMoreOutput(state_) != 0) decode(window, 0);
      if (!has_ended_ && window.out.size() == room) decode(window, std::min(window.in.size(), brotli_piece_size));
    }
    if (has_ended_ && !window.in.empty()) throw_stray_bytes(window);
  }

  [[nodiscard]] bool may_end() const override { return has_ended_; }

 private:
  void decode(Window& window, std::size_t size) {
    const auto* in = reinterpret_cast<const std::uint8_t*>(window.in.data());
    auto* out = reinterpret_cast<std::uint8_t*>(window.out.data());
    std::size_t in_left = size;
    std::size_t out_left = window.out.size();
    const BrotliDecoderResult result =
        brotli_.BrotliDecoderDecompressStream(state_, &in_left, &in, &out_left, &out, nullptr);
    window.produce(window.out.size() - out_left);
    if (result == BROTLI_DECODER_RESULT_ERROR) throw_damaged();
    window.consume(size - in_left);
    has_ended_ = result == BROTLI_DECODER_RESULT_SUCCESS;
  }

  const BrotliLibrary& brotli_ = brotli_library();
  BrotliDecoderState* state_ = nullptr;
  bool has_ended_ = false;
};

// Whether over a quarter of the bytes are not UTF-8. A stream may be too short to hold a control character.
bool is_noise(std::string_view bytes) {
  std::size_t strays = 0;
  for (std::size_t at = 0; at < bytes.size();) {
    const utf8::Decoded next = utf8::decode(bytes, at);
    strays += next.value == utf8::invalid ? 1 : 0;
    at += next.length;
  }
  return 4 * strays > bytes.size();
}

// Of bytes that a decoder takes for an unfinished stream. Streams open with the size of their window and of their first
// block, which seldom reads as text; and one that does is not so for long, nor is it likely to be cut at a line's end.
bool is_rather_text(std::string_view bytes) {
  constexpr std::size_t header_size = 4;
  constexpr std::size_t telling_size = 32;
  const auto is_odd = [](unsigned char byte) { return byte < ' ' && byte != '\t' && byte != '\n' && byte != '\r'; };
  if (std::ranges::any_of(bytes.substr(0, header_size), is_odd)) return false;
  if (utf8::decode(bytes, 0).value == utf8::invalid && static_cast<unsigned char>(bytes[0]) < 0xC0) return false;
  return bytes.size() >= telling_size || (bytes.ends_with('\n') && !is_noise(bytes));
}

}  // namespace

std::unique_ptr<Decoder> make_brotli_decoder() { return std::make_unique<BrotliDecoder>(); }

// Brazilian and Breton texts are named *.br too. Text often passes for the start of a stream, or for an empty one with
// bytes after it. So what looks like text must hold a whole stream, and one that is not empty unless it is all there
// is; or else the start of a stream, and be too short to show that it is text.
bool could_be_brotli(std::string_view head) {
  head = head.substr(0, brotli_piece_size);
  if (head.empty()) return false;
  const auto is_control = [](unsigned char byte) { return byte < '\t' || (byte > '\r' && byte < '\x1B'); };
  if (std::ranges::any_of(head, is_control) || (is_noise(head) && head.find('\n') == std::string_view::npos))
    return true;
  if (!brotli_library().library.is_complete()) return false;
  BrotliDecoder decoder;
  std::vector<char> room(16 * brotli_piece_size);
  Window window{.in = head, .out = room};
  try {
    decoder.step(window);
    return decoder.may_end() || !is_rather_text(head);
  } catch (const Error&) {
    return decoder.may_end() && window.out.size() < room.size();
  }
}

}  // namespace kleene::io
