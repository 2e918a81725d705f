#include "io/transcode.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "base/utf8.h"
#include "io/buffer.h"
#include "io/encoding/text_decoder.h"
#include "kleene/error.h"

namespace kleene::io {
namespace {

class TranscodingStream final : public ByteStream {
 public:
  TranscodingStream(const Encoding& encoding, std::unique_ptr<ByteStream> source)
      : source_(std::move(source)), decoder_(make_text_decoder(encoding)) {
    input_.reserve(input_size);
    output_.reserve(TextDecoder::room_for(input_size));
  }

  std::size_t read(std::span<char> buffer) override {
    while (decoded_.empty()) {
      if (source_ended_ && undecoded_.empty()) return 0;
      decode_more();
    }
    const std::size_t count = decoded_.copy(buffer.data(), buffer.size());
    decoded_.remove_prefix(count);
    return count;
  }

  [[nodiscard]] bool is_idle() const override { return decoded_.empty() && source_->is_idle(); }

 private:
  static constexpr std::size_t input_size = 64 << 10;

  void decode_more() {
    const std::size_t held = undecoded_.size();
    if (!source_ended_ && held < input_size) {
      if (held > 0) std::memmove(input_.data(), undecoded_.data(), held);
      undecoded_ = {input_.data(), held};
      const std::size_t count = source_->read({input_.data() + held, input_size - held});
      source_ended_ = count == 0;
      undecoded_ = {input_.data(), held + count};
    }
    const char* const end = decoder_->decode(undecoded_, source_ended_, output_.data());
    decoded_ = {output_.data(), static_cast<std::size_t>(end - output_.data())};
    if (decoded_.empty() || !at_start_) return;
    at_start_ = false;
    if (decoded_.starts_with(utf8::byte_order_mark)) decoded_.remove_prefix(utf8::byte_order_mark.size());
  }

