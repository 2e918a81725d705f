// Turns what a search finds into bytes, or into typed results. Each worker has its own, and the lines of one input may
// go to several.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>

#include "input/lines.h"
#include "pipeline/pipeline.h"

namespace kleene::search {

// What a formatter needs to be told. The search does no more than this asks.
struct Requirements {
  enum class Detail : std::uint8_t {
    names,      // of the files, which are not opened
    any_match,  // whether any input has a selected line: the first ends the search
    presence,   // whether each input has one
    counts,
    lines,
  };

  Detail detail = Detail::lines;
  bool line_numbers = false;
  bool total_lines = false;
  bool gaps = false;            // Formatter::gap
  bool statistics = false;      // InputResult::matches and ::elapsed, and exact counts at any detail
  bool only_matches = false;    // nothing is printed for a line without a match: Formatter::matches may be used
  bool selected_lines = false;  // never call Formatter::matches, in spite of `only_matches`
  bool binary_lines = false;    // a binary file's lines are wanted like any others
  // Formatter::matches uses nothing of a line but its matches, so a long line may come in parts.
  bool line_parts = false;
  // Of the statistics only InputResult::matches is used, and of `selected` only whether it is 0.
  bool only_match_count = false;
  // A match that takes a line's terminator must come in one call with the next line, if that is selected too.
  bool ties_line_ends = false;
};

// Adjacent whole lines with their terminators, all selected or all context.
struct Lines {
  std::string_view text;
  std::uint64_t offset = 0;
  std::uint64_t number = 1;  // of the first, if Requirements::line_numbers
  bool selected = true;
  bool matching = true;          // they have matches to mark: under -v the context has, and the selected lines have not
  bool starts_function = false;  // it is one line of context, which Options::shows_function asked for
};

template <typename Visit>
void for_each_line(const Lines& lines, char terminator, Visit visit) {
  Lines line = lines;
  for (std::size_t at = 0; at < lines.text.size(); at += line.text.size(), ++line.number) {
    line.text = lines.text.substr(at, end_of_line(lines.text, at, terminator) - at);
    line.offset = lines.offset + at;
    visit(line);
  }
}

struct InputResult {
  std::uint64_t selected = 0;  // lines; where less than Detail::counts is needed, only 0 is exact
  std::uint64_t matches = 0;
  std::uint64_t lines = 0;  // the terminators searched, if Requirements::total_lines
  std::uint64_t bytes_searched = 0;
  std::uint64_t bytes_printed = 0;
  std::chrono::nanoseconds elapsed{};
  bool begun = false;      // Formatter::begin was called
  bool withheld = false;   // selected lines were not given, because the input is binary
  bool abandoned = false;  // the input proved binary part of the way through, and such inputs are skipped
  bool failed = false;
  std::optional<std::uint64_t> binary_offset{};
};

class Formatter {
 public:
  virtual ~Formatter() = default;

  // Before an input's first lines.
  virtual void begin(const Input& /*input*/, Output& /*out*/) {}
  virtual void lines(const Input& /*input*/, const Lines& /*lines*/, Results& /*out*/) {}
  // Between lines of one input that are not adjacent.
  virtual void gap(Results& /*out*/) {}
  // In place of begin() and lines(), which saves matching twice: prints the matches in lines that may or may not have
  // any.
  virtual void matches(const Input& /*input*/, const Lines& /*lines*/, Results& /*out*/) {}
  // After each input, with or without lines.
  virtual void end(const Input& input, const InputResult& result, Output& out) = 0;
};

}  // namespace kleene::search
