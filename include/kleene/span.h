// A stretch of a text, by byte offsets.
#pragma once

#include <cstddef>
#include <string_view>

namespace kleene {

struct Span {
  std::size_t begin = 0;
  std::size_t end = 0;  // one past the last byte

  [[nodiscard]] constexpr std::size_t size() const noexcept { return end - begin; }
  [[nodiscard]] constexpr bool empty() const noexcept { return begin == end; }
  [[nodiscard]] constexpr std::string_view in(std::string_view text) const { return text.substr(begin, size()); }

  friend constexpr bool operator==(Span, Span) noexcept = default;
};

}  // namespace kleene
