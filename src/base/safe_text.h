// Keeps a user's text from acting on a terminal or breaking out of JSON.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace kleene {

// Appends the text with control characters (but not tab), bidirectional overrides and bytes that are not UTF-8
// spelled as \x1b or \u{202e}.
void append_terminal_safe(std::string& out, std::string_view text);
std::string terminal_safe(std::string_view text);

// Appends a JSON string with its quotes. A byte that is not UTF-8 becomes U+FFFD.
void append_json_string(std::string& out, std::string_view text);
// How many bytes the text starts with that are ASCII, and stand in a JSON string as they are.
std::size_t plain_json_prefix(std::string_view text);

}  // namespace kleene
