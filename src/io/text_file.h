// Reads the whole of a file that configures a run: patterns, rules, ignore rules, a lexer's spec.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace kleene::io {

inline constexpr std::size_t max_text_file_size = std::size_t{1} << 30;

// The exact bytes. "-" is standard input. Throws Error, whose message is "path: cause", if the file is unreadable or
// past the limit.
std::string read_whole_file(const std::string& path);
// The same from an open descriptor, which stays open.
std::string read_whole_file(int descriptor, const std::string& path);

// The text as if it had been saved cleanly: UTF-16 and UTF-32 become UTF-8, a byte-order mark goes, and CRLF becomes
// LF, as does CR in a text with no LF. Other bytes stay, UTF-8 or not. No last newline is added.
std::string clean_text(std::string bytes);

// clean_text(read_whole_file(path)).
std::string read_text_file(const std::string& path);

// The lines without their LFs. The last needs none.
std::vector<std::string_view> split_lines(std::string_view text);

}  // namespace kleene::io
