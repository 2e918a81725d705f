// What to search, how to read it, and which lines to take. The defaults are kgrep's outside --gnu.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/time_range.h"
#include "io/transcode.h"
#include "walk/options.h"

namespace kleene::search {

inline constexpr std::uint64_t no_limit = UINT64_MAX;

// What becomes of a binary file. In one that is searched, a NUL ends a line.
enum class BinaryFiles : std::uint8_t {
  skip_walked,  // skip it in a walk, else `report`
  report,       // a match gives a notice in place of the lines: --binary, and GNU's default
  skip,         // -I
  text,         // -a: no file is binary
};

// What a NUL does that lies past the start of a file.
enum class LateNul : std::uint8_t {
  ordinary,  // nothing: only the first 64 KB count
  gnu,       // the file is binary from the block of 96 KB, and a stream from the line, that has its first NUL
  ripgrep,   // as `ordinary` in the first 64 KB, and then as `gnu`, with blocks of 64 KB
};

enum class Mapping : std::uint8_t { automatic, always, never };
enum class Directories : std::uint8_t { recurse, read, skip };  // -d; reading one is an error
enum class SortKey : std::uint8_t { path, modified, accessed, created };

// When results reach the sink.
enum class Buffering : std::uint8_t {
  automatic,  // gathered while they come thick and fast, but not while a pipe is waited for
  line,       // before any more input is waited for
  block,      // only in large blocks, before a Problem, and at the end
};

// What becomes of an input that is also the file being written, which could feed on itself without end.
enum class OwnOutput : std::uint8_t {
  skip_walked,  // skip it in a walk; a named one is an error
  gnu,          // an error, walked or named, but only if lines are printed without a limit of one
};

// Of a plain file, the lines that start at `begin` or later, and before `end`.
struct ByteRange {
  std::uint64_t begin = 0;
  std::uint64_t end = no_limit;
};

struct Source {
  // "-" is standard input. "" is the current directory, whose files are then named without "./".
  std::string path;
  // Offsets count from the file's start, but line numbers from the range's. One that starts later than the file
  // does is taken for plain text.
  ByteRange range{};
  // Treat a file as if a walk had found it.
  bool walked = false;
  // It comes from a list, so the globs, types and size limit apply to it.
  bool listed = false;
};

struct InputOptions {
  std::vector<Source> sources{};
  std::string stdin_label = "<stdin>";
  walk::Options walk{};
  Directories directories = Directories::recurse;
  bool skip_devices = false;  // -D skip, for named ones
  SortKey sort = SortKey::path;
  bool sort_reversed = false;

  BinaryFiles binary = BinaryFiles::skip_walked;
  LateNul late_nul = LateNul::ordinary;
  OwnOutput own_output = OwnOutput::skip_walked;

  bool sniff_encoding = true;              // byte-order marks and UTF-16; off for --gnu and --encoding=none
  bool guess_utf16 = true;                 // if that is on: in a file with no mark too
  bool counts_mark = true;                 // in offsets, if it is UTF-8's; off for --rg
  std::optional<io::Encoding> encoding{};  // of the files that have no mark
  bool decompress_named = true;            // standard input too; off for --gnu
  bool decompress_walked = false;          // --search-zip
  bool archives = false;
  // --pre: a program that gets the path as its argument and the file as its input, and whose output is searched.
  std::string preprocessor{};
  std::function<bool(std::string_view path)> preprocesses{};  // --pre-glob; called concurrently; empty for all files

  Mapping mapping = Mapping::automatic;
  Buffering buffering = Buffering::automatic;
  unsigned threads = 0;        // 0 for default_threads(), and more while they wait for a disk
  std::size_t chunk_size = 0;  // 0 for KLEENE_CHUNK_SIZE, or else what suits the machine
};

struct Options {
  InputOptions input{};

  bool invert = false;
  TypedRange times{};                  // if set, only what lies in it is selected, inverted or not
  std::uint64_t max_count = no_limit;  // -m: selected lines in each file
  std::uint64_t max_total = no_limit;  // in all files together
  std::uint64_t before_context = 0;
  std::uint64_t after_context = 0;
  bool passthru = false;        // every line that is not selected is context
  bool shows_function = false;  // the line that starts the function around a selected line is context too
  bool stop_on_nonmatch = false;
  bool whole_inputs = false;  // the Selector gets each input in one call

  // GNU's rule in a UTF-8 locale, unless -a: a line that is not UTF-8 is withheld, and its file reported as binary.
  bool withhold_invalid_utf8 = false;
};

}  // namespace kleene::search
