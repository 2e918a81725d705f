#include "input/sniff.h"

#include <algorithm>
#include <array>

#include "base/utf8.h"
#include "simd/kernels.h"

namespace kleene::search {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t binary_window = std::size_t{64} << 10;

std::size_t ascii_prefix(std::string_view text) {
  static const auto nearly = simd::kernels(simd::default_isa()).ascii_prefix;
  std::size_t at = nearly(simd::bytes_of(text), text.size());
  while (at < text.size() && static_cast<unsigned char>(text[at]) < 0x80) ++at;
  return at;
}

}  // namespace

NulRule nul_rule(std::string_view head, const InputOptions& options, char terminator) {
  if (options.binary == BinaryFiles::text || terminator == '\0') return {};
  const std::size_t window = options.late_nul == LateNul::gnu ? head_size : binary_window;
  const std::size_t nul = head.substr(0, window).find('\0');
  if (nul != std::string_view::npos) return {.found = nul, .ends_line = true};
  if (options.late_nul == LateNul::ordinary) return {.horizon = window};
  return {.horizon = no_limit, .ends_line = true, .block = window};
}

std::optional<io::Encoding> foreign_encoding(std::string_view head, const InputOptions& options, char terminator) {
  std::optional<io::Encoding> encoding = options.encoding;
  if (options.sniff_encoding) {
    if (auto mark = io::sniff_bom(head)) {
      if (!options.counts_mark) return std::move(mark->encoding);
      encoding = std::move(mark->encoding);
    } else if (!encoding && options.guess_utf16 && terminator != '\0') {
      encoding = io::sniff_unmarked_utf16(head);
      // Someone who searches binary data as text means its bytes, unless it has the lines of a text.
      if (encoding && options.binary == BinaryFiles::text &&
          head.find(encoding->name == "UTF-16LE" ? "\n\0"sv : "\0\n"sv) == std::string_view::npos) {
        encoding.reset();
      }
    }
  }
  return encoding && !encoding->is_utf8() ? encoding : std::nullopt;
}

std::size_t bom_size(std::string_view head, const InputOptions& options) {
  return options.sniff_encoding && head.starts_with(utf8::byte_order_mark) ? utf8::byte_order_mark.size() : 0;
}

bool may_start_mark(std::string_view head) {
  return std::ranges::any_of(
      std::array{utf8::byte_order_mark, "\xFE\xFF"sv, "\xFF\xFE\0\0"sv, "\0\0\xFE\xFF"sv},
      [&](std::string_view mark) { return mark.size() > head.size() && mark.starts_with(head); });
}

std::size_t find_stray_byte(std::string_view text) {
  constexpr std::size_t proof_of_utf8 = 256;
  std::size_t at = 0;
  for (std::size_t seen = 0; seen < proof_of_utf8; ++seen) {
    if (at < text.size() && static_cast<unsigned char>(text[at]) < 0x80) at += ascii_prefix(text.substr(at));
    if (at == text.size()) break;
    const utf8::Decoded found = utf8::decode(text, at);
    if (found.value == utf8::invalid) return at;
    at += found.length;
  }
  return std::string_view::npos;
}

bool is_utf8(std::string_view text) { return utf8::is_valid(text.substr(ascii_prefix(text))); }

}  // namespace kleene::search
