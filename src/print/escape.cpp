#include "print/escape.h"

#include <algorithm>
#include <string>

#include "base/safe_text.h"
#include "base/utf8.h"
#include "input/sniff.h"

namespace kleene::print {
namespace {

void append_base64(std::string_view bytes, io::OutputBuffer& out) {
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  for (std::size_t at = 0; at < bytes.size(); at += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - at);
    std::uint32_t bits = 0;
    for (std::size_t i = 0; i < 3; ++i) bits = bits << 8 | (i < count ? static_cast<unsigned char>(bytes[at + i]) : 0U);
    for (std::size_t i = 0; i < 4; ++i) out.append(i <= count ? digits[bits >> (18 - 6 * i) & 63] : '=');
  }
}

// Calls `take` on parts of whole characters, so that a huge line is never copied whole.
template <typename Take>
void in_parts(std::string_view text, Take take) {
  constexpr std::size_t part_size = std::size_t{16} << 10;
  while (!text.empty()) {
    std::size_t size = std::min(text.size(), part_size);
    for (int extra = 0; extra < 3 && size < text.size() && utf8::is_continuation(text[size]); ++extra) ++size;
    take(text.substr(0, size));
    text.remove_prefix(size);
  }
}

}  // namespace

void append_for_terminal(std::string_view text, bool keeps_newlines, io::OutputBuffer& out) {
  in_parts(text, [&](std::string_view part) {
    for (std::size_t end = 0; keeps_newlines && (end = part.find('\n')) != std::string_view::npos;
         part.remove_prefix(end + 1)) {
      out.append(terminal_safe(part.substr(0, end)));
      out.append('\n');
    }
    out.append(terminal_safe(part));
  });
}

void append_colored_for_terminal(std::string_view text, io::OutputBuffer& out) {
  constexpr std::string_view introducer = "\x1b[";
  std::size_t written = 0;
  for (std::size_t at = text.find(introducer); at != std::string_view::npos; at = text.find(introducer, at + 1)) {
    const std::size_t last = text.find_first_not_of("0123456789;:", at + introducer.size());
    if (last == std::string_view::npos) break;
    // Coloured output often erases to the line's end too, so that a background colour does not spread there.
    const bool erases_rest = text[last] == 'K' && last == at + introducer.size();
    if (text[last] != 'm' && !erases_rest) continue;
    append_for_terminal(text.substr(written, at - written), true, out);
    written = last + 1;
    out.append(text.substr(at, written - at));
  }
  append_for_terminal(text.substr(written), true, out);
}

void append_json_string(std::string_view text, io::OutputBuffer& out) {
  out.append('"');
  const std::size_t plain = plain_json_prefix(text);
  out.append(text.substr(0, plain));
  text.remove_prefix(plain);
  if (text == "\n") return out.append(R"(\n")");
  std::string quoted;
  if (!text.empty()) quoted.reserve(std::min<std::size_t>(text.size(), 1024) + 14);
  in_parts(text, [&](std::string_view part) {
    quoted.clear();
    kleene::append_json_string(quoted, part);
    out.append(std::string_view(quoted).substr(1, quoted.size() - 2));
  });
  out.append('"');
}

void append_json_data(std::string_view text, io::OutputBuffer& out) {
  if (search::is_utf8(text)) {
    out.append(R"({"text":)");
    append_json_string(text, out);
    out.append('}');
  } else {
    out.append(R"({"bytes":")");
    append_base64(text, out);
    out.append(R"("})");
  }
}

}  // namespace kleene::print
