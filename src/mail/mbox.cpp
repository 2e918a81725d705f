#include "mail/mbox.h"

#include <algorithm>
#include <array>
#include <ctime>
#include <utility>

#include "base/ascii.h"
#include "kleene/error.h"
#include "mail/header_block.h"
#include "mail/message.h"

namespace kleene::mail {
namespace {

constexpr std::string_view envelope_start = "From ";
constexpr std::size_t separator_lookahead = 1024;

bool is_quotable(std::string_view line) {
  return line.substr(ascii::run_length(line, [](char c) { return c == '>'; })).starts_with(envelope_start);
}

// The size of the empty line that the text ends with; 0 if there is none.
std::size_t last_empty_line(std::string_view text) {
  return text.ends_with("\n\n") ? 1 : text.ends_with("\n\r\n") ? 2 : 0;
}

bool is_weekday(std::string_view word) {
  constexpr std::array<std::string_view, 7> days{"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"};
  if (word.ends_with(',')) word.remove_suffix(1);
  return std::ranges::any_of(days, [&](std::string_view day) { return ascii::equals_caseless(word, day); });
}

bool has_envelope_date(std::string_view words) {
  bool has_weekday = false;
  bool has_time = false;
  bool has_year = false;
  while (!words.empty()) {
    const std::string_view word = ascii::take_word(words);
    const std::size_t digits = ascii::run_length(word, ascii::is_digit);
    has_weekday = has_weekday || is_weekday(word);
    has_time = has_time || (digits > 0 && word.substr(digits).starts_with(':'));
    has_year = has_year || (has_time && digits == 4 && word.size() == 4);
  }
  return has_weekday && has_time && has_year;
}

// Several words after "From ", and no digit.
bool is_prose_line(std::string_view line) {
  const std::string_view words = ascii::trim(line.substr(envelope_start.size()));
  return std::ranges::any_of(words, ascii::is_blank) && std::ranges::none_of(words, ascii::is_digit);
}

bool starts_with_field(std::string_view text) {
  const std::string_view name = field_name(text);
  return !name.empty() && !text.substr(name.size()).starts_with("://");
}

// Some writers leave a body's "From " lines unquoted, and some omit the empty line or the date. So a separator needs
// any two of: an empty line before it, a date in it, a header after it. Prose is never one.
bool is_separator(std::string_view before, std::string_view text) {
  const std::string_view line = ascii::take_line(text);
  if (is_prose_line(line)) return false;
  const bool is_dated = has_envelope_date(line);
  return (last_empty_line(before) > 0 ? 1 : 0) + (is_dated ? 1 : 0) + (starts_with_field(text) ? 1 : 0) >= 2;
}

}  // namespace

std::optional<std::size_t> mbox_start(std::string_view head) {
  const std::size_t mark = head.starts_with("\xEF\xBB\xBF") ? 3 : 0;
  const std::size_t start = std::min(head.find_first_not_of(" \t\r\n", mark), head.size());
  if (start > mark && ascii::is_blank(head[start - 1])) return std::nullopt;
  head.remove_prefix(start);
  return head.starts_with(envelope_start) && field_name(head).empty() ? std::optional(start) : std::nullopt;
}

MboxSplitter::MboxSplitter(std::unique_ptr<io::ByteStream> stream, std::size_t start)
    : stream_(std::move(stream)), start_(start) {
  while (buffer_.size() < start_ && fill()) {
  }
  start_ = std::min(start_, buffer_.size());
}

bool MboxSplitter::fill() {
  constexpr std::size_t block_size = std::size_t{128} << 10;
  if (!stream_) return false;
  const std::size_t size = buffer_.size();
  buffer_.resize(size + block_size);
  std::size_t got = 0;
  try {
    got = stream_->read({buffer_.data() + size, block_size});
  } catch (const Error&) {
    fault_ = std::current_exception();
  }
  buffer_.resize(size + got);
  if (got == 0) stream_.reset();
  return got > 0;
}

std::optional<std::string> MboxSplitter::next() {
  constexpr std::string_view candidate = "\nFrom ";
  for (std::size_t from = 0;;) {
    const std::string_view text = std::string_view(buffer_).substr(start_);
    const std::size_t at = text.find(candidate, from);
    const bool found = at != std::string_view::npos;
    if (stream_ && (!found || text.size() - at < separator_lookahead)) {
      from = found ? at : text.size() - std::min(text.size(), candidate.size());
      buffer_.erase(0, std::exchange(start_, 0));
      fill();
    } else if (found && !is_separator(text.substr(0, at + 1), text.substr(at + 1, separator_lookahead - 1))) {
      from = at + 1;
    } else if (!text.empty()) {
      const std::string_view entry = found ? text.substr(0, at + 1) : text;
      start_ += entry.size();
      return std::string(entry);
    } else {
      if (fault_) std::rethrow_exception(std::exchange(fault_, nullptr));
      return std::nullopt;
    }
  }
}

std::string message_of_entry(std::string_view entry) {
  entry.remove_suffix(last_empty_line(entry));
  ascii::take_line(entry);
  std::string message;
  message.reserve(entry.size());
  for (std::size_t at = entry.find(">From "); at != std::string_view::npos; at = entry.find(">From ")) {
    const std::size_t before = entry.find_last_not_of('>', at);
    const bool starts_line = before == std::string_view::npos ? message.empty() : entry[before] == '\n';
    message.append(entry.substr(0, starts_line ? at : at + 1)).append(envelope_start);
    entry.remove_prefix(at + 1 + envelope_start.size());
  }
  message += entry;
  return message;
}

void append_mbox_entry(std::string& out, std::string_view message, std::int64_t date) {
  const std::string_view preamble = message.substr(0, preamble_size(message));
  const std::optional<std::size_t> start = mbox_start(preamble);
  message.remove_prefix(start.value_or(preamble.size()));
  if (start && is_separator("\n\n", message)) {
    out += ascii::take_line(message);
  } else {
    std::tm time{};
    gmtime_r(&date, &time);
    std::array<char, 64> text{};
    out.append(text.data(), std::strftime(text.data(), text.size(), "From MAILER-DAEMON %a %b %e %T %Y\n", &time));
  }
  while (!message.empty()) {
    const std::string_view line = ascii::take_line(message);
    out.append(is_quotable(line) ? ">" : "").append(line);
  }
  out += out.ends_with('\n') ? "\n" : "\n\n";
}

}  // namespace kleene::mail
