#include "mail/mbox.h"

#include <algorithm>
#include <array>
#include <ctime>
#include <utility>

#include "base/ascii.h"
#include "kleene/error.h"
#include "mail/postmark.h"

namespace kleene::mail {
namespace {

constexpr std::size_t postmark_lookahead = 1024;

bool is_quotable(std::string_view line) {
  return line.substr(ascii::run_length(line, [](char c) { return c == '>'; })).starts_with(postmark_start);
}

// The size of the empty line that the text ends with; 0 if there is none.
std::size_t last_empty_line(std::string_view text) {
  return text.ends_with("\n\n") ? 1 : text.ends_with("\n\r\n") ? 2 : 0;
}

bool is_postmark_at(std::string_view text, std::size_t at) {
  return starts_with_postmark(text.substr(at, postmark_lookahead - 1), last_empty_line(text.substr(0, at)) > 0);
}

}  // namespace

std::optional<std::size_t> mbox_start(std::string_view head) {
  const std::size_t mark = byte_order_mark_size(head);
  const std::size_t start = std::min(head.find_first_not_of(" \t\r\n", mark), head.size());
  if (start > mark && ascii::is_blank(head[start - 1])) return std::nullopt;
  return starts_with_postmark(head.substr(start)) ? std::optional(start) : std::nullopt;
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
    if (stream_ && (!found || text.size() - at < postmark_lookahead)) {
      from = found ? at : text.size() - std::min(text.size(), candidate.size());
      buffer_.erase(0, std::exchange(start_, 0));
      fill();
    } else if (found && !is_postmark_at(text, at + 1)) {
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
    message.append(entry.substr(0, starts_line ? at : at + 1)).append(postmark_start);
    entry.remove_prefix(at + 1 + postmark_start.size());
  }
  message += entry;
  return message;
}

void append_mbox_entry(std::string& out, std::string_view message, std::int64_t date) {
  message.remove_prefix(byte_order_mark_size(message));
  if (starts_with_postmark(message) && ascii::contains(message, "\n")) {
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