  std::unique_ptr<ByteStream> source_;
  std::unique_ptr<TextDecoder> decoder_;
  Buffer input_;
  Buffer output_;
  std::string_view undecoded_;  // in input_
  std::string_view decoded_;    // in output_, and not yet read
  bool at_start_ = true;
  bool source_ended_ = false;
};

// Whether the bytes are UTF-8 and not all ASCII. The last character may be cut off.
bool is_evidently_utf8(std::string_view bytes) {
  bool passes_ascii = false;
  for (std::size_t at = 0; at < bytes.size();) {
    const utf8::Decoded next = utf8::decode(bytes, at);
    if (next.value == utf8::invalid) {
      return passes_ascii && utf8::announced_length(static_cast<unsigned char>(bytes[at])) > bytes.size() - at;
    }
    passes_ascii |= next.length > 1;
    at += next.length;
  }
  return passes_ascii;
}

// Whether all the units are those of a text, and either most are Latin, or lines end in a way that 8-bit text with a
// stray NUL would not imitate. `high` is the place of the high byte in each unit.
bool reads_as_utf16(std::string_view bytes, std::size_t high) {
  std::size_t latin = 0;
  std::size_t line_ends = 0;
  bool in_pair = false;
  for (std::size_t at = 0; at < bytes.size(); at += 2) {
    const unsigned unit =
        static_cast<unsigned char>(bytes[at + high]) << 8 | static_cast<unsigned char>(bytes[at + 1 - high]);
    const bool is_control = unit < ' ' && unit != '\x1B' && (unit < '\t' || unit > '\r');
    const bool ends_pair = unit >> 10 == 0xDC00 >> 10;
    if (is_control || unit >= 0xFFFE || ends_pair != std::exchange(in_pair, unit >> 10 == 0xD800 >> 10)) return false;
    latin += unit < 0x100 ? 1 : 0;
    line_ends += unit == '\n' ? 1 : 0;
  }
  if (8 * latin >= 3 * bytes.size()) return true;
  if (is_evidently_utf8(bytes)) return false;  // such as records that end in a newline and a NUL
  const auto is_foreign_to_ascii = [](unsigned char byte) { return byte >= 0x80 || (byte > 0 && byte < '\t'); };
  return 4 * line_ends > static_cast<std::size_t>(std::ranges::count(bytes, '\n')) &&
         8 * static_cast<std::size_t>(std::ranges::count_if(bytes, is_foreign_to_ascii)) >= bytes.size() / 2 - latin;
}

}  // namespace

std::optional<ByteOrderMark> sniff_bom(std::string_view head) {
  using namespace std::string_view_literals;
  if (head.starts_with(utf8::byte_order_mark)) return ByteOrderMark{{"UTF-8"}, 3};
  if (head.starts_with("\xFF\xFE\0\0"sv)) return ByteOrderMark{{"UTF-32LE"}, 4};
  if (head.starts_with("\0\0\xFE\xFF"sv)) return ByteOrderMark{{"UTF-32BE"}, 4};
  if (head.starts_with("\xFF\xFE")) return ByteOrderMark{{"UTF-16LE"}, 2};
  if (head.starts_with("\xFE\xFF")) return ByteOrderMark{{"UTF-16BE"}, 2};
  return std::nullopt;
}

std::optional<Encoding> sniff_unmarked_utf16(std::string_view head) {
  constexpr std::size_t sample_size = 1024;
  head = head.substr(0, std::min(head.size(), sample_size) / 2 * 2);
  if (head.size() < 4 || head.find('\0') == std::string_view::npos) return std::nullopt;
  if (reads_as_utf16(head, 1)) return Encoding{"UTF-16LE"};
  if (reads_as_utf16(head, 0)) return Encoding{"UTF-16BE"};
  return std::nullopt;
}

std::size_t first_sure_place(const Encoding& encoding, std::string_view decoded) {
  if (encoding.name.starts_with("UTF-16") || encoding.name.starts_with("UTF-32")) {
    constexpr std::string_view half_a_pair = "\xEF\xBF\xBD";
    return decoded.starts_with(half_a_pair) ? half_a_pair.size() : 0;
  }
  // No character of several bytes has a byte below '0', or two bytes of ASCII in a row.
  const auto byte_at = [&](std::size_t at) { return static_cast<unsigned char>(decoded[at]); };
  for (std::size_t at = 0; at < decoded.size(); ++at) {
    if (byte_at(at) < '0' || (at > 0 && byte_at(at - 1) < 0x80 && byte_at(at) < 0x80)) return at;
  }
  return std::string_view::npos;
}

std::unique_ptr<TextDecoder> make_text_decoder(const Encoding& encoding) {
  if (auto decoder = make_unicode_decoder(encoding.name)) return decoder;
  if (auto decoder = make_legacy_decoder(encoding.name)) return decoder;
  if (auto decoder = make_iconv_decoder(encoding.name)) return decoder;
  throw Error(Error::Kind::io, "this system's iconv cannot convert from " + encoding.name);
}

std::string to_utf8(const Encoding& encoding, std::string_view bytes) {
  constexpr std::size_t piece_size = 64 << 10;  // so that the room asked for is little more than the text needs
  const std::unique_ptr<TextDecoder> decoder = make_text_decoder(encoding);
  std::string text;
  while (!bytes.empty()) {
    std::string_view piece = bytes.substr(0, piece_size);
    const std::size_t given = piece.size();
    const std::size_t start = text.size();
    text.resize(start + TextDecoder::room_for(given));
    const char* const end = decoder->decode(piece, given == bytes.size(), text.data() + start);
    text.resize(static_cast<std::size_t>(end - text.data()));
    bytes.remove_prefix(given - piece.size());
  }
  if (text.starts_with(utf8::byte_order_mark)) text.erase(0, utf8::byte_order_mark.size());
  return text;
}

std::unique_ptr<ByteStream> transcode(const Encoding& encoding, std::unique_ptr<ByteStream> source) {
  return std::make_unique<TranscodingStream>(encoding, std::move(source));
}

}  // namespace kleene::io
