#include "records/text_formats.h"

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/matcher.h"
#include "records/message_boundaries.h"
#include "records/postmark.h"

namespace kleene::records {
namespace {

// What a line that matches a format's pattern is.
enum class Boundary : std::uint8_t { first_line, separator };

class BoundaryCutter final : public RecordCutter {
 public:
  BoundaryCutter(const engine::Pattern& pattern, Boundary boundary) : matcher_(pattern), boundary_(boundary) {}

  void cut(std::string_view text, Cut& cut) override {
    lines_.clear();
    matcher_.select_lines(text, lines_);
    RecordPart part{.span = {}, .starts = false};
    for (const Span line : lines_) {
      part.span.end = line.begin;
      if (!part.span.empty()) cut.parts.push_back(part);
      part = {.span = {boundary_ == Boundary::separator ? line.end : line.begin, 0}};
    }
    part.span.end = text.size();
    if (!part.span.empty()) cut.parts.push_back(part);
  }

 private:
  engine::Matcher matcher_;
  Boundary boundary_;
  std::vector<Span> lines_;
};

class BoundaryFormat : public RecordFormat {
 public:
  BoundaryFormat(engine::Pattern pattern, Boundary boundary, const Traits& traits)
      : RecordFormat(traits), pattern_(std::move(pattern)), boundary_(boundary) {}

  [[nodiscard]] std::unique_ptr<RecordCutter> make_cutter(const Demand& /*demand*/) const override {
    return std::make_unique<BoundaryCutter>(pattern_, boundary_);
  }

 private:
  engine::Pattern pattern_;
  Boundary boundary_;
};

// A mailbox is cut wherever a message might start. Whether one does may depend on later chunks.
class MessageJoiner final : public RecordJoiner {
 public:
  void join(const search::Chunk& chunk, search::QuerySelector& /*selector*/, Cut& cut) override {
    if (!origin_) origin_ = chunk.offset;
    for (const RecordPart& part : cut.parts) {
      boundaries_.add_piece(part.span.in(chunk.text));
      if (!has_warned_) warn_of_glued_postmark(chunk, part.span, cut);
    }
    list_ends(cut);
  }

  void finish(search::QuerySelector& /*selector*/, Cut& cut) override {
    boundaries_.finish();
    list_ends(cut);
  }

 private:
  // To cut there would split the mail that quotes a postmark in its text.
  void warn_of_glued_postmark(const search::Chunk& chunk, Span part, Cut& cut) {
    const std::string_view lines = part.in(chunk.text);
    const std::size_t at = find_glued_postmark(lines.substr(0, lines.find_first_of("\r\n")));
    if (at == std::string_view::npos) return;
    has_warned_ = true;
    cut.faults.push_back({.at = part.begin + at,
                          .message = "a message seems to start in the middle of a line, at byte " +
                                     std::to_string(chunk.offset + part.begin + at) +
                                     "; it is read with the one before",
                          .is_warning = true});
  }

  void list_ends(Cut& cut) {
    while (const std::optional<std::uint64_t> end = boundaries_.next_end()) {
      cut.ends.push_back({origin_.value_or(0) + *end});
    }
  }

  MessageBoundaries boundaries_;
  std::optional<std::uint64_t> origin_;  // the offset of the first chunk
  bool has_warned_ = false;
};

class MailboxRecordFormat final : public BoundaryFormat {
 public:
  explicit MailboxRecordFormat(engine::Pattern candidates)
      : BoundaryFormat(std::move(candidates), Boundary::first_line, {.shard_cuts = ShardCuts::at_messages}) {}

  [[nodiscard]] std::unique_ptr<RecordJoiner> make_joiner() const override { return std::make_unique<MessageJoiner>(); }
};

engine::Pattern boundary_pattern(std::string_view text, LineRules lines) {
  lines.crlf = false;
  return engine::Pattern({text, {.unicode = false}}, {.lines = lines});
}

}  // namespace

std::shared_ptr<const RecordFormat> paragraph_format(LineRules lines) {
  return std::make_shared<BoundaryFormat>(
      boundary_pattern(R"(^[ \t\r]*$)", lines), Boundary::separator,
      RecordFormat::Traits{.is_spaced = true, .shard_cuts = RecordFormat::ShardCuts::at_starts});
}

std::shared_ptr<const RecordFormat> marked_format(engine::Pattern start) {
  return std::make_shared<BoundaryFormat>(std::move(start), Boundary::first_line,
                                          RecordFormat::Traits{.shard_cuts = RecordFormat::ShardCuts::at_starts});
}

std::shared_ptr<const RecordFormat> mailbox_record_format(LineRules lines) {
  const std::string or_glued_postmark = R"(|From \S+\s+[A-Za-z]{3}\s)";
  return std::make_shared<MailboxRecordFormat>(
      boundary_pattern(std::string(MessageBoundaries::candidate_pattern) + or_glued_postmark, lines));
}

}  // namespace kleene::records
