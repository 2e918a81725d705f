// A guess at how common each byte is, in a mix of prose, code and logs. Filters probe the bytes that it calls rare. A
// wrong guess costs time until the filter is dropped, never a match.
#pragma once

#include <array>
#include <cstddef>
#include <string_view>

namespace kleene::literal {

// Someone who searches for Cyrillic has Cyrillic text, so the bytes past ASCII are rated as in text that has them, and
// the sum is over 1.
inline constexpr std::array<float, 256> byte_frequencies = [] {
  std::array<float, 256> table{};
  const auto rate = [&](std::string_view bytes, float frequency) {
    for (const char byte : bytes) table[static_cast<unsigned char>(byte)] = frequency;
  };
  for (std::size_t byte = 0; byte < 256; ++byte) {
    table[byte] = byte < 0x80 ? 0.0002F : byte < 0xC0 ? 0.012F : byte < 0xE0 ? 0.15F : 0.04F;
  }
  rate(" ", 0.15F);
  rate("e", 0.075F);
  rate("t", 0.055F);
  rate("aionrs", 0.045F);
  rate("lcd\n", 0.028F);
  rate("hupm\t.", 0.02F);
  rate("f_,01", 0.015F);
  rate("gb2", 0.012F);
  rate("vwy()-:=/;3", 0.008F);
  rate("456789*>", 0.006F);
  rate("kx[]\"<", 0.004F);
  rate("ESTARICNO", 0.005F);
  rate("DLPM", 0.0035F);
  rate("FBUGH'{}", 0.002F);
  rate("VWXKY&#@+\\\r", 0.0012F);
  rate("jqz!|%", 0.001F);
  rate("JQZ?$", 0.0005F);
  rate("\xB0\xB5\xB8\xBD\xBE\x80\x81\x82", 0.035F);
  rate("\xC2\xC4\xC5\xE1\xE2", 0.004F);
  return table;
}();

// The frequency of all the bytes that equal `value` but for the bits of `mask`.
constexpr double masked_frequency(unsigned char value, unsigned char mask) {
  double sum = 0;
  for (unsigned bits = mask;; bits = (bits - 1) & mask) {
    sum += byte_frequencies[(value & ~mask) | bits];
    if (bits == 0) return sum;
  }
}

}  // namespace kleene::literal
