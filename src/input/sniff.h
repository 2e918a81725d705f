// What an input's first bytes say about how to read it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "input/options.h"

namespace kleene::search {

// A head is this many bytes, or all that there are, or all that a live input has ready. GNU grep reads as much before
// it judges a file.
inline constexpr std::size_t head_size = std::size_t{96} << 10;

// How NULs make an input binary.
struct NulRule {
  std::optional<std::uint64_t> found{};  // the first one, if it is in the head
  std::uint64_t horizon = 0;             // else one before this offset counts
  bool ends_line = false;
  // If not 0, a late NUL makes binary all the lines that end in its block of this size, and not just its own.
  std::size_t block = 0;
};

NulRule nul_rule(std::string_view head, const InputOptions& options, char terminator);

// Nothing for bytes to be taken as they are. It is UTF-8 only for a mark that must be dropped before offsets count.
std::optional<io::Encoding> foreign_encoding(std::string_view head, const InputOptions& options, char terminator);
// Of a UTF-8 byte-order mark that is to be passed over.
std::size_t bom_size(std::string_view head, const InputOptions& options);
// Whether more bytes must come before the above can tell.
bool may_start_mark(std::string_view head);

// The first byte that is no part of a UTF-8 character, or npos. A text that has shown itself to be UTF-8 for some
// hundred characters past ASCII is not read further.
std::size_t find_stray_byte(std::string_view text);
// Faster than utf8::is_valid on text that is mostly ASCII.
bool is_utf8(std::string_view text);

}  // namespace kleene::search
