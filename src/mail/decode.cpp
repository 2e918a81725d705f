#include "mail/decode.h"

#include <gmime/gmime.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>

#include "base/ascii.h"
#include "base/utf8.h"
#include "io/transcode.h"

namespace kleene::mail {
namespace {

void start_gmime() {
  static std::once_flag once;
  std::call_once(once, g_mime_init);
}

std::string from_utf8_or_windows_1252(std::string_view bytes) {
  std::string text;
  text.reserve(bytes.size());
  for (std::size_t at = 0; at < bytes.size();) {
    const utf8::Decoded found = utf8::decode(bytes, at);
    utf8::append(text, found.value == utf8::invalid ? from_windows_1252(bytes[at]) : found.value);
    at += found.length;
  }
  return text;
}

// The label's meaning in a browser; failing that, to iconv, under its own name or the one that GMime knows for it.
std::optional<io::Encoding> mail_encoding(const std::string& label) {
  constexpr std::size_t max_label = 40;
  const auto is_name_char = [](char c) { return ascii::is_word(c) || ascii::is_one_of(c, "-.: "); };
  if (label.empty() || label.size() > max_label || !std::ranges::all_of(label, is_name_char)) return std::nullopt;
  if (std::optional<io::Encoding> encoding = io::known_encoding(label)) return encoding;
  start_gmime();
  return io::known_encoding(g_mime_charset_iconv_name(label.c_str()));
}

// Whether bytes that are valid UTF-8 may well be in the encoding all the same. A character of Chinese, Japanese or
// Korean in their older encodings is often a two-byte one of UTF-8, where those scripts take three.
bool is_utf8_by_chance(std::string_view bytes, const io::Encoding& encoding) {
  const auto starts_long_sequence = [](unsigned char byte) { return byte >= 0xE0; };
  return ascii::is_among(encoding.name, {"GBK", "gb18030", "Big5", "EUC-JP", "EUC-KR", "Shift_JIS"}) &&
         std::ranges::none_of(bytes, starts_long_sequence) && !ascii::contains(io::to_utf8(encoding, bytes), "\uFFFD");
}

bool is_wide(const io::Encoding& encoding) {
  return encoding.name.starts_with("UTF-16") || encoding.name.starts_with("UTF-32") || encoding.name.starts_with("ucs");
}

// Whether bytes below 0x80 may stand for other characters than in ASCII.
bool is_seven_bit(const io::Encoding& encoding) {
  constexpr std::array<std::string_view, 9> marks{"2022", "utf-7", "utf7", "hz-", "iso646-",
                                                  "din_", "sen_",  "ns_",  "nf_z"};
  const std::string name = ascii::lowered(encoding.name);
  return std::ranges::any_of(marks, [&](std::string_view mark) { return ascii::contains(name, mark); });
}

// The variant of ISO 2022 that has the character sets which the text's escape sequences name.
std::optional<io::Encoding> encoding_by_escapes(std::string_view bytes) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 10> variants{{{"\x1b$)C", "ISO-2022-KR"},
                                                                                    {"\x1b$)A", "ISO-2022-CN"},
                                                                                    {"\x1b$)G", "ISO-2022-CN"},
                                                                                    {"\x1b$(D", "ISO-2022-JP-2"},
                                                                                    {"\x1b$(O", "ISO-2022-JP-3"},
                                                                                    {"\x1b$(P", "ISO-2022-JP-3"},
                                                                                    {"\x1b$(Q", "ISO-2022-JP-3"},
                                                                                    {"\x1b$B", "ISO-2022-JP"},
                                                                                    {"\x1b$@", "ISO-2022-JP"},
                                                                                    {"\x1b(I", "ISO-2022-JP"}}};
  if (!ascii::contains(bytes, "\x1b")) return std::nullopt;
  for (const auto& [escape, name] : variants) {
    if (ascii::contains(bytes, escape)) return io::known_encoding(name);
  }
  return std::nullopt;
}

// Those of most mail, which need no lookup, and those that say no more than an absent one does (RFC 1428).
bool is_plain_label(std::string_view label) {
  return ascii::is_among(label, {"", "utf-8", "us-ascii", "iso-8859-1", "windows-1252", "unknown-8bit", "unknown",
                                 "x-unknown", "default", "default_charset"});
}

// The encoding to read the bytes in; nothing for UTF-8, with Windows-1252 where that fails.
std::optional<io::Encoding> choose_encoding(std::string_view bytes, const std::string& label) {
  if (const std::optional<io::ByteOrderMark> mark = io::sniff_bom(bytes)) return mark->encoding;
  std::optional<io::Encoding> encoding = is_plain_label(label) ? std::nullopt : mail_encoding(label);
  if (encoding && is_wide(*encoding)) {
    // Some write "unicode" for UTF-8. And "utf-16" is big-endian by RFC 2781, but little-endian to Windows.
    if (label == "unicode" && bytes.find('\0') == std::string_view::npos && utf8::is_valid(bytes)) return std::nullopt;
    return label == "utf-16" ? io::sniff_unmarked_utf16(bytes).value_or(*encoding) : encoding;
  }
  if (ascii::is_ascii_text(bytes)) {
    if (encoding && !is_seven_bit(*encoding)) encoding.reset();
    if (encoding && encoding->name != "ISO-2022-JP") return encoding;
    // Senders give that label to all of its extensions.
    const std::optional<io::Encoding> shown = encoding_by_escapes(bytes);
    return shown ? shown : encoding;
  }
  if (!encoding || (utf8::is_valid(bytes) && !is_utf8_by_chance(bytes, *encoding))) return std::nullopt;
  return encoding;
}

// Whether over a quarter of the characters beyond ASCII stand for bad bytes, which a few damaged ones do not explain.
bool is_garbled(std::string_view text) {
  constexpr std::size_t few = 3;
  std::size_t replaced = 0;
  for (std::size_t at = 0; (at = text.find("\uFFFD", at)) != std::string_view::npos; ++at) ++replaced;
  const auto starts_character = [](unsigned char byte) { return byte >= 0xC0; };
  return replaced > few && 4 * replaced > static_cast<std::size_t>(std::ranges::count_if(text, starts_character));
}

// Each encoded word of ISO-2022-JP ends by switching to ASCII, and the next begins by switching back. A browser's
// decoder marks two switches in a row as an error.
std::string without_idle_switches(std::string_view bytes) {
  constexpr std::size_t switch_size = 3;
  std::string kept;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    const bool is_idle = bytes[at] == '\x1b' && at + switch_size < bytes.size() && bytes[at + switch_size] == '\x1b';
    if (is_idle) {
      at += switch_size - 1;
    } else {
      kept += bytes[at];
    }
  }
  return kept;
}

