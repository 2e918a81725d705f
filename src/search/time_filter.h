// Tells which lines of a log lie in a range of time. A line with no time has that of the line before, and those before
// the first time are in no range. Logs are not assumed to be in order, so nothing is skipped; but only the lines that
// a search has selected are asked about, which is why a range costs little.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "base/calendar.h"
#include "base/time_range.h"
#include "pipeline/pipeline.h"
#include "search/selection.h"

namespace kleene::search {

// A copy of last year's log is dated onward from its first line, for at most this long.
inline constexpr Instant longest_copied_log = 183 * one_day;

// What the dates without a year mean in one input: those of its lines, and those that the user typed.
struct LogDating {
  LogDating() = default;
  LogDating(const TypedRange& typed, const Input& input);

  std::optional<Instant> last_write;  // for a Calendar; nothing for a log that is being written now
  TimeRange range;
};

// Follows one input from chunk to chunk. A copy may run ahead on a later chunk, on a guess at how it starts: see
// needs_start().
class TimeFilter {
 public:
  TimeFilter(const TypedRange& range, const Input& input, char terminator);

  // The lines that are asked about from now on are in this text, which follows the one that was last passed.
  void start(std::string_view text);
  // For the line that begins there. Each call must name a later line than the one before.
  bool holds(std::size_t line_begin);
  // Starts on a text, and leaves in its selection the first `limit` lines that are in the range.
  void narrow(std::string_view text, Selection& selection, std::uint64_t limit);
  // Starts on a text, and counts its selected lines that are in the range. `is_dense` says whether most lines were
  // selected in the caller's last text, and is updated. It changes only the speed.
  std::uint64_t count(std::string_view text, LinePicker& picker, bool& is_dense);
  // Takes note of how a text ends, for the lines that the next one starts with.
  void pass(std::string_view text);

  // Whether an answer since start() has rested on how the earlier texts ended.
  [[nodiscard]] bool needs_start() const { return needs_start_; }
  // Whether they ended within the range.
  [[nodiscard]] bool starts_within() const { return passed_.value_or(false); }
  void assume_start(bool within) { passed_ = within; }

  // The warning for an input of which no line so far has had a time.
  [[nodiscard]] std::optional<Problem> warning(const Input& input) const;

 private:
  // Lines come in runs of the same minute, whose times differ only in their seconds.
  struct KnownMinute {
    static constexpr std::size_t tail_size = 8;

    std::array<char, 24> head{};  // the line up to its seconds
    std::size_t head_length = 0;  // 0 if no minute is known
    std::size_t tail_at = 0;
    std::array<char, tail_size> tail{};  // what follows them: a zone or a year, if there is one
    bool is_within = false;
  };

  [[nodiscard]] bool is_in_known_minute(std::string_view text) const;
  // As holds(), but with no call for a line in the known minute.
  bool holds_quickly(std::size_t line_begin);
  // Starts on a text.
  Selection lines_in_range(std::string_view text);
  // Nothing if the line that starts the text has no time.
  std::optional<bool> judge(std::string_view text);
  void remember_minute(std::string_view line, Instant minute_start);
  // Judges the last line before `end` that has a time, going back no further than `begin`.
  std::optional<bool> judge_before(std::string_view text, std::size_t begin, std::size_t end);

  TimeRange range_;
  Calendar calendar_;
  char terminator_;
  KnownMinute minute_;
  std::optional<bool> passed_;  // for the last time in the earlier texts
  bool has_lines_ = false;

  std::string_view text_;
  std::size_t asked_until_ = 0;  // the start of the last line that was asked about
  std::optional<bool> latest_;   // for the last time in text_ up to that line
  bool needs_start_ = false;
};

}  // namespace kleene::search
