#include "records/hit_search.h"

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "records/fault_reporter.h"
#include "records/hit_joiner.h"
#include "records/line_cuts.h"

namespace kleene::records {
namespace {

using search::Chunk;
using Detail = search::Requirements::Detail;

// The selector that a formatter asks. It answers for one match at a time, whose own letters are the text to ask with.
class HitSelector final : public search::Selector {
 public:
  explicit HitSelector(const HitPlan& plan) : Selector(plan.pattern), plan_(plan) {}

  // Gives the match as its own strand reads.
  std::string_view show(std::string_view letters, const Hit& hit) {
    letters_ = letters;
    hit_ = hit;
    return on_own_strand(hit.span, shown_);
  }

  void find_all(std::string_view lines, FunctionRef<bool(Span)> found) override { found({0, lines.size()}); }

  // A bounded pattern has no look-around, so its groups lie within the match.
  void captures(std::string_view /*lines*/, Span /*match*/, std::vector<Span>& groups) override {
    const Span match = hit_.span;
    const Span around{match.begin - std::min(match.begin, plan_.reach),
                      std::min(match.end + plan_.reach, letters_.size())};
    const std::size_t begin = hit_.is_reverse ? around.end - match.end : match.begin - around.begin;
    Selector::captures(on_own_strand(around, surroundings_), {begin, begin + match.size()}, groups);
    for (Span& group : groups) {
      if (group != engine::unset_group) group = {group.begin - begin, group.end - begin};
    }
  }

 private:
  std::string_view on_own_strand(Span span, std::string& room) const {
    if (!hit_.is_reverse) return span.in(letters_);
    room.clear();
    append_reverse_complement(span.in(letters_), plan_.rna, room);
    return room;
  }

  const HitPlan& plan_;
  std::string_view letters_;
  Hit hit_{};
  std::string shown_;
  std::string surroundings_;
};

// Each worker has one.
struct HitWorker {
  HitWorker(const HitPlan& plan, const search::Report& report)
      : finder(plan), selector(plan), formatter(report.make_formatter(selector)) {}

  HitFinder finder;
  HitSelector selector;
  std::unique_ptr<search::Formatter> formatter;
  search::Summary summary;
};

// What the workers of one search share.
struct HitSearch {
  const HitPlan& plan;
  const search::Options& options;
  const search::Report& report;
  PerWorker<HitWorker> workers{};

  HitWorker& worker(unsigned number) {
    return workers.get(number, [&] { return std::make_unique<HitWorker>(plan, report); });
  }
  [[nodiscard]] bool finds_matches() const { return plan.kind == HitPlan::Kind::matches; }
};

// Of a match's first letter, in the input.
std::uint64_t offset_of(const HitBatch& batch, const Hit& hit) {
  const std::size_t letter = hit.span.begin;
  return batch.offset + places_of(batch.places, {letter, letter + 1}).front().advanced_to(letter).offset;
}

// What the ordered step leaves for the format step.
class SettledHits {
 public:
  void add(const HitBatch& batch, std::string_view record_name) {
    if (batch.owner != nullptr) seam_hits_.push_back(std::move(*batch.owner));
    const Span starts{batch.hits.front().span.begin, batch.hits.back().span.begin + 1};
    entries_.push_back({batch, starts, std::string(record_name)});
  }

  [[nodiscard]] bool empty() const { return entries_.empty() && !problem; }
  void clear() {
    entries_.clear();
    seam_hits_.clear();
    problem.reset();
  }

  void write(const HitSearch& search, const search::Input& input, HitWorker& worker, search::Results& out) const {
    if (search.finds_matches()) {
      std::vector<Hit> listed;
      for (const Entry& entry : entries_) {
        const HitBatch& batch = entry.batch;
        if (batch.stretch) batch.stretch->list(entry.starts, listed);
        write_matches(batch.stretch ? listed : batch.hits, batch, input, worker, out);
      }
    } else {
      write_occurrences(search, input, worker, out);
    }
    if (problem) out.report(*problem);
  }

  std::optional<search::Problem> problem;

 private:
  struct Entry {
    HitBatch batch;
    Span starts;  // of its hits
    std::string record_name;
  };

  static void write_matches(std::span<const Hit> hits, const HitBatch& batch, const search::Input& input,
                            HitWorker& worker, search::Results& out) {
    auto runs = places_of(batch.places, {hits.front().span.begin, batch.letters.size()});
    for (const Hit& hit : hits) {
      while (runs.size() > 1 && runs[1].letter <= hit.span.begin) runs = runs.subspan(1);
      const LetterPlace place = runs.front().advanced_to(hit.span.begin);
      const std::string_view text = worker.selector.show(batch.letters, hit);
      worker.formatter->matches(input, {text, batch.offset + place.offset, batch.line + place.line}, out);
    }
  }

