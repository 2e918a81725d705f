#include "mail/mbox.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <ctime>
#include <utility>

#include "base/ascii.h"
#include "kleene/error.h"
#include "mail/header_block.h"
#include "records/postmark.h"

namespace kleene::mail {
namespace {

// Whether the "From " at this place could open a message, were it not for any ">" before it.
bool is_quotable(std::string_view text, std::size_t at) {
  text = text.substr(0, at);
  text = text.substr(0, text.find_last_not_of('>') + 1);
  return text.empty() || text.ends_with('\n') || records::ends_with_debris(text);
}

std::string_view without_last_empty_line(std::string_view text) {
  if (text.ends_with("\n\n")) return text.substr(0, text.size() - 1);
  if (text.ends_with("\n\r\n")) return text.substr(0, text.size() - 2);
  return text;
}

// Whether the message has a Content-Length, and its body has just that size.
bool has_declared_length(std::string_view message) {
  std::optional<std::uint64_t> declared;
  while (!message.empty()) {
    const std::string_view line = ascii::take_line(message);
    if (is_empty_line(line)) return declared == message.size();
    if (const auto length = records::content_length(line)) declared = length;
  }
  return false;
}

std::string unquoted(std::string_view quoted) {
  constexpr std::string_view quoted_from = ">From ";
  std::string message;
  message.reserve(quoted.size());
  std::size_t copied = 0;
  for (std::size_t at = 0; (at = quoted.find(quoted_from, at)) != std::string_view::npos; ++at) {
    if (!is_quotable(quoted, at)) continue;
    message += quoted.substr(copied, at - copied);
    copied = at + 1;
  }
  message += quoted.substr(copied);
  return message;
}

// Whether the text starts with a postmark and a field's name. A CR alone counts as a line end.
bool starts_as_entry(std::string_view text) {
  const std::size_t line_end = std::min(text.find_first_of("\r\n"), text.size());
  if (!records::is_dated_postmark(text.substr(0, line_end))) return false;
  const std::string_view name =
      records::field_name(text.substr(std::min(text.find_first_not_of("\r\n", line_end), text.size())));
  return !name.empty() && ascii::is_letter(name.front());
}

// Whether the text has a postmark anywhere that is not cited, or what starts an MMDF file.
bool holds_start_of_mailbox(std::string_view text) {
  using namespace std::string_view_literals;
  constexpr std::size_t max_postmark_and_name = 512;
  for (std::size_t at = 0; (at = text.find(records::postmark_start, at)) != std::string_view::npos; ++at) {
    const bool is_quoted = at > 0 && text[at - 1] == '>' && is_quotable(text, at);
    if (is_quoted || records::cites_postmark(text.substr(0, at))) continue;
    if (starts_as_entry(text.substr(at, max_postmark_and_name))) return true;
  }
  const bool has_utf16_postmark = ascii::contains(text,
                                                  "\xFF\xFE"
                                                  "F\0r\0o\0m\0 \0"sv);
  return has_utf16_postmark || ascii::contains(text, "\1\1\1\1\n");
}

// MMDF quotes nothing, and some of its writers put a postmark after the delimiter.
std::string_view message_of_mmdf_entry(std::string_view entry) {
  while (records::starts_with_mmdf_delimiter(ascii::trim_start(entry))) {
    entry = ascii::trim_start(entry);
    ascii::take_line(entry);
  }
  std::string_view rest = entry;
  while (!rest.empty() && !records::starts_with_mmdf_delimiter(rest)) ascii::take_line(rest);
  entry.remove_suffix(rest.size());
  if (!records::starts_with_postmark(entry)) return entry;
  ascii::take_line(entry);
  return without_last_empty_line(entry);
}

}  // namespace

std::optional<std::size_t> mbox_start(std::string_view head) {
  const std::size_t start = head.size() - records::after_blanks_and_debris(head).size();
  const bool is_indented = start > 0 && head[start - 1] != '\n' && ascii::is_space(head[start - 1]);
  head.remove_prefix(start);
  if (is_indented || !(records::starts_with_postmark(head) || records::starts_with_mmdf_delimiter(head))) {
    return std::nullopt;
  }
  return start;
}

MboxSplitter::MboxSplitter(std::unique_ptr<io::ByteStream> stream, std::size_t start)
    : stream_(std::move(stream)), entry_start_(start), unexamined_(start) {}

// Adds to the buffer, and shows boundaries_ the lines that are now whole.
void MboxSplitter::read_block() {
  constexpr std::size_t block_size = std::size_t{128} << 10;
  // Dropping only half the buffer or more keeps the copying linear, however much is held back.
  if (entry_start_ <= buffer_.size() && entry_start_ >= buffer_.size() / 2) {
    buffer_.erase(0, entry_start_);
    unexamined_ -= entry_start_;
    entry_start_ = 0;
  }
  const std::size_t old_size = buffer_.size();
  buffer_.resize(old_size + block_size);
  std::size_t got = 0;
  try {
    got = stream_->read({buffer_.data() + old_size, block_size});
  } catch (const Error&) {
    fault_ = std::current_exception();
  }
  buffer_.resize(old_size + got);

  const std::string_view text = buffer_;
  const std::size_t last_line_feed = text.substr(old_size).rfind('\n');
  if (got > 0 && last_line_feed == std::string_view::npos) return;
  const std::size_t lines_end = got == 0 ? text.size() : old_size + last_line_feed + 1;
  if (lines_end > unexamined_) {
    boundaries_.add(text.substr(unexamined_, lines_end - unexamined_));
    unexamined_ = lines_end;
  }
  if (got > 0) return;
  boundaries_.finish();
  stream_.reset();
}

std::optional<std::string> MboxSplitter::next() {
  std::optional<std::uint64_t> end = boundaries_.next_end();
  while (!end && stream_) {
    read_block();
    end = boundaries_.next_end();
  }
  if (!end) {
    if (fault_) std::rethrow_exception(std::exchange(fault_, nullptr));
    return std::nullopt;
  }
  auto size = static_cast<std::size_t>(*end - bytes_given_);
  assert(size > 0 && entry_start_ + size <= unexamined_);
  size += boundaries_.seam_in(std::string_view(buffer_).substr(entry_start_ + size));
  std::string entry = buffer_.substr(entry_start_, size);
  entry_start_ += size;
  bytes_given_ += size;
  return entry;
}

std::string message_of_entry(std::string_view entry) {
  if (records::starts_with_mmdf_delimiter(entry)) return std::string(message_of_mmdf_entry(entry));
  std::string_view message = without_last_empty_line(entry);
  ascii::take_line(message);
  ascii::take_line(entry);
  // A length that is right vouches for the bytes as they stand: mboxcl2 quotes nothing, so a ">From " is the sender's.
  if (has_declared_length(message)) return std::string(message);
  if (has_declared_length(entry)) return std::string(entry);
  return unquoted(message);
}

bool may_hide_entries(std::string_view entry) {
  std::string_view text = entry;
  const std::string_view first_line = ascii::take_line(text);
  if (ascii::contains(ascii::trim_end(first_line), "\r")) return true;  // a file whose lines end in CR was appended
  if (records::starts_with_mmdf_delimiter(first_line)) {
    if (ascii::contains(text, records::mmdf_delimiter)) return false;
    ascii::take_line(text);  // an entry that is never closed may be an mbox that was appended
  }
  if (!holds_start_of_mailbox(text)) return false;
  return !has_declared_length(text) && !has_declared_length(without_last_empty_line(text));
}

void append_mbox_entry(std::string& out, std::string_view message, std::int64_t date) {
  message.remove_prefix(byte_order_mark_size(message));
  if (records::starts_with_postmark(message) && ascii::contains(message, "\n")) {
    out += ascii::take_line(message);
  } else {
    const auto seconds = static_cast<std::time_t>(date);
    std::tm time{};
    gmtime_r(&seconds, &time);
    std::array<char, 64> postmark{};
    const std::size_t size =
        std::strftime(postmark.data(), postmark.size(), "From MAILER-DAEMON %a %b %e %T %Y\n", &time);
    out.append(postmark.data(), size);
  }
  std::size_t copied = 0;
  for (std::size_t at = 0; (at = message.find(records::postmark_start, at)) != std::string_view::npos; ++at) {
    if (!is_quotable(message, at)) continue;
    out.append(message.substr(copied, at - copied)).push_back('>');
    copied = at;
  }
  out += message.substr(copied);
  out += out.ends_with('\n') ? "\n" : "\n\n";
}

}  // namespace kleene::mail
