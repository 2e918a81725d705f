#include "search/time_filter.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cassert>
#include <cstring>
#include <string>
#include <vector>

#include "base/ascii.h"
#include "input/lines.h"
#include "io/file.h"
#include "platform/files.h"
#include "simd/block_reader.h"

namespace kleene::search {
namespace {

// Faster than a memchr for each line, which mispredicts a branch on most.
template <typename Visit>
void for_each_line_begin(std::string_view text, char terminator, Visit visit) {
  const auto byte = static_cast<simd::Byte>(terminator);
  const simd::Probes line_end{{}, {}, {byte, byte, byte}};
  const simd::Kernels& kernels = simd::kernels(simd::default_isa());
  std::array<std::uint64_t, simd::block_words> marks{};
  if (!text.empty()) visit(0);
  for (simd::BlockReader block(text); block.read();) {
    std::uint64_t summary = kernels.mark_probes(line_end, block.bytes(), block.words(), marks.data());
    for (; summary != 0; summary &= summary - 1) {
      const auto word = static_cast<std::size_t>(std::countr_zero(summary));
      for (std::uint64_t bits = marks[word]; bits != 0; bits &= bits - 1) {
        const std::size_t begin = block.begin() + 64 * word + static_cast<std::size_t>(std::countr_zero(bits)) + 1;
        if (begin < text.size()) visit(begin);
      }
    }
  }
}

struct EndTimes {
  std::optional<Timestamp> first;
  std::optional<Timestamp> last;
};

// Of a plain file whose first line has a time without a year. Whatever cannot be read is left to the search to report.
EndTimes end_times_of(const std::string& path) {
  const io::OwnedDescriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK));
  const std::optional<io::FileStatus> status = file ? io::status_of(file.get()) : std::nullopt;
  if (!status || status->kind != io::FileStatus::Kind::regular) return {};
  std::array<char, 4096> buffer{};
  const auto read_from = [&](std::uint64_t offset) {
    const ssize_t size = ::pread(file.get(), buffer.data(), buffer.size(), static_cast<off_t>(offset));
    return std::string_view(buffer.data(), size < 0 ? 0 : static_cast<std::size_t>(size));
  };
  std::string_view text = read_from(0);
  EndTimes times{find_timestamp(ascii::take_line(text)), std::nullopt};
  if (!times.first || times.first->year != Timestamp::no_year) return {};
  text = read_from(status->size - std::min<std::uint64_t>(status->size, buffer.size()));
  ascii::take_line(text);  // which may be only the end of one
  while (!text.empty()) {
    if (const std::optional<Timestamp> stamp = find_timestamp(ascii::take_line(text))) times.last = stamp;
  }
  return times;
}

// A copy of last year's log, made within the days that the log covers, would have its first lines dated this year and
// the rest last year. If so, this gives the time of the last line when it follows the first.
std::optional<Instant> end_of_copied_log(const std::string& path, Instant last_write) {
  const auto [first, last] = end_times_of(path);
  if (!first || !last || last->year != Timestamp::no_year) return std::nullopt;
  const Instant limit = last_write + clock_allowance;
  const Instant start = latest_instant(*first, limit);
  const Instant end = latest_instant(*last, start + longest_copied_log);
  return end > limit ? std::optional(end) : std::nullopt;
}

std::optional<Instant> last_write_of(const Input& input) {
  // Some archives and images give every file a time near 1970, which says nothing.
  constexpr std::int64_t earliest_believed = std::int64_t{20} * 365 * 86400;
  if (!input.size && !input.walked) return std::nullopt;
  const auto times = platform::file_times(std::string(input.path).c_str());
  if (!times || times->modified.seconds < earliest_believed) return std::nullopt;
  return std::min(times->modified.seconds, INT64_MAX / one_second / 100) * one_second;
}

}  // namespace

LogDating::LogDating(const TypedRange& typed, const Input& input) : last_write(last_write_of(input)) {
  TypedRange dates = typed;
  // In a tree, opening each file twice would cost too much.
  if (last_write && !input.walked) {
    if (const std::optional<Instant> end = end_of_copied_log(std::string(input.path), *last_write)) {
      last_write = end;
      dates.now = std::max(dates.now, *end);
    }
  }
  range = dates.in_log(last_write);
  // Between two dates without a year lie all the lines of those days, even if the log seems to end among them.
  if (!typed.since || !typed.until || typed.since->has_year() || typed.until->has_year()) return;
  const Instant limit = last_write.value_or(typed.now) + clock_allowance;
  if (range.holds(limit)) last_write = range.until - clock_allowance;
}

TimeFilter::TimeFilter(const TypedRange& range, const Input& input, char terminator) : terminator_(terminator) {
  const LogDating dating(range, input);
  range_ = dating.range;
  calendar_ = Calendar(dating.last_write);
}

void TimeFilter::start(std::string_view text) {
  text_ = text;
  asked_until_ = 0;
  latest_.reset();
  needs_start_ = false;
}

inline bool TimeFilter::is_in_known_minute(std::string_view text) const {
  const KnownMinute& known = minute_;
  if (known.head_length == 0 || text.size() < known.tail_at + KnownMinute::tail_size) return false;
  // A head has 8 to 24 bytes, which three words cover, whether they overlap or not.
  const auto agrees_at = [&](std::size_t at) { return std::memcmp(text.data() + at, known.head.data() + at, 8) == 0; };
  return agrees_at(0) && agrees_at(known.head_length - 8) && agrees_at((known.head_length - 8) / 2) &&
         std::memcmp(text.data() + known.tail_at, known.tail.data(), KnownMinute::tail_size) == 0;
}

