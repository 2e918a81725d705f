// Recognizes the lines that frame a message in a mailbox file. Chief among them is the postmark: the "From " line that
// opens a message in an mbox, which must be told from a sentence that starts with that word.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace kleene::records {

inline constexpr std::string_view postmark_start = "From ";
// An MMDF mailbox has a line of these before and after each message.
inline constexpr std::string_view mmdf_delimiter = "\1\1\1\1";

// The name, if the line starts a header field; else empty.
std::string_view field_name(std::string_view line);

// The number of bytes, if the line is a well-formed Content-Length field.
std::optional<std::uint64_t> content_length(std::string_view line);

// Whether the text starts with "From ", and that is not the name of a field, as in "From : a@b".
bool starts_with_from_line(std::string_view text);

// Whether the text's first line is a postmark. That depends on its second line too. The start of a file counts as
// following an empty line.
bool starts_with_postmark(std::string_view text, bool follows_empty_line = true);

// Whether the line is a postmark by its own words: a sender, and then a date as ctime(3) writes it.
bool is_dated_postmark(std::string_view line);

// Whether a postmark after this text is merely cited: it is quoted, indented, as format=flowed has it, or the value of
// a field such as Postfix's X-Mailbox-Line.
bool cites_postmark(std::string_view before);

// Where a dated postmark starts in the middle of the line, as after a delivery that broke off; or npos. One that is
// cited, or that follows debris, does not count.
std::size_t find_glued_postmark(std::string_view line);

bool starts_with_mmdf_delimiter(std::string_view text);

// Debris is what lies between two messages and belongs to neither: the byte-order mark of a file that was appended, or
// the NULs that a crash left in place of its last writes. What follows debris starts afresh, as a file does.
bool ends_with_debris(std::string_view text);
std::string_view without_trailing_debris(std::string_view text);
// The text from its first byte that is neither white space nor debris.
std::string_view after_blanks_and_debris(std::string_view text);

}  // namespace kleene::records