void append_decoded(std::string& out, std::string_view encoded, GMimeContentEncoding encoding) {
  GMimeEncoding state;
  g_mime_encoding_init_decode(&state, encoding);
  const std::size_t start = out.size();
  out.resize(start + g_mime_encoding_outlen(&state, encoded.size()));
  out.resize(start + g_mime_encoding_flush(&state, encoded.data(), encoded.size(), out.data() + start));
}

bool is_base64_digit(char c) { return ascii::is_alnum(c) || c == '+' || c == '/'; }

// Mailing lists append plain footers to base64, some senders join several padded runs, and some label plain text as
// base64. The text of each survives.
std::string decode_base64(std::string_view body) {
  std::string bytes;
  std::string digits;
  const auto end_run = [&] {
    if (digits.size() % 4 == 1) digits.pop_back();
    digits.append((4 - digits.size() % 4) % 4, '=');
    append_decoded(bytes, digits, GMIME_CONTENT_ENCODING_BASE64);
    digits.clear();
  };
  std::size_t junk = 0;
  bool may_end = false;
  std::string_view rest = body;
  while (!rest.empty()) {
    std::string_view after = rest;
    const std::string_view line = ascii::trim(ascii::take_line(after));
    const auto line_junk = std::ranges::count_if(line, [](char c) { return !is_base64_digit(c) && c != '='; });
    if (line_junk > 0 && may_end) break;
    junk += static_cast<std::size_t>(line_junk);
    for (const char c : line) {
      if (is_base64_digit(c)) digits.push_back(c);
      if (c == '=' && !digits.empty()) end_run();
    }
    may_end = line.ends_with('=') || (line.empty() && bytes.size() + digits.size() > 0);
    rest = after;
  }
  end_run();
  const bool was_never_base64 = junk > (body.size() - rest.size()) / 20;
  if (was_never_base64) rest = body;
  if (!rest.empty()) bytes.append("\n").append(rest);
  return bytes;
}