std::optional<bool> TimeFilter::judge(std::string_view text) {
  if (is_in_known_minute(text)) return minute_.is_within;
  const std::string_view line = text.substr(0, text.find(terminator_));
  const std::optional<Timestamp> stamp = find_timestamp(line);
  if (!stamp) return std::nullopt;
  const Instant instant = calendar_.instant_of(*stamp);
  remember_minute(line, instant - stamp->second * one_second - stamp->microsecond);
  return range_.holds(instant);
}

// Only for a line that starts with its time, in a form whose seconds follow its second colon.
void TimeFilter::remember_minute(std::string_view line, Instant minute_start) {
  const Instant minute_end = minute_start + one_minute;  // which a leap second reaches
  const bool is_within = range_.holds(minute_start) && range_.holds(minute_end);
  if (!is_within && minute_end >= range_.since && minute_start < range_.until) return;
  const std::size_t head_length = line.substr(0, minute_.head.size()).find(':', line.find(':') + 1) + 1;
  std::string_view after_stamp = line;
  if (head_length < 8 || ascii::contains(line.substr(0, 3), "/") || !take_timestamp(after_stamp)) return;
  const std::size_t seconds_size =
      ascii::run_length(line.substr(head_length), [](char byte) { return ascii::is_digit(byte) || byte == '.'; });
  const std::size_t tail_at = head_length + seconds_size;
  const std::size_t stamp_size = line.size() - after_stamp.size();
  const bool covers_stamp = stamp_size >= tail_at && stamp_size < tail_at + KnownMinute::tail_size;
  if (!covers_stamp || !ascii::is_digit(line[head_length - 2]) || line.size() < tail_at + KnownMinute::tail_size)
    return;
  minute_ = {.head_length = head_length, .tail_at = tail_at, .is_within = is_within};
  std::ranges::copy(line.substr(0, head_length), minute_.head.begin());
  std::ranges::copy(line.substr(tail_at, KnownMinute::tail_size), minute_.tail.begin());
}

std::optional<bool> TimeFilter::judge_before(std::string_view text, std::size_t begin, std::size_t end) {
  while (end > begin) {
    end = start_of_line(text, end - 1, terminator_);
    if (const std::optional<bool> is_within = judge(text.substr(end))) return is_within;
  }
  return std::nullopt;
}

bool TimeFilter::holds(std::size_t line_begin) {
  assert(asked_until_ <= line_begin && line_begin < text_.size());
  std::optional<bool> is_within = judge(text_.substr(line_begin));
  if (!is_within) is_within = judge_before(text_, asked_until_, line_begin);
  if (is_within) latest_ = is_within;
  asked_until_ = line_begin;
  needs_start_ |= !latest_;
  return latest_.value_or(starts_within());
}

inline bool TimeFilter::holds_quickly(std::size_t line_begin) {
  if (!is_in_known_minute(text_.substr(line_begin))) return holds(line_begin);
  latest_ = minute_.is_within;
  asked_until_ = line_begin;
  return minute_.is_within;
}

void TimeFilter::narrow(std::string_view text, Selection& selection, std::uint64_t limit) {
  start(text);
  std::vector<Span> kept;
  kept.reserve(selection.runs.size());
  const bool runs_are_lines = selection.count == selection.runs.size();
  selection.count = 0;
  for (const Span run : selection.runs) {
    for (std::size_t begin = run.begin, end = 0; begin < run.end && selection.count < limit; begin = end) {
      end = runs_are_lines ? run.end : end_of_line(text_, begin, terminator_);
      if (!holds_quickly(begin)) continue;
      ++selection.count;
      if (kept.empty() || kept.back().end != begin) kept.push_back({begin, end});
      kept.back().end = end;
    }
  }
  selection.runs.swap(kept);
}

Selection TimeFilter::lines_in_range(std::string_view text) {
  start(text);
  Selection selection;
  bool is_open = false;  // the last run has not ended
  for_each_line_begin(text, terminator_, [&](std::size_t begin) {
    const bool is_within = holds_quickly(begin);
    selection.count += is_within ? 1 : 0;
    if (is_within == is_open) return;
    is_open = is_within;
    if (is_within) {
      selection.runs.push_back({begin, text.size()});
    } else {
      selection.runs.back().end = begin;
    }
  });
  return selection;
}

// Counting lines is cheaper than finding their bounds. So where most are selected, the times of all are read first.
std::uint64_t TimeFilter::count(std::string_view text, LinePicker& picker, bool& is_dense) {
  constexpr std::size_t dense_spacing = 256;  // in bytes: about every other line of a log
  Selection selection;
  if (!is_dense) {
    picker.select(text, UINT64_MAX, selection);
    is_dense = selection.count * dense_spacing > text.size();
    narrow(text, selection, UINT64_MAX);
    return selection.count;
  }
  selection = lines_in_range(text);
  std::uint64_t selected = 0;
  for (const Span run : selection.runs) selected += picker.count(run.in(text));
  is_dense = 2 * selected >= selection.count;
  return selected;
}

void TimeFilter::pass(std::string_view text) {
  has_lines_ |= !text.empty();
  if (const std::optional<bool> is_within = judge_before(text, 0, text.size())) passed_ = is_within;
}

std::optional<Problem> TimeFilter::warning(const Input& input) const {
  // A tree has many files that are no logs.
  if (passed_ || !has_lines_ || input.walked) return std::nullopt;
  return Problem{Problem::Kind::misread, std::string(input.path),
                 "warning: no line has a time in a known form, so none is in the range"};
}

}  // namespace kleene::search
