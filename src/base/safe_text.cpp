#include "base/safe_text.h"

#include <cstdint>
#include <cstring>

#include "base/utf8.h"

namespace kleene {
namespace {

void append_hex_digits(std::string& out, char32_t value, int digits) {
  constexpr std::string_view hex_digits = "0123456789abcdef";
  for (int shift = 4 * (digits - 1); shift >= 0; shift -= 4) out.push_back(hex_digits[(value >> shift) & 0xF]);
}

// Control characters but tab, and the bidirectional overrides.
constexpr bool acts_on_terminal(char32_t value) {
  return (value < 0x20 && value != '\t') || (value >= 0x7F && value <= 0x9F) || (value >= 0x202A && value <= 0x202E) ||
         (value >= 0x2066 && value <= 0x2069);
}

}  // namespace

void append_terminal_safe(std::string& out, std::string_view text) {
  std::size_t unwritten = 0;
  for (std::size_t at = 0; at < text.size();) {
    const utf8::Decoded next = utf8::decode(text, at);
    if (next.value == utf8::invalid || acts_on_terminal(next.value)) {
      out.append(text.substr(unwritten, at - unwritten));
      unwritten = at + next.length;
      if (next.length == 1) {
        append_hex_digits(out.append("\\x"), static_cast<unsigned char>(text[at]), 2);
      } else {
        append_hex_digits(out.append("\\u{"), next.value, next.value < 0x100 ? 2 : 4);
        out.push_back('}');
      }
    }
    at += next.length;
  }
  out.append(text.substr(unwritten));
}

std::string terminal_safe(std::string_view text) {
  std::string safe;
  append_terminal_safe(safe, text);
  return safe;
}

// Eight bytes are tested at once. Together the terms set a high bit exactly if some byte is not plain.
std::size_t plain_json_prefix(std::string_view text) {
  constexpr std::uint64_t ones = 0x0101010101010101;
  std::size_t at = 0;
  for (std::uint64_t word = 0; at + sizeof word <= text.size(); at += sizeof word) {
    std::memcpy(&word, text.data() + at, sizeof word);
    const std::uint64_t past_tilde = word | (word + ones);
    const std::uint64_t control = word - ' ' * ones;
    const std::uint64_t quote = (word ^ '"' * ones) - ones;
    const std::uint64_t backslash = (word ^ '\\' * ones) - ones;
    if (((past_tilde | control | quote | backslash) & 0x80 * ones) != 0) break;
  }
  const auto is_plain = [](unsigned char byte) { return byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\'; };
  while (at < text.size() && is_plain(static_cast<unsigned char>(text[at]))) ++at;
  return at;
}

void append_json_string(std::string& out, std::string_view text) {
  constexpr std::string_view named = "\"\\\b\f\n\r\t";
  out.push_back('"');
  std::size_t unwritten = 0;
  for (std::size_t at = 0; at < text.size();) {
    if (static_cast<unsigned char>(text[at]) < 0x80) at += plain_json_prefix(text.substr(at));
    if (at == text.size()) break;
    const utf8::Decoded next = utf8::decode(text, at);
    if (next.value == '\t' || acts_on_terminal(next.value) || next.value == '"' || next.value == '\\' ||
        next.value == utf8::invalid) {
      out.append(text.substr(unwritten, at - unwritten));
      unwritten = at + next.length;
      if (const std::size_t index = named.find(text[at]); index != std::string_view::npos) {
        out.append({'\\', "\"\\bfnrt"[index]});
      } else {
        append_hex_digits(out.append("\\u"), next.value == utf8::invalid ? 0xFFFD : next.value, 4);
      }
    }
    at += next.length;
  }
  out.append(text.substr(unwritten)).push_back('"');
}

}  // namespace kleene
