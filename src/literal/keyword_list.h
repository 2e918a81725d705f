// Byte strings to search for, packed end to end. A byte may have mask bits, in which the text is free to differ: that
// spells both cases of an ASCII, Latin, Greek or Cyrillic letter as one string.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "simd/kernels.h"

namespace kleene::literal {

using simd::Byte;

template <typename Word>
Word load(const void* at) {
  Word word;
  std::memcpy(&word, at, sizeof word);
  return word;
}

class KeywordList {
 public:
  // The keyword is not empty. `masks` is as long, or empty. Throws an Error of kind limit past 4 GB in all.
  void add(std::string_view keyword, std::string_view masks = {});
  // With a mask on each ASCII letter.
  void add_caseless(std::string_view keyword);

  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(offsets_.size() - 1); }
  [[nodiscard]] std::uint32_t length(std::uint32_t id) const { return offsets_[id + 1] - offsets_[id]; }
  [[nodiscard]] std::uint32_t max_length() const { return max_length_; }
  // Its bytes have their mask bits set. Eight bytes past the end may be read.
  [[nodiscard]] std::string_view operator[](std::uint32_t id) const {
    return {bytes_.data() + offsets_[id], length(id)};
  }
  [[nodiscard]] Byte mask(std::uint32_t id, std::size_t at) const {
    return masks_.empty() ? 0 : static_cast<Byte>(masks_[offsets_[id] + at]);
  }
  // Every bit that is in some mask.
  [[nodiscard]] Byte all_masks() const { return all_masks_; }
  // How often the text's byte at one place is expected to pass for this byte of the keyword.
  [[nodiscard]] double frequency(std::uint32_t id, std::size_t at) const;

  // `begin` may be any value, even one that wrapped below 0.
  [[nodiscard]] bool occurs_at(std::uint32_t id, std::string_view text, std::size_t begin) const {
    const std::size_t size = length(id);
    if (begin > text.size() || text.size() - begin < size) return false;
    const char* found = text.data() + begin;
    const std::size_t first = offsets_[id];
    const auto differences = [&](std::size_t at) {
      const std::uint64_t free = masks_.empty() ? 0 : load<std::uint64_t>(masks_.data() + first + at);
      return (load<std::uint64_t>(found + at) | free) ^ load<std::uint64_t>(bytes_.data() + first + at);
    };
    if (size < 8) {
      return text.size() - begin >= 8 ? differences(0) << (64 - 8 * size) == 0 : occurs_bytewise(id, found);
    }
    for (std::size_t at = 0; at + 8 < size; at += 8) {
      if (differences(at) != 0) return false;
    }
    return differences(size - 8) == 0;
  }

  // For --explain: the first few, quoted.
  [[nodiscard]] std::string describe() const;

 private:
  static constexpr std::size_t padding = 8;
  [[nodiscard]] bool occurs_bytewise(std::uint32_t id, const char* found) const;

  std::string bytes_ = std::string(padding, '\0');
  std::string masks_;  // empty until a keyword has any
  std::vector<std::uint32_t> offsets_{0};
  std::uint32_t max_length_ = 0;
  Byte all_masks_ = 0;
};

}  // namespace kleene::literal
