// The encodings of the WHATWG Encoding Standard that are older than Unicode, and HZ. In each, the bytes of a character
// give a "pointer", which is a position in one of the standard's indexes of code points.

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <iterator>
#include <memory>
#include <optional>
#include <string_view>

#include "io/encoding/text_decoder.h"

namespace kleene::io {
namespace {

struct Gb18030Range {
  std::uint32_t pointer;
  char32_t code_point;
};

// The name is held in place, since a pointer would have to be relocated at every start-up.
struct SingleByteIndex {
  char name[16];
  char16_t upper_half[128];
};

#include "encoding_indexes.inc"

// The character that some bytes start with.
struct LegacyCharacter {
  std::size_t length = 0;  // 0 if more bytes are needed
  char32_t value = 0;      // 0 if they are malformed
  char32_t accent = 0;     // a second code point, which a few of Big5's characters need
};

constexpr bool is_within(unsigned value, unsigned least, unsigned greatest) {
  return value - least <= greatest - least;
}

unsigned byte_at(std::string_view bytes, std::size_t at) { return static_cast<unsigned char>(bytes[at]); }

template <typename Unit, std::size_t size>
char32_t look_up(const Unit (&index)[size], std::size_t pointer) {
  return pointer < size ? index[pointer] : 0;
}

// A character whose last byte is `last`. If it is malformed, an ASCII byte there is left to be read as itself.
LegacyCharacter ending_in(unsigned last, std::size_t length, char32_t value) {
  return {value == 0 && last < 0x80 ? length - 1 : length, value};
}

constexpr char32_t first_halfwidth_katakana = 0xFF61;

// The readers below are given bytes that start past ASCII.

LegacyCharacter read_shift_jis(std::string_view bytes) {
  const unsigned lead = byte_at(bytes, 0);
  if (lead == 0x80) return {1, lead};
  if (is_within(lead, 0xA1, 0xDF)) return {1, first_halfwidth_katakana + lead - 0xA1};
  if (lead == 0xA0 || lead > 0xFC) return {1};
  if (bytes.size() < 2) return {};
  const unsigned trail = byte_at(bytes, 1);
  if (!is_within(trail, 0x40, 0xFC) || trail == 0x7F) return ending_in(trail, 2, 0);
  const unsigned pointer = (lead - (lead < 0xA0 ? 0x81 : 0xC1)) * 188 + trail - (trail < 0x7F ? 0x40 : 0x41);
  constexpr unsigned first_user_defined = 8836;
  constexpr unsigned last_user_defined = 10715;
  if (is_within(pointer, first_user_defined, last_user_defined)) return {2, 0xE000 + pointer - first_user_defined};
  return ending_in(trail, 2, look_up(jis0208_index, pointer));
}

LegacyCharacter read_euc_jp(std::string_view bytes) {
  constexpr unsigned before_katakana = 0x8E;
  constexpr unsigned before_jis0212 = 0x8F;
  const auto is_row_or_cell = [](unsigned byte) { return is_within(byte, 0xA1, 0xFE); };
  const unsigned lead = byte_at(bytes, 0);
  if (lead != before_katakana && lead != before_jis0212 && !is_row_or_cell(lead)) return {1};
  if (bytes.size() < 2) return {};
  const unsigned second = byte_at(bytes, 1);
  if (!is_row_or_cell(second)) return ending_in(second, 2, 0);
  if (lead == before_katakana) return {2, second <= 0xDF ? first_halfwidth_katakana + second - 0xA1 : 0};
  if (lead != before_jis0212) return {2, look_up(jis0208_index, (lead - 0xA1) * 94 + second - 0xA1)};
  if (bytes.size() < 3) return {};
  const unsigned third = byte_at(bytes, 2);
  return ending_in(third, 3, is_row_or_cell(third) ? look_up(jis0212_index, (second - 0xA1) * 94 + third - 0xA1) : 0);
}

LegacyCharacter read_euc_kr(std::string_view bytes) {
  const unsigned lead = byte_at(bytes, 0);
  if (!is_within(lead, 0x81, 0xFE)) return {1};
  if (bytes.size() < 2) return {};
  const unsigned trail = byte_at(bytes, 1);
  if (!is_within(trail, 0x41, 0xFE)) return ending_in(trail, 2, 0);
  return ending_in(trail, 2, look_up(euc_kr_index, (lead - 0x81) * 190 + trail - 0x41));
}

LegacyCharacter read_big5(std::string_view bytes) {
  const unsigned lead = byte_at(bytes, 0);
  if (!is_within(lead, 0x81, 0xFE)) return {1};
  if (bytes.size() < 2) return {};
  const unsigned trail = byte_at(bytes, 1);
  if (!is_within(trail, 0x40, 0x7E) && !is_within(trail, 0xA1, 0xFE)) return ending_in(trail, 2, 0);
  switch (const unsigned pointer = (lead - 0x81) * 157 + trail - (trail < 0x7F ? 0x40 : 0x62)) {
    // E with a circumflex, under a macron or a caron: Unicode has no single code point for these.
    case 1133: return {2, 0xCA, 0x304};
    case 1135: return {2, 0xCA, 0x30C};
    case 1164: return {2, 0xEA, 0x304};
    case 1166: return {2, 0xEA, 0x30C};
    default: return ending_in(trail, 2, look_up(big5_index, pointer));
  }
}

// Four bytes number all the code points that two do not reach, in order.
char32_t gb18030_from_ranges(std::uint32_t pointer) {
  constexpr std::uint32_t last_in_basic_plane = 39419;
  constexpr std::uint32_t first_in_other_planes = 189000;
  constexpr std::uint32_t last_in_other_planes = 1237575;
  constexpr std::uint32_t swapped_in_2005 = 7457;
  if (pointer > last_in_basic_plane && !is_within(pointer, first_in_other_planes, last_in_other_planes)) return 0;
  if (pointer == swapped_in_2005) return 0xE7C7;
  const Gb18030Range& range = *std::prev(std::ranges::upper_bound(gb18030_ranges, pointer, {}, &Gb18030Range::pointer));
  return range.code_point + pointer - range.pointer;
}

LegacyCharacter read_gb18030(std::string_view bytes) {
  const unsigned lead = byte_at(bytes, 0);
  if (lead == 0x80) return {1, U'€'};
  if (lead == 0xFF) return {1};
  if (bytes.size() < 2) return {};
  const unsigned second = byte_at(bytes, 1);
  if (!is_within(second, '0', '9')) {
    if (!is_within(second, 0x40, 0xFE) || second == 0x7F) return ending_in(second, 2, 0);
    return ending_in(second, 2, look_up(gb18030_index, (lead - 0x81) * 190 + second - (second < 0x7F ? 0x40 : 0x41)));
  }
  if (bytes.size() < 3) return {};
  const unsigned third = byte_at(bytes, 2);
  if (!is_within(third, 0x81, 0xFE)) return {1};
  if (bytes.size() < 4) return {};
  const unsigned fourth = byte_at(bytes, 3);
  if (!is_within(fourth, '0', '9')) return {1};
  return {4, gb18030_from_ranges((((lead - 0x81) * 10 + second - '0') * 126 + third - 0x81) * 10 + fourth - '0')};
}

// Copies the ASCII at the start of `bytes`, a word at a time, and may leave the last few bytes of it.
char* copy_ascii_words(std::string_view& bytes, char* out) {
  std::uint64_t word = 0;
  for (; bytes.size() >= sizeof word; bytes.remove_prefix(sizeof word)) {
    std::memcpy(&word, bytes.data(), sizeof word);
    if ((word & 0x8080808080808080) != 0) break;
    std::memcpy(out, &word, sizeof word);
    out += sizeof word;
  }
  return out;
}

template <LegacyCharacter (*read)(std::string_view)>
class MultiByteDecoder final : public TextDecoder {
 public:
  char* decode(std::string_view& bytes, bool ends, char* out) override {
    std::string_view rest = bytes;  // a local copy, which the stores through `out` cannot alias
    while (!rest.empty()) {
      if (byte_at(rest, 0) < 0x80) {
        *out++ = rest[0];
        rest.remove_prefix(1);
        out = copy_ascii_words(rest, out);
        continue;
      }
      const LegacyCharacter found = read(rest);
      if (found.length == 0 && !ends) break;
      out = write_utf8(found.value != 0 ? found.value : replacement_character, out);
      if (found.accent != 0) out = write_utf8(found.accent, out);
      rest.remove_prefix(found.length > 0 ? found.length : rest.size());
    }
    bytes = rest;
    return out;
  }
};

class SingleByteDecoder final : public TextDecoder {
 public:
  explicit SingleByteDecoder(const SingleByteIndex& index) {
    for (char32_t byte = 0; byte < sequences_.size(); ++byte) {
      const char32_t value = byte < 0x80 ? byte : char32_t{index.upper_half[byte - 0x80]};
      char* const start = sequences_[byte].bytes.data();
      const char* const end = write_utf8(value == 0 && byte != 0 ? replacement_character : value, start);
      sequences_[byte].length = static_cast<std::uint8_t>(end - start);
    }
  }

