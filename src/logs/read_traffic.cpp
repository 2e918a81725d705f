#include "logs/read_traffic.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/ascii.h"
#include "logs/line_clock.h"
#include "logs/servers.h"
#include "search/time_filter.h"

namespace kleene::logs {
namespace {

struct LineCounts {
  std::uint64_t all = 0;
  std::uint64_t not_understood = 0;
  std::uint64_t ambiguous = 0;
};

// What the order step needs of a chunk.
struct ChunkEvents {
  std::vector<LoggedEvent> events;  // those before the chunk's first time have none yet
  DecodedTexts decoded;
  LineCounts undated;   // the lines before that time
  LineCounts in_range;  // and after it
  bool has_understood = false;
  std::optional<Instant> last_time;
  TimeRange seen{INT64_MAX, INT64_MIN};  // the least and the greatest time in the range
  DatingState dating{};                  // after the chunk
  bool has_fall = false;                 // of a year
};

class TrafficHandler final : public search::InputHandler {
 public:
  TrafficHandler(const TrafficQuery& query, Traffic& traffic, TrafficCounter& counter)
      : query_(query), traffic_(traffic), counter_(counter) {}

  bool begin(const search::Input& input, search::Output& /*out*/) override {
    input_ = &input;
    dating_ = {query_.times, input};
    state_ = {dating_.last_write};
    time_.reset();
    has_understood_ = false;
    return true;
  }

  std::unique_ptr<search::ChunkTask> make_task() override { return std::make_unique<Task>(*this); }

  void end(const search::InputEnd& end, search::Output& out) override {
    if (end.bytes == 0 || input_->walked) return;
    const auto warn = [&](const char* what) {
      out.report({search::Problem::Kind::misread, std::string(input_->path), std::string("warning: ") + what});
    };
    if (!has_understood_) {
      warn("no line is from Postfix, Exim, sendmail, Dovecot, amavis, rspamd or spamd");
    } else if (query_.times && !time_) {
      warn("no line has a time in a known form, so none is in the range");
    }
  }

 private:
  class Task final : public search::ChunkTask {
   public:
    explicit Task(TrafficHandler& handler) : handler_(handler) {}

    void scan(const search::Chunk& chunk, unsigned /*worker*/) override {
      handler_.read(chunk.text, {handler_.last_write()}, false, found_);
    }
    search::ChunkDecision order(const search::Chunk& chunk, unsigned /*worker*/, search::Output& out) override {
      out.wait_for_turn();
      handler_.follow_dates(chunk.text, found_);
      handler_.count(chunk, found_, out);
      return {};
    }

   private:
    TrafficHandler& handler_;
    ChunkEvents found_;
  };

  [[nodiscard]] std::optional<Instant> last_write() const {
    const std::lock_guard lock(state_mutex_);
    return state_.last_write;
  }

  // A chunk is read without knowing the lines before it. If they matter to its dates, it is read again. The lines that
  // a range has passed over cannot be, so under one each line is dated by itself.
  void follow_dates(std::string_view text, ChunkEvents& found) {
    const bool has_fall = found.has_fall || (found.dating.first && state_.falls_to(*found.dating.first));
    if (!query_.times && (has_fall || found.dating.last_write != state_.last_write)) read(text, state_, true, found);
    const std::lock_guard lock(state_mutex_);
    state_.last_write = found.dating.last_write;
    if (!state_.first) state_.first = found.dating.first;
    if (found.dating.previous) state_.previous = found.dating.previous;
  }

  void read(std::string_view text, const DatingState& start, bool may_date_onward, ChunkEvents& found) const {
    found.events.clear();
    found = {.events = std::move(found.events), .decoded = {}, .undated = {}, .in_range = {}, .last_time = {}};
    LineClock clock(start, may_date_onward);
    const char line_end = text.find('\n') == std::string_view::npos ? '\r' : '\n';
    for (std::uint64_t lines_before = 0; !text.empty(); ++lines_before) {
      const std::string_view line = text.substr(0, text.find(line_end));
      text.remove_prefix(std::min(line.size() + 1, text.size()));
      if (ascii::trim_end(line).empty()) continue;
      const Envelope envelope = open_envelope(clock.take_time(line, found.last_time), found.decoded);
      const Event event = read_event(envelope);
      const bool is_understood = event.kind != Event::Kind::unknown;
      found.has_understood |= is_understood;
      if (event.kind > Event::Kind::notice || event.is_ambiguous) {
        LoggedEvent& logged = found.events.emplace_back(envelope, event);
        logged.time = found.last_time;
        logged.line_number = lines_before;
      }
      if (found.last_time && !dating_.range.holds(*found.last_time)) continue;
      LineCounts& counts = found.last_time ? found.in_range : found.undated;
      ++counts.all;
      counts.not_understood += is_understood ? 0 : 1;
      counts.ambiguous += event.is_ambiguous ? 1 : 0;
      if (!found.last_time) continue;
      found.seen = {std::min(found.seen.since, *found.last_time), std::max(found.seen.until, *found.last_time)};
    }
    found.dating = clock.state();
    found.has_fall = clock.has_seen_fall();
  }

  [[nodiscard]] bool is_in_range(std::optional<Instant> time) const {
    return time ? dating_.range.holds(*time) : !query_.times;
  }

  void count(const search::Chunk& chunk, ChunkEvents& found, search::Output& out) {
    for (LoggedEvent& logged : found.events) {
      if (!logged.time) logged.time = time_;
      logged.line_number += chunk.first_line;
      const bool is_counted = is_in_range(logged.time);
      counter_.add(logged, is_counted);
      const Event::Kind kind = logged.event.kind;
      const bool is_news = (kind >= Event::Kind::received && kind != Event::Kind::removed) || logged.event.is_ambiguous;
      if (query_.on_event && is_counted && is_news) query_.on_event(*input_, logged, out);
    }
    counter_.flush();
    if (!is_in_range(time_)) found.undated = {};
    traffic_.lines += found.undated.all + found.in_range.all;
    traffic_.lines_not_understood += found.undated.not_understood + found.in_range.not_understood;
    traffic_.lines_ambiguous += found.undated.ambiguous + found.in_range.ambiguous;
    if (found.in_range.all > 0) {
      traffic_.first_time = std::min(found.seen.since, traffic_.first_time.value_or(INT64_MAX));
      traffic_.last_time = std::max(found.seen.until, traffic_.last_time.value_or(INT64_MIN));
    }
    if (found.last_time) time_ = found.last_time;
    has_understood_ |= found.has_understood;
  }

  const TrafficQuery& query_;
  // These two belong to the input whose turn it is.
  Traffic& traffic_;
  TrafficCounter& counter_;

  const search::Input* input_ = nullptr;
  search::LogDating dating_;
  // Of the chunks that have been counted.
  DatingState state_;
  mutable std::mutex state_mutex_;  // for the scans, which read it while the order step may write it
  std::optional<Instant> time_;
  bool has_understood_ = false;
};

}  // namespace

search::InputSummary read_traffic(const TrafficQuery& query, Traffic& traffic, search::Sink& sink) {
  TrafficCounter counter(traffic);
  const auto make_handler = [&](unsigned /*worker*/) {
    return std::make_unique<TrafficHandler>(query, traffic, counter);
  };
  return search::run_pipeline(query.input, {.line_numbers = static_cast<bool>(query.on_event)}, make_handler, sink);
}

}  // namespace kleene::logs
