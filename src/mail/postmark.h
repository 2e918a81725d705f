// Tells a postmark, the "From " line that opens a message in an mbox, from a sentence that starts with that word.
#pragma once

#include <cstddef>
#include <string_view>

namespace kleene::mail {

inline constexpr std::string_view postmark_start = "From ";

// Whether the text starts with "From ", and that is not the name of a field, as in "From : a@b".
bool starts_with_from_line(std::string_view text);

// Whether the text's first line is a postmark. The start of a file counts as following an empty line.
bool starts_with_postmark(std::string_view text, bool follows_empty_line = true);

// The size of the UTF-8 byte-order mark that the bytes start with; 0 if there is none.
std::size_t byte_order_mark_size(std::string_view bytes);

// How many bytes precede a message's first header: a byte-order mark and a postmark, if it has them.
std::size_t preamble_size(std::string_view bytes);

}  // namespace kleene::mail
