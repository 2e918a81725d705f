#include "mail/postmark.h"

#include <algorithm>
#include <array>

#include "base/ascii.h"
#include "base/utf8.h"
#include "mail/header_block.h"

namespace kleene::mail {
namespace {

bool is_weekday(std::string_view word) {
  constexpr std::array<std::string_view, 7> days{"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"};
  if (word.ends_with(',')) word.remove_suffix(1);
  return std::ranges::any_of(days, [&](std::string_view day) { return ascii::equals_caseless(word, day); });
}

// The parts of a date that some words hold.
struct DateParts {
  explicit DateParts(std::string_view words) {
    while (!words.empty()) {
      const std::string_view word = ascii::take_word(words);
      const std::size_t digits = ascii::run_length(word, ascii::is_digit);
      const bool is_time = digits > 0 && word.substr(digits).starts_with(':');
      weekday = weekday || is_weekday(word);
      time = time || is_time;
      seconds = seconds || (is_time && std::ranges::count(word, ':') > 1);
      if (digits == 4 && word.size() == 4) (time ? year_after_time : year_before_time) = true;
    }
  }

  // As ctime(3) writes it, whatever zone is added.
  [[nodiscard]] bool is_full() const { return weekday && year_after_time; }
  [[nodiscard]] bool is_recognizable() const { return seconds || year_after_time || (time && year_before_time); }

  bool weekday = false;
  bool time = false;
  bool seconds = false;
  bool year_before_time = false;
  bool year_after_time = false;
};

// What follows "From " is a sender alone, or a sender and some form of date. It does not end as a sentence does.
bool has_postmark_shape(std::string_view words) {
  if (!words.empty() && ascii::is_one_of(words.back(), ".,:;!?")) return false;
  const std::string_view sender = ascii::take_word(words);
  if (words.empty() || DateParts(words).is_recognizable()) return true;
  return ascii::contains(sender, "@") && ascii::is_digit(words.front());
}

bool starts_with_field(std::string_view text) {
  const std::string_view name = field_name(text);
  return !name.empty() && !text.substr(name.size()).starts_with("://");
}

}  // namespace

bool starts_with_from_line(std::string_view text) {
  return text.starts_with(postmark_start) && field_name(text).empty();
}

// Some writers leave a body's "From " lines unquoted, and some omit the empty line or the date. So a postmark needs any
// two of: an empty line before it, a full date in it, a header after it.
bool starts_with_postmark(std::string_view text, bool follows_empty_line) {
  if (!starts_with_from_line(text)) return false;
  const std::string_view words = ascii::trim(ascii::take_line(text).substr(postmark_start.size()));
  if (!has_postmark_shape(words)) return false;
  return (follows_empty_line ? 1 : 0) + (DateParts(words).is_full() ? 1 : 0) + (starts_with_field(text) ? 1 : 0) >= 2;
}

std::size_t byte_order_mark_size(std::string_view bytes) {
  return bytes.starts_with(utf8::byte_order_mark) ? utf8::byte_order_mark.size() : 0;
}

std::size_t preamble_size(std::string_view bytes) {
  std::string_view rest = bytes.substr(byte_order_mark_size(bytes));
  if (starts_with_postmark(rest) && ascii::contains(rest, "\n")) ascii::take_line(rest);
  return bytes.size() - rest.size();
}

}  // namespace kleene::mail
