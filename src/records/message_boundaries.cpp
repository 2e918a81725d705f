#include "records/message_boundaries.h"

#include <algorithm>
#include <cassert>
#include <cstddef>

#include "base/ascii.h"
#include "records/postmark.h"

namespace kleene::records {
namespace {

// Writers differ on whether a Content-Length covers the body's last line end, and put an empty line or two after it.
constexpr std::size_t max_line_ends_after_body = 6;

}  // namespace

MailboxFormat mailbox_format(std::string_view head) {
  return starts_with_mmdf_delimiter(after_blanks_and_debris(head)) ? MailboxFormat::mmdf : MailboxFormat::mbox;
}

std::string_view MessageBoundaries::marker() const {
  return format_ == MailboxFormat::mmdf ? mmdf_delimiter : postmark_start;
}

// The last one counts, since a crash may have cut a postmark short.
std::size_t MessageBoundaries::seam_in(std::string_view text) const {
  const std::string_view line = ascii::take_line(text);
  std::size_t seam = 0;
  for (std::size_t at = 1; (at = line.find(marker(), at)) != std::string_view::npos; ++at) {
    if (ends_with_debris(line.substr(0, at))) seam = at;
  }
  return seam;
}

// The start of the first line, after the first, at which a message might start; or else the size.
std::size_t MessageBoundaries::find_later_candidate(std::string_view lines) const {
  for (std::size_t at = lines.find('\n'); (at = lines.find(marker(), at)) != std::string_view::npos; ++at) {
    const std::string_view before = lines.substr(0, at);
    if (before.ends_with('\n') || ends_with_debris(before)) return before.rfind('\n') + 1;
  }
  return lines.size();
}

void MessageBoundaries::add(std::string_view lines) {
  while (!format_ && !lines.empty()) add_piece(ascii::take_line(lines));
  while (!lines.empty()) {
    const std::size_t size = find_later_candidate(lines);
    add_piece(lines.substr(0, size));
    lines.remove_prefix(size);
  }
}

void MessageBoundaries::add_piece(std::string_view lines) {
  assert(!is_finished_);
  const bool is_leading_space = candidates_.empty() && !unjudged_ && after_blanks_and_debris(lines).empty();
  if (!is_leading_space) {
    if (!format_) format_ = mailbox_format(lines);
    if (format_ == MailboxFormat::mmdf) {
      add_mmdf_piece(lines);
    } else {
      add_mbox_piece(lines);
    }
  }
  size_ += lines.size();
  tail_ += lines.substr(lines.size() - std::min(lines.size(), max_line_ends_after_body));
  tail_.erase(0, tail_.size() - std::min(tail_.size(), max_line_ends_after_body));
}

// A delimiter opens a message if text follows it before another delimiter does.
void MessageBoundaries::add_mmdf_piece(std::string_view lines) {
  if (starts_with_mmdf_delimiter(lines.substr(seam_in(lines)))) {
    unjudged_ = Candidate{.offset = size_};
    ascii::take_line(lines);
  }
  if (after_blanks_and_debris(lines).empty()) return;
  if (unjudged_ || candidates_.empty()) candidates_.push_back(unjudged_.value_or(Candidate()));
  unjudged_.reset();
}

void MessageBoundaries::add_mbox_piece(std::string_view lines) {
  constexpr std::size_t max_from_line = 1024;
  const std::size_t seam = seam_in(lines);
  std::string_view rest = lines;
  if (starts_with_from_line(lines.substr(seam))) {
    rest.remove_prefix(seam);
    if (reading_ == Reading::line_after_from) judge_from_line({});
    unjudged_ = Candidate{.offset = size_, .line_ends_before = trailing_line_ends()};
    from_line_ = ascii::take_line(rest).substr(0, max_from_line);
    from_line_follows_empty_line_ = tail_.ends_with("\n\n") || tail_.ends_with("\n\r\n");
    from_line_follows_debris_ = seam > 0;
    reading_ = Reading::line_after_from;
  } else if (candidates_.empty() && !unjudged_) {
    candidates_.emplace_back();  // the text before the first postmark counts as a message
  }

  while (reading_ != Reading::body && !rest.empty()) {
    const std::string_view line = ascii::take_line(rest);
    if (reading_ == Reading::line_after_from) judge_from_line(line);
    if (reading_ != Reading::header) break;
    if (line == "\n" || line == "\r\n") {
      const std::uint64_t body_start = size_ + (lines.size() - rest.size());
      if (content_length_) candidates_.back().declared_end = body_start + *content_length_;
      reading_ = Reading::body;
    } else if (const std::optional<std::uint64_t> length = content_length(line);
               length && *length <= max_content_length) {
      content_length_ = length;
    }
  }
}

void MessageBoundaries::judge_from_line(std::string_view next_line) {
  assert(reading_ == Reading::line_after_from && unjudged_);
  constexpr std::size_t max_field_name = 1024;
  Candidate candidate = unjudged_.value_or(Candidate());
  unjudged_.reset();
  reading_ = Reading::body;
  const bool has_address = ascii::contains(from_line_, "@");
  from_line_ += next_line.substr(0, max_field_name);
  if (!candidates_.empty() && !starts_with_postmark(from_line_)) return;
  // Mail programs leave byte-order marks in people's text, and few writers of mboxes quote a "From " after one.
  const bool is_set_apart = from_line_follows_debris_ ? has_address : from_line_follows_empty_line_;
  candidate.is_certain = is_set_apart || starts_with_postmark(from_line_, false);
  candidates_.push_back(candidate);
  content_length_.reset();
  reading_ = Reading::header;
}

void MessageBoundaries::finish() {
  if (reading_ == Reading::line_after_from) judge_from_line({});
  is_finished_ = true;
}

std::size_t MessageBoundaries::trailing_line_ends() const {
  const std::size_t last = tail_.find_last_not_of("\r\n");
  return last == std::string::npos ? tail_.size() : tail_.size() - last - 1;
}

// The candidate becomes the first. One past the last stands for the end of the text.
std::uint64_t MessageBoundaries::cut_before(std::size_t candidate) {
  assert(candidate > 0 && (candidate < candidates_.size() || is_finished_));
  candidates_.erase(candidates_.begin(), candidates_.begin() + static_cast<std::ptrdiff_t>(candidate));
  passed_over_ = 0;
  return candidates_.empty() ? size_ : candidates_.front().offset;
}

std::optional<std::uint64_t> MessageBoundaries::next_end() {
  if (candidates_.empty()) return std::nullopt;
  if (const std::optional<std::uint64_t> declared = candidates_.front().declared_end) {
    const auto next = std::ranges::lower_bound(candidates_, *declared, {}, &Candidate::offset);
    const auto index = static_cast<std::size_t>(next - candidates_.begin());
    if (next != candidates_.end()) {
      if (next->offset - *declared <= next->line_ends_before) return cut_before(index);
    } else if (is_finished_) {
      if (*declared <= size_ && size_ - *declared <= trailing_line_ends()) return cut_before(index);
    } else if (size_ <= *declared + max_line_ends_after_body || unjudged_) {
      return std::nullopt;
    }
    candidates_.front().declared_end.reset();  // it was wrong
  }
  for (; passed_over_ + 1 < candidates_.size(); ++passed_over_) {
    if (candidates_[passed_over_ + 1].is_certain) return cut_before(passed_over_ + 1);
  }
  if (!is_finished_) return std::nullopt;
  return cut_before(candidates_.size());
}

}  // namespace kleene::records
