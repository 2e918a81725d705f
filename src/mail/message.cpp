#include "mail/message.h"

#include <algorithm>
#include <cassert>
#include <utility>

#include "base/ascii.h"
#include "mail/date.h"
#include "mail/decode.h"

namespace kleene::mail {
namespace {

std::string with_line_feeds(std::string text) {
  std::size_t size = text.find("\r\n");
  if (size == std::string::npos) return text;
  for (std::size_t at = size; at < text.size(); ++at) {
    if (text[at] != '\r' || text[at + 1] != '\n') text[size++] = text[at];
  }
  text.resize(size);
  return text;
}

// For parameters that are matched byte for byte. It forgives missing semicolons and quotes.
std::string_view plain_parameter(std::string_view value, std::string_view name) {
  for (std::size_t at = 0; (at = ascii::find_caseless(value, name, at)) != std::string_view::npos; ++at) {
    std::string_view rest = ascii::trim_start(value.substr(at + name.size()));
    if ((at > 0 && ascii::is_word(value[at - 1])) || !rest.starts_with('=')) continue;
    rest = ascii::trim_start(rest.substr(1));
    if (rest.starts_with('"')) return ascii::trim_end(rest.substr(1, rest.find('"', 1) - 1));
    return rest.substr(0, rest.find_first_of("; \t\r\n\""));
  }
  return {};
}

// The charset that a Content-Type or a <meta> tag names, without the quotes, brackets or comment around it.
std::string_view charset_in(std::string_view text) {
  std::string_view label = plain_parameter(text, "charset");
  ascii::take_prefix(label, "'");
  return label.substr(0, label.find_first_of("'>/(,"));
}

std::string file_name_in(std::string_view value, const char* parameter, std::string_view charset,
                         std::string& failed_charset) {
  const std::string_view plain = plain_parameter(value, parameter);
  if (ascii::contains(plain, "=?")) return decode_header(plain, charset, &failed_charset);
  return decode_parameter(value, parameter, charset, &failed_charset);
}

std::string media_type(std::string_view value, std::string_view default_type) {
  value = ascii::trim_start(value);
  if (value.empty()) return std::string(default_type);
  value = value.substr(0, value.find_first_of(";( \t\r\n"));
  return ascii::contains(value, "/") ? ascii::lowered(value) : "text/plain";
}

// A line "--boundary" between the parts of a multipart, or the "--boundary--" after the last.
struct Delimiter {
  std::size_t begin = std::string_view::npos;
  std::size_t end = 0;  // past its line
  bool is_last = false;
};

Delimiter find_delimiter(std::string_view body, std::string_view boundary) {
  for (std::size_t at = 0; at < body.size();) {
    std::string_view rest = body.substr(at);
    if (rest.starts_with("--")) {
      const std::string_view line = ascii::take_line(rest);
      const std::string_view word = ascii::trim_end(line.substr(2));
      const bool is_last = word.size() == boundary.size() + 2 && word.ends_with("--");
      if (word == boundary || (is_last && word.starts_with(boundary))) return {at, at + line.size(), is_last};
    }
    at = body.find("\n--", at);
    if (at != std::string_view::npos) ++at;
  }
  return {};
}

// That of the first line which looks like a delimiter and leads a MIME header; empty if there is none.
std::string_view guess_boundary(std::string_view body) {
  while (!body.empty()) {
    std::string_view line = ascii::trim_end(ascii::take_line(body));
    if (ascii::take_prefix(line, "--") && !line.empty() && ascii::starts_with_caseless(body, "content-")) return line;
  }
  return {};
}

// Readers hide a preamble or an epilogue, but a mistyped boundary leaves a whole part there.
bool holds_lost_part(std::string_view margin) {
  const std::size_t at = ascii::find_caseless(margin, "content-t");
  return margin.starts_with("--") || ascii::contains(margin, "\n--=") ||
         (at != std::string_view::npos && (at == 0 || margin[at - 1] == '\n'));
}

}  // namespace

bool Part::is_html() const {
  return type == "text/html" || ascii::ends_with_caseless(filename, ".html") ||
         ascii::ends_with_caseless(filename, ".htm") || ascii::ends_with_caseless(filename, ".shtml");
}

bool Part::is_text() const {
  return role != Role::container && (type.starts_with("text/") || type.starts_with("message/") || is_html());
}

std::string_view Part::charset() const { return charset_in(header.value_of("Content-Type")); }

bool Part::has_parameter(std::string_view name, std::string_view value) const {
  return ascii::equals_caseless(plain_parameter(header.value_of("Content-Type"), name), value);
}

const std::string& Part::bytes() {
  if (!bytes_) {
    bytes_ = decode_transfer(header.body, is_encoded ? header.value_of("Content-Transfer-Encoding") : "");
    if (!is_wide_charset(charset())) bytes_ = with_line_feeds(std::move(*bytes_));
  }
  return *bytes_;
}

std::string Part::unicode() {
  std::string_view label = charset();
  if (label.empty() && is_html()) {
    const std::string_view html = bytes();
    const std::size_t body_start = ascii::find_caseless(html, "<body");
    label = charset_in(html.substr(0, std::max<std::size_t>(body_start, 1024)));
    if (is_wide_charset(label)) label = {};  // it has just been read as ASCII
  }
  std::string text = with_line_feeds(to_utf8(bytes(), label, &failed_charset));
  text.erase(0, byte_order_mark_size(text));
  return text;
}

const RenderedText& Part::rendered() {
  if (!rendered_) rendered_ = is_html() ? render_html(unicode()) : RenderedText{unicode()};
  return *rendered_;
}

Message::Message(std::string_view bytes) : source_(bytes.substr(preamble_size(bytes))) {
  const std::size_t line_end = source_.find('\n');
  if (line_end == std::string_view::npos) {  // classic Mac OS ends lines in CR
    std::ranges::replace(copies_.emplace_back(source_), '\r', '\n');
    source_ = copies_.back();
  } else if (line_end > 0 && source_[line_end - 1] == '\r') {
    source_ = copies_.emplace_back(with_line_feeds(std::string(source_)));
  }
  header_ = split_header(source_);
}

std::string Message::decode(std::string_view value) const {
  return decode_header(value, is_plain_ascii(value) ? "" : charset_in(header_.value_of("Content-Type")),
                       &failed_charset_);
}

std::optional<std::int64_t> Message::date() const {
  const std::string_view written = header_.value_of("Date");
  if (const auto seconds = ascii::contains(written, "=?") ? parse_date(decode(written)) : parse_date(written)) {
    return seconds;
  }
  for (const Field& field : header_.fields) {
    if (!ascii::equals_caseless(field.name, "Received")) continue;
    if (const auto seconds = parse_date(field.value.substr(field.value.rfind(';') + 1))) return seconds;
  }
  return std::nullopt;
}

void Message::warn(const std::string& warning) {
  if (std::ranges::find(warnings_, warning) == warnings_.end()) warnings_.push_back(warning);
}

std::vector<std::string> Message::warnings() const {
  constexpr std::size_t max_label = 40;
  std::vector<std::string> all = warnings_;
  const auto failed = std::ranges::find_if(parts_, [](const Part& part) { return !part.failed_charset.empty(); });
  std::string label = (failed != parts_.end() ? failed->failed_charset : failed_charset_).substr(0, max_label);
  std::ranges::replace_if(
      label, [](char c) { return c < ' ' || c > '~'; }, '?');
  if (!label.empty()) all.push_back("cannot be decoded as '" + label + "', so a match beyond ASCII may be missed");
  return all;
}

std::vector<Part>& Message::parts() {
  if (parts_.empty()) add_entity(header_, "text/plain", 0);
  return parts_;
}

void Message::add_plain(std::string_view text, Part::Role role) {
  Part& part = parts_.emplace_back();
  part.role = role;
  part.type = "text/plain";
  part.header.body = text;
  part.is_encoded = false;
}

// Adds a part, and after it all that it contains.
void Message::add_entity(HeaderBlock header, std::string_view default_type, std::size_t depth) {
  assert(depth <= max_nesting);
  const std::string_view content_type = header.value_of("Content-Type");
  const std::string_view encoding = header.value_of("Content-Transfer-Encoding");
  const std::string_view body = header.body;
  const std::string type = media_type(content_type, default_type);
  const std::vector<std::string_view> stray_lines = std::move(header.stray_lines);

  const std::size_t index = parts_.size();
  Part& part = parts_.emplace_back();
  part.type = type;
  // An attachment seldom names a charset, but its raw name is in that of the text before it.
  if (const std::string_view charset = charset_in(content_type); !charset.empty()) latest_charset_ = charset;
  part.filename =
      file_name_in(header.value_of("Content-Disposition"), "filename", latest_charset_, part.failed_charset);
  if (part.filename.empty()) part.filename = file_name_in(content_type, "name", latest_charset_, part.failed_charset);
  part.header = std::move(header);

  const bool is_multipart = type.starts_with("multipart/");
  const bool is_message = type == "message/rfc822" || type == "message/global";
  const bool is_too_large = source_.size() > max_message_size;
  if (is_too_large || ((is_multipart || is_message) && depth == max_nesting)) {
    warn(is_too_large ? "larger than 64 MB; searching its raw bytes"
                      : "nested more than 20 deep; searching the raw bytes of the deeper parts");
    part.role = Part::Role::container;
    add_plain(body, Part::Role::leaf);
  } else if (is_message) {
    part.role = Part::Role::container;
    const std::string_view inner = copies_.emplace_back(with_line_feeds(decode_transfer(body, encoding)));
    add_entity(split_header(inner.substr(preamble_size(inner))), "text/plain", depth + 1);
  } else if (is_multipart) {
    part.role = Part::Role::container;
    const std::string_view child_type = type == "multipart/digest" ? "message/rfc822" : "text/plain";
    if (!add_children(body, plain_parameter(content_type, "boundary"), child_type, depth + 1)) {
      parts_[index].role = Part::Role::leaf;
      parts_[index].type = "text/plain";
    }
  }
  if (!stray_lines.empty()) {
    std::string& joined = copies_.emplace_back();
    for (const std::string_view line : stray_lines) joined += line;
    add_plain(joined, Part::Role::stray);
  }
}

// Adds the parts of a multipart's body. False if no boundary can be found in it.
bool Message::add_children(std::string_view body, std::string_view boundary, std::string_view default_type,
                           std::size_t depth) {
  Delimiter delimiter = boundary.empty() ? Delimiter() : find_delimiter(body, boundary);
  if (delimiter.begin == std::string_view::npos || delimiter.is_last) {
    // The declared boundary opens nothing.
    boundary = guess_boundary(body);
    if (boundary.empty()) return false;
    delimiter = find_delimiter(body, boundary);
    if (delimiter.is_last) return false;
  }
  const std::string_view preamble = body.substr(0, delimiter.begin);
  body.remove_prefix(delimiter.end);
  while (!delimiter.is_last && !body.empty()) {
    if (parts_.size() > max_parts) {
      warn("more than 1000 parts; searching the raw bytes of the rest");
      add_plain(std::exchange(body, {}), Part::Role::leaf);
      break;
    }
    delimiter = find_delimiter(body, boundary);
    std::string_view child = body.substr(0, delimiter.begin);
    const bool is_closed = delimiter.begin != std::string_view::npos;
    if (is_closed && child.ends_with('\n')) child.remove_suffix(child.ends_with("\r\n") ? 2 : 1);
    add_entity(split_header(child), default_type, depth);
    body.remove_prefix(is_closed ? delimiter.end : body.size());
  }
  for (const std::string_view margin : {preamble, body}) {
    if (holds_lost_part(margin)) add_plain(margin, Part::Role::stray);
  }
  return true;
}

}  // namespace kleene::mail
