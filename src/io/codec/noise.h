// Tells compressed data from text by the look of it, where there is no magic number to go by.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string_view>

#include "base/utf8.h"

namespace kleene::io {

// One that texts lack: not white space, nor an escape or a separator of fields.
inline bool has_control_byte(std::string_view bytes) {
  return std::ranges::any_of(bytes, [](unsigned char byte) { return byte < '\t' || (byte > '\r' && byte < '\x1B'); });
}

// Whether over a quarter of the bytes are not UTF-8. Of random bytes, over two fifths are not.
inline bool is_noise(std::string_view bytes) {
  std::size_t strays = 0;
  for (std::size_t at = 0; at < bytes.size();) {
    const utf8::Decoded next = utf8::decode(bytes, at);
    strays += next.value == utf8::invalid ? 1 : 0;
    at += next.length;
  }
  return 4 * strays > bytes.size();
}

}  // namespace kleene::io