// GMime keeps the blanks at a line's end, which RFC 2045 says that a gateway may have added, even after a soft break.
std::string decode_quoted_printable(std::string_view body) {
  std::string joined;
  joined.reserve(body.size() + 2);
  while (!body.empty()) {
    const std::string_view line = ascii::take_line(body);
    const bool ends_line = line.ends_with('\n');
    joined += ends_line ? ascii::trim_end(line) : line;
    if (ascii::trim_end(line).ends_with('=')) {
      joined.erase(joined.rfind('='));
    } else if (ends_line) {
      joined.push_back('\n');
    }
  }
  joined += "  ";  // pushes out an escape that is cut short
  std::string bytes;
  append_decoded(bytes, joined, GMIME_CONTENT_ENCODING_QUOTEDPRINTABLE);
  if (bytes.ends_with("  ")) bytes.resize(bytes.size() - 2);
  return bytes;
}

std::string decode_uuencode(std::string_view body) {
  for (std::string_view rest = body; !rest.empty();) {
    if (!ascii::take_line(rest).starts_with("begin ")) continue;
    std::string bytes;
    append_decoded(bytes, rest.substr(0, rest.find("\nend")), GMIME_CONTENT_ENCODING_UUENCODE);
    return bytes;
  }
  return std::string(body);
}

struct EncodedWord {
  std::string_view charset;
  std::string bytes;
  std::size_t size;
};

// The =?charset?B?...?= or =?charset?Q?...?= that the text starts with.
std::optional<EncodedWord> read_encoded_word(std::string_view text) {
  const std::size_t mark = 2 + ascii::run_length(text.substr(2), [](char c) { return c != '?' && c != ' '; });
  const bool is_base64 = ascii::equals_caseless(text.substr(mark, 3), "?b?");
  if (!is_base64 && !ascii::equals_caseless(text.substr(mark, 3), "?q?")) return std::nullopt;
  const std::size_t end = text.find('?', mark + 3);
  if (end == std::string_view::npos || text.substr(end, 2) != "?=") return std::nullopt;
  std::string payload(text.substr(mark + 3, end - mark - 3));
  if (!is_base64) std::ranges::replace(payload, '_', ' ');
  const std::string_view charset = text.substr(2, mark - 2);
  return EncodedWord{charset.substr(0, charset.find('*')),
                     is_base64 ? decode_base64(payload) : decode_quoted_printable(payload), end + 2};
}

// Neighbours of one charset are converted together, since a character may straddle them. GMime 3.2 joins them before
// it undoes base64, and so loses all after the first padding.
std::string decode_encoded_words(std::string_view rest, std::string* failed_charset) {
  std::string text;
  std::optional<EncodedWord> held;
  for (std::size_t at = 0; (at = rest.find("=?", at)) != std::string_view::npos;) {
    std::optional<EncodedWord> word = read_encoded_word(rest.substr(at));
    if (!word) {
      ++at;
      continue;
    }
    const std::string_view gap = rest.substr(0, at);
    rest.remove_prefix(at + word->size);
    at = 0;
    const bool is_neighbour = held && ascii::trim(gap).empty();
    if (held && is_neighbour && ascii::equals_caseless(held->charset, word->charset)) {
      held->bytes += word->bytes;
      continue;
    }
    if (held) text += to_utf8(held->bytes, held->charset, failed_charset);
    if (!is_neighbour) text += gap;
    held = std::move(word);
  }
  if (held) text += to_utf8(held->bytes, held->charset, failed_charset);
  text += rest;
  return text;
}

