// Reads the time of one line of a log after another.
//
// A Calendar dates each line by itself. So a copy of last year's log, made within the days that it covers, falls back a
// year at the first line that would be still to come. LogDating foresees that in a plain file, from its last line. A
// pipe or a compressed file has no last line to look at, so the clock notices the fall, and dates onward from there.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "base/ascii.h"
#include "base/calendar.h"
#include "search/time_filter.h"

namespace kleene::logs {

// What the dating of a line takes from the lines before it. Only times without a year count.
struct DatingState {
  std::optional<Instant> last_write{};  // as for a Calendar
  std::optional<Instant> first{};
  std::optional<Instant> previous{};

  // Whether a line of that time would follow the previous one within a month, if it were a year later. Rotated logs
  // that were joined in the wrong order step back by less.
  [[nodiscard]] bool falls_to(Instant time) const { return previous && time < *previous - 334 * one_day; }
};

class LineClock {
 public:
  LineClock(const DatingState& state, bool may_date_onward)
      : state_(state), calendar_(state.last_write), may_date_onward_(may_date_onward) {}

  // Sets `time` if the line has one. Gives the line without it, if it comes first. The line must outlive the clock.
  std::string_view take_time(std::string_view line, std::optional<Instant>& time) {
    constexpr std::size_t look_ahead = 10;  // as far as take_timestamp looks for a zone or a year
    // Most lines start with the same time as the line before.
    if (!last_start_.empty() && line.starts_with(last_start_)) return line.substr(stamp_size_);
    std::string_view rest = line;
    std::optional<Timestamp> stamp = take_timestamp(rest);
    const bool comes_first = stamp && rest.size() >= look_ahead && rest.front() == ' ';
    stamp_size_ = comes_first ? line.size() - ascii::trim_start(rest).size() : 0;
    last_start_ = comes_first ? line.substr(0, stamp_size_ + look_ahead) : std::string_view();
    if (!stamp) stamp = find_timestamp(line);
    if (stamp) time = instant_of(*stamp);
    return line.substr(stamp_size_);
  }

  [[nodiscard]] const DatingState& state() const { return state_; }
  [[nodiscard]] bool has_seen_fall() const { return has_seen_fall_; }

 private:
  Instant instant_of(const Timestamp& stamp) {
    Instant instant = calendar_.instant_of(stamp);
    if (stamp.year != Timestamp::no_year) return instant;
    const Instant first = state_.first.value_or(instant);
    if (state_.falls_to(instant)) {
      has_seen_fall_ = true;
      const Instant limit = first + search::longest_copied_log;
      if (may_date_onward_ && latest_instant(stamp, limit) > instant) {
        state_.last_write = limit - clock_allowance;
        calendar_ = Calendar(state_.last_write);
        instant = calendar_.instant_of(stamp);
      }
    }
    state_.first = first;
    state_.previous = instant;
    return instant;
  }

  DatingState state_;
  Calendar calendar_;
  bool may_date_onward_;
  bool has_seen_fall_ = false;
  std::string_view last_start_;  // of the line before, if that began with its time
  std::size_t stamp_size_ = 0;
};

}  // namespace kleene::logs
