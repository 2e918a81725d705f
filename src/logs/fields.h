// Small tools for cutting up a logged message. Each `take_` function removes what it reads from the front of the text.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string_view>

#include "base/ascii.h"

namespace kleene::logs {

template <typename Test>
constexpr std::string_view take_while(std::string_view& text, Test test) {
  const std::string_view run(text.data(), ascii::run_length(text, test));
  text.remove_prefix(run.size());
  return run;
}

// 0 if there is none, or it is too large.
inline std::uint64_t take_number(std::string_view& text) {
  const std::string_view digits = take_while(text, ascii::is_digit);
  std::uint64_t value = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), value);
  return value;
}

// An id mixes letters and digits at random, so testing for each in turn would mispredict a branch on many of its bytes.
inline constexpr auto id_bytes = [] {
  std::array<bool, 256> table{};
  for (std::size_t byte = 0; byte < 0x80; ++byte) table[byte] = ascii::is_alnum(static_cast<char>(byte));
  return table;
}();

constexpr std::string_view leading_id(std::string_view text) {
  return take_while(text, [](char byte) { return id_bytes[static_cast<unsigned char>(byte)]; });
}

// What follows the first `marker`; empty if there is none.
constexpr std::string_view text_after(std::string_view text, std::string_view marker) {
  const std::size_t at = text.find(marker);
  return at == std::string_view::npos ? std::string_view() : text.substr(at + marker.size());
}

// What precedes the first `marker`; all the text if there is none.
constexpr std::string_view text_before(std::string_view text, std::string_view marker) {
  return text.substr(0, text.find(marker));
}

// Where a view of a part of the text starts.
constexpr std::size_t place_in(std::string_view text, std::string_view part) {
  return static_cast<std::size_t>(part.data() - text.data());
}

constexpr bool occurs_twice(std::string_view text, std::string_view marker) {
  return ascii::contains(text_after(text, marker), marker);
}

// What follows the only `marker`. If there are two, a sender may have written either, and the result is empty.
constexpr std::string_view text_after_only(std::string_view text, std::string_view marker) {
  return occurs_twice(text, marker) ? std::string_view() : text_after(text, marker);
}

// No prefix may be empty.
constexpr bool starts_with_any(std::string_view text, std::initializer_list<std::string_view> prefixes) {
  return std::ranges::any_of(prefixes, [&](std::string_view prefix) {
    return !text.empty() && text.front() == prefix.front() && text.starts_with(prefix);
  });
}

constexpr bool contains_any(std::string_view text, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(parts, [&](std::string_view part) { return ascii::contains(text, part); });
}

// Whether an odd number of backslashes comes before that place.
constexpr bool is_escaped(std::string_view text, std::size_t at) {
  std::size_t start = at;
  while (start > 0 && text[start - 1] == '\\') --start;
  return (at - start) % 2 == 1;
}

// The first `marker` that is neither within double quotes nor after a backslash, where a mail address may hold
// anything. npos if there is none.
constexpr std::size_t find_unquoted(std::string_view text, std::string_view marker) {
  std::size_t found = text.find(marker);
  for (std::size_t from = 0; found != std::string_view::npos;) {
    const std::size_t quote = text.substr(0, found).find('"', from);
    if (quote == std::string_view::npos) {
      if (!is_escaped(text, found)) break;
      from = found + 1;
    } else if (is_escaped(text, quote)) {
      from = quote + 1;
    } else {
      from = quote + 1;
      while (from < text.size() && text[from] != '"') from += text[from] == '\\' ? 2 : 1;
      if (from++ >= text.size()) break;  // a stray quote hides nothing
    }
    if (found < from) found = text.find(marker, from);
  }
  return found;
}

// The text up to that marker, which is taken too; or else all of it.
constexpr std::string_view take_until_unquoted(std::string_view& text, std::string_view marker) {
  const std::string_view field = text.substr(0, find_unquoted(text, marker));
  text.remove_prefix(std::min(text.size(), field.size() + marker.size()));
  return field;
}

// <a@b> without its brackets.
constexpr std::string_view unbracketed(std::string_view address) {
  return address.starts_with('<') && address.ends_with('>') ? address.substr(1, address.size() - 2) : address;
}

// Whether the text starts so. In `shape`, 9 stands for a digit, x for a letter or a digit, and all else for itself.
constexpr bool has_shape(std::string_view text, std::string_view shape) {
  const auto fits = [](char wanted, char byte) {
    return wanted == '9' ? ascii::is_digit(byte) : wanted == 'x' ? ascii::is_alnum(byte) : wanted == byte;
  };
  return text.size() >= shape.size() && std::equal(shape.begin(), shape.end(), text.begin(), fits);
}

// Takes "ID: ". Postfix's short ids are hexadecimal; its long ones and sendmail's have digits, which "warning",
// "NOQUEUE" and their like do not.
constexpr std::string_view take_queue_id(std::string_view& message) {
  constexpr std::size_t shortest = 5;
  const std::string_view id = leading_id(message);
  if (id.size() < shortest || !message.substr(id.size()).starts_with(": ")) return {};
  if (std::ranges::none_of(id, ascii::is_digit) && id.find_first_not_of("ABCDEF") != std::string_view::npos) return {};
  message.remove_prefix(id.size() + 2);
  return id;
}

// The message id of Exim's that starts the text, if one does. The longer form is that of Exim 4.97 and later.
constexpr std::string_view exim_id_at(std::string_view text) {
  if (text.size() < 7 || text[6] != '-') return {};
  for (const std::string_view shape : {"xxxxxx-xxxxxx-xx ", "xxxxxx-xxxxxxxxxxx-xxxx "}) {
    if (has_shape(text, shape)) return text.substr(0, shape.size() - 1);
  }
  return {};
}

}  // namespace kleene::logs
