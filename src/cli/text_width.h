// How many columns of a terminal a text takes. Near enough to wcwidth to place a caret or align a list, without a
// locale.
#pragma once

#include <cstddef>
#include <string_view>

#include "base/utf8.h"

namespace kleene::cli {

constexpr std::size_t columns_of(char32_t value) {
  const auto within = [value](char32_t first, char32_t last) { return value >= first && value <= last; };
  const bool combines = within(0x300, 0x36F) || within(0x1160, 0x11FF) || within(0x200B, 0x200F) ||
                        within(0x3099, 0x309A) || within(0xFE00, 0xFE0F);
  if (combines) return 0;
  const bool wide = within(0x1100, 0x115F) || within(0x2E80, 0xA4CF) || within(0xAC00, 0xD7A3) ||
                    within(0xF900, 0xFAFF) || within(0xFE30, 0xFE6F) || within(0xFF01, 0xFF60) ||
                    within(0xFFE0, 0xFFE6) || within(0x1F300, 0x1FAFF) || within(0x20000, 0x3FFFD);
  return wide ? 2 : 1;
}

// The text must be terminal-safe.
constexpr std::size_t columns_of(std::string_view text) {
  std::size_t columns = 0;
  for (std::size_t at = 0; at < text.size();) {
    const utf8::Decoded next = utf8::decode(text, at);
    columns += columns_of(next.value);
    at += next.length;
  }
  return columns;
}

}  // namespace kleene::cli