  void write_occurrences(const HitSearch& search, const search::Input& input, HitWorker& worker,
                         search::Results& out) const {
    constexpr std::size_t hits_in_write = 1024;
    std::vector<search::SequenceHit> hits;
    const auto write_hits = [&] {
      if (search.report.take_hits) {
        search.report.take_hits(hits, out);
      } else {
        const std::string lines = search::bed_lines(hits);
        worker.formatter->lines(input, {.text = lines, .matching = false}, out);
      }
      hits.clear();
    };
    for (const auto& [batch, starts, name] : entries_) {
      for (const Hit& hit : batch.hits) {
        const std::uint64_t begin = batch.position + (hit.span.begin - starts.begin);
        hits.push_back({name, begin, begin + hit.span.size(), hit.motif, search.plan.names[hit.motif], hit.is_reverse});
        if (hits.size() == hits_in_write) write_hits();
      }
    }
    if (!hits.empty()) write_hits();
  }

  std::vector<Entry> entries_;
  std::deque<std::vector<Hit>> seam_hits_;  // which the entries may view
};

class HitHandler final : public search::InputHandler {
 public:
  HitHandler(HitSearch& search, unsigned worker)
      : search_(search), needs_(search.report.needs), worker_(worker), joiner_(search.plan) {}

  bool begin(const search::Input& input, search::Output& out) override {
    state_ = {};
    state_.input = &input;
    state_.faults = std::make_unique<FaultReporter>(input, search_.options.input);
    state_.start = std::chrono::steady_clock::now();
    state_.position = out.position();
    joiner_.clear();
    return !is_at_limit();
  }

  std::unique_ptr<search::ChunkTask> make_task() override { return std::make_unique<Task>(*this); }

  void end(const search::InputEnd& end, search::Output& out) override {
    HitWorker& worker = search_.worker(worker_);
    SettledHits last;
    close_record({worker, last, out});
    const bool was_read_whole = !end.stopped && !end.failed && !is_done();
    const std::string_view fault = state_.sequences.fault_at_end();
    if (was_read_whole && !fault.empty()) last.problem = state_.faults->at_end(fault);
    last.write(search_, *state_.input, worker, out);

    search::InputResult& result = state_.result;
    result.lines = end.lines;
    result.bytes_searched = std::min(end.bytes, state_.stopped_at.value_or(search::no_limit));
    result.bytes_printed = out.position() - state_.position;
    result.elapsed = std::chrono::steady_clock::now() - state_.start;
    result.failed = end.failed;
    if (search_.finds_matches()) result.binary_offset = end.binary_offset;
    worker.formatter->end(*state_.input, result, out);
    worker.summary.add(result);
    if (has_enough() && needs_.detail == Detail::any_match) out.stop_after_input();
  }

 private:
  struct Step {
    HitWorker& worker;
    SettledHits& settled;
    search::Output& out;
  };

  class Task final : public search::ChunkTask {
   public:
    explicit Task(HitHandler& handler) : handler_(handler), search_(handler.search_) {
      const bool shows_matches = search_.finds_matches() && handler.needs_.detail == Detail::lines;
      sequences_.head.notes_places = shows_matches;
      sequences_.body.notes_places = shows_matches;
    }

    void scan(const Chunk& chunk, unsigned worker) override {
      sequences_.read(search_.plan.options.syntax, chunk.text);
      search_.worker(worker).finder.find(sequences_.body, body_hits_);
    }

    search::ChunkDecision order(const Chunk& chunk, unsigned worker, search::Output& out) override {
      State& state = handler_.state_;
      const Step step{search_.worker(worker), settled_, out};
      const std::optional<Fault> fault = sequences_.mend(search_.plan.options.syntax, chunk.text, state.sequences);
      if (chunk.binary_from != std::string_view::npos) {
        state.binary_from = std::min(state.binary_from, chunk.offset + chunk.binary_from);
      }
      step.worker.finder.find(sequences_.head, head_hits_);
      settled_.clear();
      handler_.take_fragments(chunk, sequences_.head, head_hits_, step);
      handler_.take_fragments(chunk, sequences_.body, body_hits_, step);
      if (fault) handler_.close_record(step);
      if (handler_.is_done()) return {.format = !settled_.empty(), .stop = true, .stopped_at = state.stopped_at};
      if (fault) settled_.problem = state.faults->in_chunk(chunk, *fault);
      return {.format = !settled_.empty(), .stop = fault.has_value()};
    }

