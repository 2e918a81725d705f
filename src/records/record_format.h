// What a record format must provide. The search (record_search.h) does the rest: queries, -v, -m, context and printing.
//
// An input comes in chunks of whole lines, which are cut with no regard to records. So a format works in two steps:
//   a RecordCutter  divides one chunk into parts, knowing nothing of the other chunks. This runs in parallel.
//   a RecordJoiner  sees the chunks of one input in order, and says where each record ends.
// Most formats need only a cutter that marks the parts that start a record. docs/record-formats.md has an example.
#pragma once

#include <any>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "kleene/span.h"
#include "pipeline/pipeline.h"
#include "records/view.h"
#include "search/query.h"

namespace kleene::records {

struct HitPlan;

// As much of one record as a chunk has: some whole lines, and at least one. Lines in no part belong to no record, and
// end the one before them.
struct RecordPart {
  Span span;
  bool starts = true;              // else it continues the open record, if there is one
  bool ends = false;               // the record surely ends here, so it need not wait for the next line
  search::Terms terms = 0;         // those that match in it
  std::uint64_t lines_before = 0;  // in the chunk; the search fills it in
};

// Something wrong with the input. The search reports it with its line's number, as an error.
struct Fault {
  std::size_t at;  // in the chunk; RecordJoiner::finish has none, so its faults name no line
  std::string message;
  bool is_fatal = false;    // no more of the input is read
  bool is_warning = false;  // then it is no error, and its message names the place
};

struct RecordEnd {
  std::uint64_t offset;     // in the input; the end of some part, perhaps of an earlier chunk
  search::Terms terms = 0;  // those that match in the record, though in no one part
};

// What is known of one chunk. Each list is in the order of the text, and starts out empty.
struct Cut {
  std::vector<RecordPart> parts;
  std::vector<Fault> faults;
  std::vector<RecordEnd> ends;  // the joiner fills it in
  std::any notes;               // from the cutter to the joiner; it is kept for reuse
};

// Each worker has its own.
class RecordCutter {
 public:
  virtual ~RecordCutter() = default;

  // Lists the chunk's parts. A shard also calls it, to find a record's start in the middle of a file.
  virtual void cut(std::string_view text, Cut& cut) = 0;
  // Lists the parts with their terms. A format that has a view matches on that instead.
  virtual void scan(std::string_view text, search::QuerySelector& selector, Cut& cut) {
    this->cut(text, cut);
    selector.match_terms(text, cut.parts);
  }
  // A bit for each of the format's fields that some record has had so far.
  [[nodiscard]] virtual std::uint64_t fields_found() const { return 0; }
};

// Each input has its own. By itself it goes by the parts' `starts` and `ends`.
class RecordJoiner {
 public:
  virtual ~RecordJoiner() = default;

  // Lists the ends that are now certain. It may first change the parts, and add faults. The parts' spans are in
  // `chunk.text`, which starts at `chunk.offset` of the input.
  virtual void join(const search::Chunk& chunk, search::QuerySelector& selector, Cut& cut);
  // The same after the last chunk, with an empty cut. Parts that no end covers then belong to no record.
  virtual void finish(search::QuerySelector& selector, Cut& cut);

 private:
  void close(Cut& cut);

  bool is_open_ = false;
  std::uint64_t open_end_ = 0;
};

// What one search wants of a cutter, which lets that do less.
struct Demand {
  bool invert = false;        // the records that fail the query are selected
  bool every_record = false;  // else one that surely fails the query need not be listed
};

// Immutable, and shared by threads.
class RecordFormat {
 public:
  // Where a file may be divided between shards.
  enum class ShardCuts : std::uint8_t {
    nowhere,      // always right, but a file then goes whole to one shard
    at_starts,    // at a part that RecordCutter::cut says starts a record; wrong if a joiner may overrule that
    at_messages,  // of an mbox
  };

  struct Traits {
    bool is_spaced = false;   // records are printed with a blank line between them
    bool has_faults = false;  // so lines must be counted
    bool has_view = false;
    bool rejects_nuls = false;      // a line with a NUL is a fault, so the other lines are not withheld as binary
    bool takes_line_parts = false;  // a chunk and its parts may begin or end within a very long line: see LineCuts
    ShardCuts shard_cuts = ShardCuts::nowhere;
  };

  explicit RecordFormat(const Traits& traits) : traits_(traits) {}
  virtual ~RecordFormat() = default;

  [[nodiscard]] const Traits& traits() const { return traits_; }

  // What these make must not outlive the format.
  [[nodiscard]] virtual std::unique_ptr<RecordCutter> make_cutter(const Demand& demand) const = 0;
  [[nodiscard]] virtual std::unique_ptr<RecordJoiner> make_joiner() const { return std::make_unique<RecordJoiner>(); }
  // Only if Traits::has_view.
  [[nodiscard]] virtual std::unique_ptr<View> make_view() const { return nullptr; }
  // Not null if search_hits can find the query's matches, which it does without holding their records.
  [[nodiscard]] virtual const HitPlan* match_plan() const { return nullptr; }

  // The names of the fields that RecordCutter::fields_found tells of.
  [[nodiscard]] virtual std::vector<std::string> field_names() const { return {}; }
  // Lines for --explain.
  [[nodiscard]] virtual std::string explain() const { return {}; }

 private:
  Traits traits_;
};

}  // namespace kleene::records
