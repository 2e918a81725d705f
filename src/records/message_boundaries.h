// Says where the messages of a mailbox file end. This is the one definition that ksift and `kgrep --records=mbox`
// share.
//
// A file whose first line is an MMDF delimiter is cut at the delimiters that open a message. Any other is an mbox, and
// is cut at postmarks. The mboxcl2 variant does not quote a postmark within a body, and states the body's size in a
// Content-Length field. That field is often stale or forged, so it is believed only if it leads to a postmark or to the
// end of the file.
//
// A postmark or a delimiter counts at the start of a line, and after debris (see postmark.h). Every end is at the start
// of a line all the same, so a line with debris goes whole to the later message.
//
// A boundary can depend on text far beyond it. So the caller pushes text in, and takes ends out as they become
// certain. Only a few numbers are kept for each "From " line, never the text.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>

namespace kleene::records {

// A larger Content-Length is ignored, which bounds how much text a caller must hold back for one that is wrong.
inline constexpr std::uint64_t max_content_length = std::uint64_t{64} << 20;

enum class MailboxFormat : std::uint8_t { mbox, mmdf };

// For the first bytes of a file.
MailboxFormat mailbox_format(std::string_view head);

class MessageBoundaries {
 public:
  // Matches every line at which a message might start.
  static constexpr std::string_view candidate_pattern = R"(^From |[\x00\xBF]From |\x01{4})";

  // The format is needed only if the text starts in the middle of a file.
  explicit MessageBoundaries(std::optional<MailboxFormat> format = std::nullopt) : format_(format) {}

  // Takes the next whole lines. Only the last line of all may lack its line feed.
  void add(std::string_view lines);
  // The same without a search, for lines of which none but the first matches candidate_pattern.
  void add_piece(std::string_view lines);
  // There is no more text.
  void finish();

  // Where the next message ends, counted from the first byte added, or nothing if that is not yet certain. The messages
  // cover all the text, unless it is blank: blank lines at the start belong to the first.
  std::optional<std::uint64_t> next_end();
  // For text that starts at an end: how many bytes precede the postmark or delimiter in its first line.
  [[nodiscard]] std::size_t seam_in(std::string_view text) const;

 private:
  // A line at which a message may start.
  struct Candidate {
    std::uint64_t offset = 0;
    std::size_t line_ends_before = 0;             // in bytes
    bool is_certain = true;                       // else it starts a message only if a Content-Length leads to it
    std::optional<std::uint64_t> declared_end{};  // of its body, by its own Content-Length
  };

  // What the next line of an mbox can tell.
  enum class Reading : std::uint8_t { body, line_after_from, header };

  [[nodiscard]] std::string_view marker() const;
  [[nodiscard]] std::size_t find_later_candidate(std::string_view lines) const;
  void add_mbox_piece(std::string_view lines);
  void add_mmdf_piece(std::string_view lines);
  void judge_from_line(std::string_view next_line);
  [[nodiscard]] std::size_t trailing_line_ends() const;
  std::uint64_t cut_before(std::size_t candidate);

  std::optional<MailboxFormat> format_;
  std::uint64_t size_ = 0;  // of the text so far
  std::string tail_;        // its last few bytes
  bool is_finished_ = false;

  // The first opens the message whose end is sought. Empty only before any text but blanks, and after the last end.
  std::deque<Candidate> candidates_;
  std::size_t passed_over_ = 0;  // how many after the first are known to lie within its message

  Reading reading_ = Reading::body;
  std::optional<Candidate> unjudged_;  // a "From " line or a delimiter that awaits the line after it
  std::string from_line_;
  bool from_line_follows_empty_line_ = false;
  bool from_line_follows_debris_ = false;
  std::optional<std::uint64_t> content_length_;  // in the header that is being read
};

}  // namespace kleene::records