  char* decode(std::string_view& bytes, bool /*ends*/, char* out) override {
    constexpr std::size_t stretch = 16;  // between looks for ASCII
    for (std::string_view rest = bytes; !rest.empty(); rest.remove_prefix(std::min(stretch, rest.size()))) {
      out = copy_ascii_words(rest, out);
      for (const char byte : rest.substr(0, stretch)) {
        const Sequence& sequence = sequences_[static_cast<unsigned char>(byte)];
        std::memcpy(out, &sequence, sizeof sequence);
        out += sequence.length;
      }
    }
    bytes = {};
    return out;
  }

 private:
  struct Sequence {
    std::array<char, 3> bytes;
    std::uint8_t length;
  };

  std::array<Sequence, 256> sequences_{};
};

// Its bytes are all below 0x80, and escape sequences switch the character set that they stand for.
class Iso2022JpDecoder final : public TextDecoder {
 public:
  char* decode(std::string_view& bytes, bool ends, char* out) override {
    while (!bytes.empty()) {
      const std::size_t needed = bytes[0] == escape ? escape_size : starts_kanji(byte_at(bytes, 0)) ? 2 : 1;
      const bool has_all = bytes.size() >= needed || (bytes.size() == 2 && bytes[1] != '$' && bytes[1] != '(');
      if (!has_all && !ends) break;
      if (const std::optional<Set> next = set_named_by(bytes.substr(0, escape_size))) {
        // Two switches in a row could hide a word from a filter, so the standard marks them.
        if (has_just_switched_) out = write_utf8(replacement_character, out);
        has_just_switched_ = true;
        set_ = *next;
        bytes.remove_prefix(escape_size);
      } else {
        has_just_switched_ = false;
        out = write_utf8(take_character(bytes), out);
      }
    }
    return out;
  }

