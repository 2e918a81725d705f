#include "io/transcode.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <utility>

#include "base/utf8.h"
#include "kleene/error.h"

namespace kleene::io {
namespace {

constexpr char32_t replacement_character = 0xFFFD;

class TranscodingStream final : public ByteStream {
 public:
  TranscodingStream(const Encoding& encoding, std::unique_ptr<ByteStream> source)
      : source_(std::move(source)),
        unit_size_(encoding.name.starts_with("UTF-16")   ? 2
                   : encoding.name.starts_with("UTF-32") ? 4
                                                         : 1),
        is_windows_code_page_(encoding.name.starts_with("CP125") || encoding.name == "CP874"),
        converter_(::iconv_open("UTF-8", encoding.name.c_str())) {
    if (reinterpret_cast<std::intptr_t>(converter_) == -1) {
      throw Error(Error::Kind::io, "this system's iconv cannot convert from " + encoding.name);
    }
  }
  TranscodingStream(const TranscodingStream&) = delete;
  TranscodingStream& operator=(const TranscodingStream&) = delete;
  ~TranscodingStream() override { ::iconv_close(converter_); }

  std::size_t read(std::span<char> buffer) override {
    while (given_ == output_.size()) {
      if (source_ended_) return 0;
      convert_more();
    }
    const std::size_t count = output_.copy(buffer.data(), buffer.size(), given_);
    given_ += count;
    return count;
  }

 private:
  void convert_more() {
    const std::size_t count = source_->read(std::span(input_).subspan(held_));
    source_ended_ = count == 0;
    held_ += count;
    output_.clear();
    given_ = 0;

    char* in = input_.data();
    while (held_ > 0) {
      const int fault = convert(&in, &held_);
      if (fault == EINVAL && !source_ended_) break;  // the rest of a character is still to come
      if (fault == EINVAL || (fault == EILSEQ && held_ > 0)) replace_unit(in);
    }
    std::memmove(input_.data(), in, held_);
    if (source_ended_) convert(nullptr, nullptr);  // some converters hold a letter back, in case an accent follows
    if (!output_.empty() && std::exchange(at_start_, false) && output_.starts_with(utf8::byte_order_mark))
      given_ = utf8::byte_order_mark.size();
  }

  // Returns 0 or an errno.
  int convert(char** in, std::size_t* in_size) {
    char* out = scratch_.data();
    std::size_t room = scratch_.size();
    const int fault = ::iconv(converter_, in, in_size, &out, &room) == static_cast<std::size_t>(-1) ? errno : 0;
    output_.append(scratch_.data(), out);
    return fault;
  }

  // The Encoding Standard reads the gaps in a Windows code page as the C1 controls that they are in ISO 8859.
  void replace_unit(char*& in) {
    const auto byte = static_cast<unsigned char>(*in);
    utf8::append(output_, is_windows_code_page_ && byte < 0xA0 ? byte : replacement_character);
    const std::size_t size = std::min(unit_size_, held_);
    in += size;
    held_ -= size;
  }

  std::unique_ptr<ByteStream> source_;
  std::size_t unit_size_;
  bool is_windows_code_page_;
  iconv_t converter_;
  std::array<char, 32 << 10> input_;
  std::array<char, 96 << 10> scratch_;
  std::size_t held_ = 0;  // at the start of input_
  std::string output_;
  std::size_t given_ = 0;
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

std::unique_ptr<ByteStream> transcode(const Encoding& encoding, std::unique_ptr<ByteStream> source) {
  return std::make_unique<TranscodingStream>(encoding, std::move(source));
}

}  // namespace kleene::io