// GMime's functions take C strings.
std::string unfolded_utf8(std::string_view value, std::string_view charset, std::string* failed_charset) {
  std::string text = unfold(value);
  std::ranges::replace(text, '\0', ' ');
  if (is_plain_ascii(text)) return text;
  return to_utf8(text, ascii::starts_with_caseless(charset, "utf") ? "" : charset, failed_charset);
}

// Takes a parameter's value, and the semicolon after it.
std::string take_parameter_value(std::string_view& text) {
  std::string value;
  text = ascii::trim_start(text);
  const bool is_quoted = ascii::take_prefix(text, "\"");
  for (; is_quoted && !text.empty() && text.front() != '"'; text.remove_prefix(1)) {
    if (text.size() > 1 && text.front() == '\\') text.remove_prefix(1);
    value.push_back(text.front());
  }
  const std::string_view rest = text.substr(0, text.find(';'));
  text.remove_prefix(std::min(rest.size() + 1, text.size()));
  return is_quoted ? value : std::string(ascii::trim_end(rest));
}

std::string without_percent_escapes(std::string_view text) {
  std::string bytes;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool is_escape = text[at] == '%' && at + 2 < text.size() && ascii::hex_value(text[at + 1]) >= 0 &&
                           ascii::hex_value(text[at + 2]) >= 0;
    bytes.push_back(is_escape ? static_cast<char>(16 * ascii::hex_value(text[at + 1]) + ascii::hex_value(text[at + 2]))
                              : text[at]);
    if (is_escape) at += 2;
  }
  return bytes;
}

// A parameter as RFC 2231 extends it: NAME*=CHARSET'LANGUAGE'%XX, or in pieces NAME*0, NAME*1* and so on. GMime would
// read the charset by a table of its own.
std::optional<std::string> extended_parameter(std::string_view parameters, std::string_view name,
                                              std::string* failed_charset) {
  std::map<unsigned, std::string> pieces;
  std::string charset;
  while (!parameters.empty()) {
    const std::size_t key_size = std::min(parameters.find_first_of("=;"), parameters.size());
    const std::string key = ascii::lowered(ascii::trim(parameters.substr(0, key_size)));
    parameters.remove_prefix(key_size);
    ascii::take_prefix(parameters, "=");
    std::string value = take_parameter_value(parameters);
    std::string_view suffix = key;
    if (!ascii::take_prefix(suffix, name) || !ascii::take_prefix(suffix, "*")) continue;
    unsigned number = 0;
    std::from_chars(suffix.data(), suffix.data() + suffix.size(), number);
    const bool is_escaped = key.ends_with('*');
    if (is_escaped && number == 0 && std::ranges::count(value, '\'') >= 2) {
      charset = value.substr(0, value.find('\''));
      value.erase(0, value.find('\'', charset.size() + 1) + 1);
    }
    pieces.try_emplace(number, is_escaped ? without_percent_escapes(value) : value);
  }
  if (pieces.empty()) return std::nullopt;
  std::string bytes;
  for (const auto& [number, piece] : pieces) bytes += piece;
  return charset.empty() ? decode_header(bytes, {}, failed_charset) : to_utf8(bytes, charset, failed_charset);
}

}  // namespace

char32_t from_windows_1252(unsigned char byte) {
  constexpr std::u16string_view from_0x80 = u"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
  static_assert(from_0x80.size() == 0x20);
  return byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
}