  [[nodiscard]] bool can_start_anywhere() const override { return false; }

 private:
  enum class Set : std::uint8_t { ascii, roman, katakana, kanji };
  static constexpr char escape = '\x1B';
  static constexpr std::size_t escape_size = 3;

  static std::optional<Set> set_named_by(std::string_view sequence) {
    if (sequence == "\x1B(B") return Set::ascii;
    if (sequence == "\x1B(J") return Set::roman;
    if (sequence == "\x1B(I") return Set::katakana;
    if (sequence == "\x1B$@" || sequence == "\x1B$B") return Set::kanji;
    return std::nullopt;
  }

  [[nodiscard]] bool starts_kanji(unsigned byte) const { return set_ == Set::kanji && is_within(byte, 0x21, 0x7E); }

  char32_t take_character(std::string_view& bytes) const {
    const unsigned byte = byte_at(bytes, 0);
    bytes.remove_prefix(1);
    if (starts_kanji(byte) && !bytes.empty() && bytes[0] != escape) {
      const unsigned trail = byte_at(bytes, 0);
      bytes.remove_prefix(1);
      const char32_t value = starts_kanji(trail) ? look_up(jis0208_index, (byte - 0x21) * 94 + trail - 0x21) : 0;
      return value != 0 ? value : replacement_character;
    }
    if (set_ == Set::katakana && is_within(byte, 0x21, 0x5F)) return first_halfwidth_katakana + byte - 0x21;
    const bool is_shift = byte == 0x0E || byte == 0x0F || byte == escape;
    if (set_ == Set::katakana || set_ == Set::kanji || is_shift || byte >= 0x80) return replacement_character;
    if (set_ == Set::roman && byte == '\\') return U'¥';
    if (set_ == Set::roman && byte == '~') return U'‾';
    return byte;
  }