    void format(const Chunk& /*chunk*/, unsigned worker, search::Results& out) override {
      settled_.write(search_, *handler_.state_.input, search_.worker(worker), out);
      settled_.clear();  // it may hold a long stretch
    }

   private:
    HitHandler& handler_;
    HitSearch& search_;
    SequenceChunk sequences_;
    std::vector<Hit> head_hits_;
    std::vector<Hit> body_hits_;
    SettledHits settled_;
  };

  // As under -l and -q, once there is a hit.
  [[nodiscard]] bool has_enough() const {
    const search::InputResult& result = state_.result;
    return result.selected > 0 && (needs_.detail < Detail::counts || result.withheld) && !needs_.statistics;
  }
  // No more records may be selected, though the one in hand may have more matches.
  [[nodiscard]] bool is_at_limit() const {
    return search_.finds_matches() && state_.result.selected >= search_.options.max_count;
  }
  [[nodiscard]] bool is_done() const { return has_enough() || state_.stopped_at; }

  void take_fragments(const Chunk& chunk, const Fragments& fragments, const std::vector<Hit>& hits, const Step& step) {
    for (const Fragment& fragment : fragments.list) {
      if (fragment.starts) {
        close_record(step);
        if (is_at_limit() && !state_.stopped_at) state_.stopped_at = chunk.offset + fragment.raw.begin;
      }
      if (state_.stopped_at) return;
      if (!search_.finds_matches()) state_.record_name += fragment.name.in(chunk.text);
      joiner_.take(chunk, fragments, hits, fragment, step.worker.finder,
                   [&](const HitBatch& batch) { take_hits(batch, step); });
    }
  }

  void close_record(const Step& step) {
    joiner_.close(step.worker.finder, [&](const HitBatch& batch) { take_hits(batch, step); });
    state_.record_name.clear();
    state_.record_has_hit = false;
  }

  void take_hits(HitBatch batch, const Step& step) {
    search::InputResult& result = state_.result;
    result.matches += batch.hits.size();
    if (!search_.finds_matches()) {
      result.selected = result.matches;
    } else if (!std::exchange(state_.record_has_hit, true)) {
      ++result.selected;
    }
    if (needs_.detail != Detail::lines) return;
    if (search_.finds_matches() && state_.binary_from != search::no_limit && !needs_.binary_lines) {
      const auto is_in_text = [&](const Hit& hit) { return offset_of(batch, hit) < state_.binary_from; };
      const auto first_withheld = std::ranges::partition_point(batch.hits, is_in_text);
      result.withheld |= first_withheld != batch.hits.end();
      batch.hits = {batch.hits.begin(), first_withheld};
      if (batch.hits.empty()) return;
    }
    if (!std::exchange(result.begun, true)) step.worker.formatter->begin(*state_.input, step.out);
    step.settled.add(batch, state_.record_name);
  }

  // Of the input in hand.
  struct State {
    const search::Input* input = nullptr;
    std::unique_ptr<FaultReporter> faults{};
    SequenceState sequences{};
    std::string record_name{};  // only occurrences need it
    bool record_has_hit = false;
    std::uint64_t binary_from = search::no_limit;
    std::optional<std::uint64_t> stopped_at{};  // the end of the last record that -m allows
    std::uint64_t position = 0;                 // of the output, when the input began
    std::chrono::steady_clock::time_point start{};
    search::InputResult result{};
  };

  HitSearch& search_;
  const search::Requirements& needs_;
  unsigned worker_;
  HitJoiner joiner_;
  State state_;
};

}  // namespace

bool wants_only_matches(const search::Options& options, const search::Requirements& needs) {
  if (options.invert || options.times) return false;
  if (needs.detail != Detail::lines) return needs.statistics;
  return needs.only_matches && !needs.gaps && options.before_context == 0 && options.after_context == 0;
}

search::Summary search_hits(const HitPlan& plan, const search::Run& run) {
  search::Report report = run.report;
  report.needs.total_lines = true;
  HitSearch search{plan, run.options, report};
  const auto make_handler = [&](unsigned worker) { return std::make_unique<HitHandler>(search, worker); };
  search::Run own{run.options, report, run.sink, run.stop, run.misreading};
  std::optional<LineCuts> line_cuts;
  if (plan.options.syntax == SequenceSyntax::fasta) own.safe_cuts = line_cuts.emplace().places();
  search::Summary summary = own.read_inputs(plan.pattern.options().lines, make_handler);
  search.workers.for_each([&](const HitWorker& worker) { summary.add(worker.summary); });
  return summary;
}

}  // namespace kleene::records