std::string to_utf8(std::string_view bytes, std::string_view charset, std::string* failed_charset) {
  const std::string label = ascii::lowered(ascii::trim(charset));
  const std::optional<io::Encoding> encoding = choose_encoding(bytes, label);
  if (!encoding || encoding->is_utf8() || encoding->name == "windows-1252") {
    const bool is_valid = utf8::is_valid(bytes);
    if (failed_charset != nullptr && !encoding && !is_plain_label(label)) {
      const bool needs_charset = !is_valid || (ascii::is_ascii_text(bytes) && !is_plain_ascii(bytes));
      if (needs_charset && !mail_encoding(label)) *failed_charset = label;
    }
    return is_valid ? std::string(bytes) : from_utf8_or_windows_1252(bytes);
  }
  const std::string text = encoding->name == "ISO-2022-JP" ? io::to_utf8(*encoding, without_idle_switches(bytes))
                                                           : io::to_utf8(*encoding, bytes);
  if (failed_charset != nullptr && is_garbled(text)) *failed_charset = ascii::lowered(encoding->name);
  return utf8::is_valid(text) ? text : from_utf8_or_windows_1252(text);  // iconv lets surrogates through
}

bool is_plain_ascii(std::string_view bytes) {
  return ascii::is_ascii_text(bytes) && !ascii::contains(bytes, "\x1b") && !ascii::contains(bytes, "~{");
}

bool is_wide_charset(std::string_view charset) {
  const std::string label = ascii::lowered(charset);
  return label.starts_with("utf-16") || label.starts_with("utf-32") || ascii::contains(label, "ucs") ||
         ascii::contains(label, "unicode");
}

std::string decode_transfer(std::string_view body, std::string_view encoding) {
  encoding = ascii::trim(encoding);
  if (ascii::starts_with_caseless(encoding, "base64")) return decode_base64(body);
  if (ascii::starts_with_caseless(encoding, "quoted-printable")) return decode_quoted_printable(body);
  return ascii::find_caseless(encoding, "uue") != std::string_view::npos ? decode_uuencode(body) : std::string(body);
}

std::string unfold(std::string_view value) {
  std::string text;
  value = ascii::trim(value);
  text.reserve(value.size());
  while (!value.empty()) {
    text += ascii::take_line(value);
    if (!text.ends_with('\n')) break;
    text.pop_back();
    if (text.ends_with('\r')) text.pop_back();
    text.push_back(' ');
    value.remove_prefix(ascii::run_length(value, ascii::is_blank));
  }
  return text;
}

std::string decode_header(std::string_view value, std::string_view charset, std::string* failed_charset) {
  std::string text = unfolded_utf8(value, charset, failed_charset);
  if (!ascii::contains(text, "=?")) return text;
  text = decode_encoded_words(text, failed_charset);
  std::ranges::replace_if(
      text, [](char c) { return c == '\n' || c == '\r'; }, ' ');
  return text;
}

std::string decode_parameter(std::string_view value, const char* name, std::string_view charset,
                             std::string* failed_charset) {
  const std::size_t first = value.find(';');
  if (first == std::string_view::npos || ascii::find_caseless(value, name, first) == std::string_view::npos) return {};
  constexpr std::size_t max_size = 65536;
  const std::string text = unfolded_utf8(value.substr(first + 1, max_size), charset, failed_charset);
  if (std::optional<std::string> extended = extended_parameter(text, name, failed_charset)) return std::move(*extended);
  start_gmime();
  const std::unique_ptr<GMimeParamList, decltype(&g_object_unref)> list(g_mime_param_list_parse(nullptr, text.c_str()),
                                                                        g_object_unref);
  GMimeParam* parameter = list ? g_mime_param_list_get_parameter(list.get(), name) : nullptr;
  const char* found = parameter == nullptr ? nullptr : g_mime_param_get_value(parameter);
  return found == nullptr ? std::string() : from_utf8_or_windows_1252(found);
}

}  // namespace kleene::mail
