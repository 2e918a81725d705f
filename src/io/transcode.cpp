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

constexpr std::string_view utf8_bom = "\xEF\xBB\xBF";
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
    if (!output_.empty() && std::exchange(at_start_, false) && output_.starts_with(utf8_bom)) given_ = utf8_bom.size();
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

}  // namespace

std::optional<ByteOrderMark> sniff_bom(std::string_view head) {
  using namespace std::string_view_literals;
  if (head.starts_with(utf8_bom)) return ByteOrderMark{{"UTF-8"}, 3};
  if (head.starts_with("\xFF\xFE\0\0"sv)) return ByteOrderMark{{"UTF-32LE"}, 4};
  if (head.starts_with("\0\0\xFE\xFF"sv)) return ByteOrderMark{{"UTF-32BE"}, 4};
  if (head.starts_with("\xFF\xFE")) return ByteOrderMark{{"UTF-16LE"}, 2};
  if (head.starts_with("\xFE\xFF")) return ByteOrderMark{{"UTF-16BE"}, 2};
  return std::nullopt;
}

std::optional<Encoding> sniff_unmarked_utf16(std::string_view head) {
  const std::size_t units = std::min<std::size_t>(head.size(), 512) / 2;
  if (units < 2 || std::memchr(head.data(), 0, 2 * units) == nullptr) return std::nullopt;
  for (const std::size_t high : {1, 0}) {
    std::size_t latin = 0;
    std::size_t controls = 0;
    for (std::size_t i = 0; i < units; ++i) {
      if (head[2 * i + high] != 0) continue;
      const auto low = static_cast<unsigned char>(head[2 * i + 1 - high]);
      ++(low >= ' ' || (low >= '\t' && low <= '\r') ? latin : controls);
    }
    if (controls == 0 && 4 * latin >= 3 * units) return Encoding{high == 1 ? "UTF-16LE" : "UTF-16BE"};
  }
  return std::nullopt;
}

std::unique_ptr<ByteStream> transcode(const Encoding& encoding, std::unique_ptr<ByteStream> source) {
  return std::make_unique<TranscodingStream>(encoding, std::move(source));
}

}  // namespace kleene::io
