// One message, taken apart only as far as it is asked about. Any bytes make a message.
//
// The MIME tree is cut here and not by GMime's parser, which refuses a message whose first line is no header, has no
// limit on nesting that a caller can set, and copies what this views. GMime does the decoding.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mail/header_block.h"
#include "mail/html.h"

namespace kleene::mail {

// Past one of these, the bytes concerned are taken as plain text, undecoded, and the message gets a warning.
inline constexpr std::size_t max_message_size = std::size_t{64} << 20;
inline constexpr std::size_t max_nesting = 20;
inline constexpr std::size_t max_parts = 1000;

// One node of the MIME tree. Its content is decoded when first asked for.
class Part {
 public:
  enum class Role : std::uint8_t {
    container,  // a multipart or an attached message, whose content is the parts after it
    leaf,
    stray,  // text that damage has left outside any part
  };

  Role role = Role::leaf;
  HeaderBlock header;
  std::string type;  // as "text/plain"
  std::string filename;
  bool is_encoded = true;      // false where the header's encoding does not apply
  std::string failed_charset;  // see to_utf8; of its name, or of its text once that has been decoded

  [[nodiscard]] bool is_html() const;
  [[nodiscard]] bool is_text() const;
  [[nodiscard]] std::string_view charset() const;
  // Of its Content-Type, in any case.
  [[nodiscard]] bool has_parameter(std::string_view name, std::string_view value) const;

  // Without the transfer encoding, and with LF for CRLF, but still in its own charset. For text only.
  const std::string& bytes();
  // Those bytes in UTF-8.
  std::string unicode();
  const RenderedText& rendered();

 private:
  std::optional<std::string> bytes_;
  std::optional<RenderedText> rendered_;
};

class Message {
 public:
  // The bytes must outlive this. They may start with a byte-order mark or a postmark, and end lines in CRLF.
  explicit Message(std::string_view bytes);
  Message(const Message&) = delete;
  Message& operator=(const Message&) = delete;

  // Header and body, with LF line ends.
  [[nodiscard]] std::string_view source() const { return source_; }
  [[nodiscard]] const HeaderBlock& header() const { return header_; }

  // A value of this message's header, decoded to one line of UTF-8.
  [[nodiscard]] std::string decode(std::string_view value) const;
  [[nodiscard]] std::string decoded(std::string_view name) const { return decode(header_.value_of(name)); }
  // In seconds since 1970: from Date, or failing that from the newest Received.
  [[nodiscard]] std::optional<std::int64_t> date() const;

  // Depth first, starting with the message itself.
  std::vector<Part>& parts();

  void warn(const std::string& warning);
  // About what has been asked of it so far.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  void add_entity(HeaderBlock header, std::string_view default_type, std::size_t depth);
  bool add_children(std::string_view body, std::string_view boundary, std::string_view default_type, std::size_t depth);
  void add_plain(std::string_view text, Part::Role role);

  std::deque<std::string> copies_;  // what views refer to, besides the caller's bytes
  std::string_view source_;
  HeaderBlock header_;
  std::vector<Part> parts_;
  std::string_view latest_charset_;  // of the parts so far
  std::vector<std::string> warnings_;
  mutable std::string failed_charset_;  // of the header values that have been decoded
};

}  // namespace kleene::mail
