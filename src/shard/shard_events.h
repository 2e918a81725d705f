// A shard cannot print its lines, since it knows neither their numbers nor what comes before them. It records what its
// formatter is told, and the merge plays that to the real one.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "pipeline/direct_output.h"
#include "records/view_formatter.h"
#include "search/search.h"
#include "shard/shard_file.h"
#include "shard/shard_plan.h"

namespace kleene::shard {

// Records for a formatter with these needs. `part` is the one input of the search if that is cut, and else null.
// `has_groups` says whether the pattern has any.
search::Report record_events(search::Requirements needs, const ShardPart* part, char terminator, bool has_groups);
void record_fields(std::uint64_t fields_found, search::Sink& shard);
void record_misreadings(const search::Misreadings& found, search::Sink& shard);

class ShardPlayer {
 public:
  // With `only_matches`, lines go to Formatter::matches, as those of records do.
  ShardPlayer(search::Formatter& formatter, const search::Requirements& needs, search::RecordSpacing spacing,
              bool only_matches, search::Sink& sink)
      : formatter_(formatter), needs_(needs), spacing_(spacing), only_matches_(only_matches), out_(sink) {}

  // Without this, a shard that holds lone matches counts as damaged.
  void play_lone_matches_to(records::ViewedFormatter& formatter) { viewed_formatter_ = &formatter; }

  // Plays the next shard up to its last event. False if no more are wanted.
  bool play(ShardReader& shard);
  [[nodiscard]] search::Summary summary() const;

 private:
  // The file in hand, through all its parts.
  struct File {
    std::string path{};
    bool walked = false;
    std::optional<std::uint64_t> size{};
    search::ByteRange part{};
    search::InputResult result{};
    std::optional<std::uint64_t> shown_until{};
    bool is_divided = true;  // no blank line is due before the next record
    bool has_ended = false;  // before its last part did
  };

  [[nodiscard]] search::Input input() const { return {file_.path, file_.walked, file_.size}; }
  void play_input(ShardReader& shard);
  void play_begin();
  void play_gap();
  void play_lines(ShardReader& shard);
  void play_match(ShardReader& shard);
  void play_end(ShardReader& shard);
  void play_problem(ShardReader& shard);
  void play_fields(ShardReader& shard);
  void play_misread(ShardReader& shard);

  search::Formatter& formatter_;
  records::ViewedFormatter* viewed_formatter_ = nullptr;
  search::Requirements needs_;
  search::RecordSpacing spacing_;
  bool only_matches_;
  search::DirectOutput out_;
  File file_;
  bool skips_part_ = false;  // the part in hand lies past the place where the search of its file ended
  search::Summary summary_;
  std::string last_misread_;
  std::vector<Span> groups_;
};

}  // namespace kleene::shard
