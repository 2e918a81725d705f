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
  std::string name;  // iconv's

  [[nodiscard]] bool is_utf8() const { return name == "UTF-8"; }
};

// Takes the labels of the WHATWG Encoding Standard, as ripgrep does, and any other name that iconv knows. Throws Error
// for the rest. "auto" and "none" are the caller's to handle.
Encoding find_encoding(std::string_view label);

struct ByteOrderMark {
  Encoding encoding;  // UTF-8, or either order of UTF-16 or UTF-32
  std::size_t size;
};

// `head` is the first 4 bytes or more, or all that there are.
std::optional<ByteOrderMark> sniff_bom(std::string_view head);

// The encoding of a text that has no mark, if its start is plainly UTF-16.
std::optional<Encoding> sniff_unmarked_utf16(std::string_view head);

// `source` starts at the text's first byte: a leading byte-order mark is dropped. What is malformed becomes U+FFFD.
std::unique_ptr<ByteStream> transcode(const Encoding& encoding, std::unique_ptr<ByteStream> source);

}  // namespace kleene::io
