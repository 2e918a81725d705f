#include "records/postmark.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <system_error>

#include "base/ascii.h"
#include "base/utf8.h"

namespace kleene::records {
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
      const bool is_year = digits == 4 && word.size() == 4;
      year_before_time = year_before_time || (is_year && !time);
      year_after_time = year_after_time || (is_year && time);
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

// Whether what follows "From " is a stand-in for a sender, as Thunderbird and Eudora write, or a sender with a date.
bool is_plainly_no_sentence(std::string_view words) {
  const std::string_view sender = ascii::take_word(words);
  if (ascii::is_among(sender, {"", "-", "MAILER-DAEMON", "???@???"})) return true;
  return ascii::contains(sender, "@") && DateParts(words).seconds;
}

bool starts_with_field(std::string_view text) {
  const std::string_view name = field_name(text);
  return !name.empty() && !text.substr(name.size()).starts_with("://");
}

}  // namespace

std::string_view field_name(std::string_view line) {
  const std::size_t size = ascii::run_length(line, [](char c) { return c > ' ' && c <= '~' && c != ':'; });
  const std::size_t colon = size + ascii::run_length(line.substr(size), ascii::is_blank);
  return colon < line.size() && line[colon] == ':' ? line.substr(0, size) : std::string_view();
}

std::optional<std::uint64_t> content_length(std::string_view line) {
  constexpr std::string_view name = "Content-Length:";
  if (!ascii::starts_with_caseless(line, name)) return std::nullopt;
  const std::string_view digits = ascii::trim(line.substr(name.size()));
  std::uint64_t length = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), length);
  if (error != std::errc() || end != digits.data() + digits.size()) return std::nullopt;
  return length;
}

bool starts_with_from_line(std::string_view text) {
  return text.starts_with(postmark_start) && field_name(text).empty();
}

// Some writers leave a body's "From " lines unquoted, and some omit the empty line or the date. So a postmark needs any
// two of: an empty line before it, a full date in it, a header after it. The header alone will do for a line that no
// person would write.
bool starts_with_postmark(std::string_view text, bool follows_empty_line) {
  if (!starts_with_from_line(text)) return false;
  const std::string_view words = ascii::trim(ascii::take_line(text).substr(postmark_start.size()));
  if (!has_postmark_shape(words)) return false;
  const bool has_full_date = DateParts(words).is_full();
  if (starts_with_field(text)) return follows_empty_line || has_full_date || is_plainly_no_sentence(words);
  // UUCP and some delivery agents keep the earlier postmarks, quoted, above the header.
  if (!ascii::take_prefix(text, ">From ")) return follows_empty_line && has_full_date;
  return has_full_date || is_plainly_no_sentence(words) ||
         (follows_empty_line && DateParts(ascii::take_line(text)).is_recognizable());
}

bool is_dated_postmark(std::string_view line) {
  if (!ascii::take_prefix(line, postmark_start)) return false;
  std::string_view date = ascii::trim(line);
  ascii::take_word(date);
  return is_weekday(date.substr(0, date.find(' '))) && has_postmark_shape(ascii::trim(line)) &&
         DateParts(date).is_full();
}

bool cites_postmark(std::string_view before) {
  constexpr std::size_t max_prefix = 80;
  before.remove_prefix(before.size() - std::min(before.size(), max_prefix));
  std::string_view prefix = before.substr(before.rfind('\n') + 1);
  if (prefix.empty()) return false;
  if (const std::string_view name = records::field_name(prefix); !name.empty()) prefix.remove_prefix(name.size() + 1);
  return prefix.find_first_not_of(" \t>") == std::string_view::npos;
}

std::size_t find_glued_postmark(std::string_view line) {
  const std::size_t at = line.rfind(postmark_start);
  if (at == 0 || at == std::string_view::npos) return std::string_view::npos;
  const std::string_view before = line.substr(0, at);
  const bool is_glued = !ends_with_debris(before) && !cites_postmark(before) && is_dated_postmark(line.substr(at));
  return is_glued ? at : std::string_view::npos;
}

bool starts_with_mmdf_delimiter(std::string_view text) {
  if (!ascii::take_prefix(text, mmdf_delimiter)) return false;
  return text.empty() || text.starts_with('\n') || text.starts_with("\r\n");
}

bool ends_with_debris(std::string_view text) { return text.ends_with('\0') || text.ends_with(utf8::byte_order_mark); }

std::string_view without_trailing_debris(std::string_view text) {
  while (ends_with_debris(text)) text.remove_suffix(text.ends_with('\0') ? 1 : utf8::byte_order_mark.size());
  return text;
}

std::string_view after_blanks_and_debris(std::string_view text) {
  do {
    text.remove_prefix(ascii::run_length(text, [](char c) { return c == '\0' || ascii::is_space(c); }));
  } while (ascii::take_prefix(text, utf8::byte_order_mark));
  return text;
}

}  // namespace kleene::records