  Set set_ = Set::ascii;
  bool has_just_switched_ = false;
};

// RFC 1843. Between "~{" and "~}", or the line's end, each pair of bytes is a character of GB 2312 without its high
// bits. Mail under this label may be in plain GBK, or in ASCII with its tildes unescaped, and both read as they were
// meant.
class HzDecoder final : public TextDecoder {
 public:
  char* decode(std::string_view& bytes, bool ends, char* out) override {
    while (!bytes.empty()) {
      LegacyCharacter found = read(bytes);
      if (found.length == 0 && !ends) break;
      if (found.length == 0) found = {bytes.size(), bytes == "~" ? U'~' : replacement_character};
      if (found.value != no_character) out = write_utf8(found.value, out);
      bytes.remove_prefix(found.length);
    }
    return out;
  }

  [[nodiscard]] bool can_start_anywhere() const override { return false; }

 private:
  static constexpr char32_t no_character = 0x110000;

  static LegacyCharacter or_replacement(LegacyCharacter found) {
    return {found.length, found.value != 0 ? found.value : replacement_character};
  }

  // Here a value of 0 is a NUL.
  LegacyCharacter read(std::string_view bytes) {
    const unsigned lead = byte_at(bytes, 0);
    if (lead >= 0x80) return or_replacement(read_gb18030(bytes));
    if (lead == '~') return read_escape(bytes);
    if (lead == '\n') is_chinese_ = false;
    if (!is_chinese_ || !is_within(lead, 0x21, 0x7E)) return {1, lead};
    if (bytes.size() < 2) return {};
    if (!is_within(byte_at(bytes, 1), 0x21, 0x7E)) return {1, replacement_character};
    const std::array<char, 2> pair{static_cast<char>(lead | 0x80), static_cast<char>(byte_at(bytes, 1) | 0x80)};
    return or_replacement(read_gb18030({pair.data(), pair.size()}));
  }

  LegacyCharacter read_escape(std::string_view bytes) {
    if (bytes == "~" || bytes == "~\r") return {};
    if (bytes[1] == '{' || bytes[1] == '}') {
      is_chinese_ = bytes[1] == '{';
      return {2, no_character};
    }
    if (bytes.starts_with("~\n")) return {2, no_character};  // the line goes on
    if (bytes.starts_with("~\r\n")) return {3, no_character};
    return {bytes[1] == '~' ? 2U : 1U, U'~'};
  }

  bool is_chinese_ = false;
};

}  // namespace

std::unique_ptr<TextDecoder> make_legacy_decoder(std::string_view name) {
  if (name == "Shift_JIS") return std::make_unique<MultiByteDecoder<read_shift_jis>>();
  if (name == "EUC-JP") return std::make_unique<MultiByteDecoder<read_euc_jp>>();
  if (name == "EUC-KR") return std::make_unique<MultiByteDecoder<read_euc_kr>>();
  if (name == "Big5") return std::make_unique<MultiByteDecoder<read_big5>>();
  if (name == "GBK" || name == "gb18030") return std::make_unique<MultiByteDecoder<read_gb18030>>();
  if (name == "ISO-2022-JP") return std::make_unique<Iso2022JpDecoder>();
  if (name == "HZ-GB-2312") return std::make_unique<HzDecoder>();
  for (const SingleByteIndex& index : single_byte_indexes) {
    if (name == index.name) return std::make_unique<SingleByteDecoder>(index);
  }
  return nullptr;
}

}  // namespace kleene::io
