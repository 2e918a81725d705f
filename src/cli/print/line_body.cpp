#include "cli/print/line_body.h"

#include <algorithm>

#include "base/utf8.h"

namespace kleene::cli::print {
namespace {

class BodyWriter {
 public:
  BodyWriter(const Body& body, const Fields& fields, const Options& options, io::OutputBuffer& out)
      : body_(body),
        fields_(fields),
        out_(out),
        line_paint_(body.selected ? options.colors.selected_line : options.colors.context_line),
        match_paint_(body.selected ? options.colors.selected_match : options.colors.context_match),
        unmarked_(match_paint_.on.empty() ? std::span<const Span>() : body.matches),
        joins_(!options.gnu) {}

  // The escape sequences are GNU grep's, which does not end the line's colour before a match. Parts come in order.
  void write_part(Span part) {
    for (; !unmarked_.empty() && unmarked_[0].begin < part.end; unmarked_ = unmarked_.subspan(1)) {
      // ripgrep marks touching matches as one.
      const std::size_t begin = unmarked_[0].begin;
      while (joins_ && unmarked_.size() > 1 && unmarked_[0].end < part.end && unmarked_[1].begin == unmarked_[0].end)
        unmarked_ = unmarked_.subspan(1);
      const Span match{std::max(begin, part.begin), std::min(unmarked_[0].end, part.end)};
      if (match.begin >= match.end) continue;
      if (!body_.is_match_alone) out_.append(line_paint_.on);
      fields_.write_text(Span{part.begin, match.begin}.in(body_.text), {}, out_);
      fields_.write_text(match.in(body_.text), match_paint_, out_);
      part.begin = match.end;
    }
    std::string_view tail = part.in(body_.text);
    const bool ends_in_cr = !line_paint_.on.empty() && tail.ends_with('\r');
    tail.remove_suffix(ends_in_cr ? 1 : 0);
    if (!tail.empty()) fields_.write_text(tail, body_.is_match_alone ? match_paint_ : line_paint_, out_);
    if (ends_in_cr) fields_.write_text("\r", {}, out_);
  }

  void write_windows(std::size_t characters) {
    constexpr std::string_view ellipsis = "…";
    std::size_t written = body_.line.begin;
    const auto write_window = [&](Span window) {
      if (window.begin > written) out_.append(ellipsis);
      write_part(window);
      written = window.end;
    };

    Span window{written, body_.matches.empty() ? forward(forward(written, characters), characters) : written};
    for (std::size_t i = 0; i < body_.matches.size(); ++i) {
      const Span match = body_.matches[i];
      const std::size_t begin = backward(std::clamp(match.begin, window.end, body_.line.end), characters, window.end);
      if (begin > window.end) {
        if (!window.empty()) write_window(window);
        window.begin = begin;
      }
      // No further than the next match, which takes over from there: so many matches still take linear time.
      const std::size_t bound = i + 1 < body_.matches.size() ? body_.matches[i + 1].begin : body_.line.end;
      window.end = forward(std::clamp(match.end, begin, body_.line.end), characters, bound);
    }
    write_window(window);
    if (written < body_.line.end) out_.append(ellipsis);
  }

  // The words are ripgrep's.
  void write_omission(std::size_t columns, bool preview) {
    const bool counts = !body_.matches.empty() && !body_.is_match_alone;
    if (!preview) {
      if (!counts) return out_.append(body_.selected ? "[Omitted long matching line]" : "[Omitted long context line]");
      out_.append("[Omitted long line with ");
      out_.append_number(body_.matches.size());
      return out_.append(" matches]");
    }
    const std::size_t end = forward(body_.line.begin, columns);
    write_part({body_.line.begin, end});
    if (end == body_.line.end) return;
    if (!counts) return out_.append(" [... omitted end of long line]");
    const auto more = std::ranges::count_if(body_.matches, [&](Span match) { return match.begin >= end; });
    out_.append(" [... ");
    out_.append_number(static_cast<std::uint64_t>(more));
    out_.append(more == 1 ? " more match]" : " more matches]");
  }

 private:
  [[nodiscard]] std::size_t forward(std::size_t at, std::size_t characters, std::size_t bound = SIZE_MAX) const {
    const std::string_view text = body_.text.substr(0, std::min(bound, body_.line.end));
    for (; characters > 0 && at < text.size(); --characters) at += utf8::decode(text, at).length;
    return at;
  }

  [[nodiscard]] std::size_t backward(std::size_t at, std::size_t characters, std::size_t bound) const {
    for (; characters > 0 && at > bound; --characters) at -= utf8::decode_before(body_.text, at).length;
    return std::max(at, bound);
  }

  const Body& body_;
  const Fields& fields_;
  io::OutputBuffer& out_;
  const Paint& line_paint_;
  const Paint& match_paint_;
  std::span<const Span> unmarked_;
  bool joins_;
};

}  // namespace

void write_body(Body body, const Fields& fields, const Options& options, io::OutputBuffer& out) {
  if (options.trim) {
    body.line.begin += std::min(body.line.in(body.text).find_first_not_of(" \t\v\f\r"), body.line.size());
  }
  BodyWriter writer(body, fields, options, out);
  if (options.window && !body.is_match_alone) {
    writer.write_windows(*options.window);
  } else if (options.max_columns > 0 && body.line.size() > options.max_columns) {
    writer.write_omission(options.max_columns, options.max_columns_preview);
  } else {
    writer.write_part(body.line);
  }
}

}  // namespace kleene::cli::print
