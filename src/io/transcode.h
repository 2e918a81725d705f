// Turns other encodings into UTF-8.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "io/byte_stream.h"

namespace kleene::io {

struct Encoding {
  std::string name;  // the WHATWG standard's, such as "Shift_JIS"; for an encoding outside it, iconv's

  [[nodiscard]] bool is_utf8() const { return name == "UTF-8"; }
};

// What a label means in the WHATWG Encoding Standard, as in a browser: "latin1" and "us-ascii" are windows-1252. Case
// and punctuation do not matter.
std::optional<Encoding> standard_encoding(std::string_view label);
// That, or else any other name that iconv knows.
std::optional<Encoding> known_encoding(std::string_view label);
// The same, but throws Error for an unknown label. "auto" and "none" are the caller's to handle.
Encoding find_encoding(std::string_view label);

struct ByteOrderMark {
  Encoding encoding;  // UTF-8, or either order of UTF-16 or UTF-32
  std::size_t size;
};

// `head` is the first 4 bytes or more, or all that there are.
std::optional<ByteOrderMark> sniff_bom(std::string_view head);

// The encoding of a text that has no mark, if its start is plainly UTF-16.
std::optional<Encoding> sniff_unmarked_utf16(std::string_view head);

// `decoded` was decoded from an arbitrary multiple of 4 bytes into a text. Gives a place, no later than its first line
// end, from which it is what decoding the whole text gives; npos if it shows none. The encoding has no shift states.
std::size_t first_sure_place(const Encoding& encoding, std::string_view decoded);

// `source` starts at the text's first byte: a leading byte-order mark is dropped. What is malformed becomes U+FFFD.
std::unique_ptr<ByteStream> transcode(const Encoding& encoding, std::unique_ptr<ByteStream> source);
// The same for a text in memory.
std::string to_utf8(const Encoding& encoding, std::string_view bytes);

}  // namespace kleene::io
