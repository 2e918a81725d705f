// Searches files and directory trees on all cores, as kgrep does. Named files are decompressed, and byte-order marks
// and UTF-16 are understood. A walk skips binary files.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kleene/error.h"
#include "kleene/regex.h"

namespace kleene {

struct FileSearchOptions {
  bool invert = false;  // report the lines that do not match
  bool hidden = false;  // walk into names that start with a dot
  bool ignore_rules = true;
  bool follow_links = false;
  std::vector<std::string> globs{};  // as kgrep's -g
  unsigned threads = 0;              // 0 for all the cores that this process may use
};

// Gets the results in a fixed order: paths as given, a directory's entries by byte order of name, lines in file order.
// Calls come one at a time, though from any of the search's threads. Returning false stops the search. An exception
// stops it too, and is thrown again by FileSearch::run.
class FileSink {
 public:
  virtual ~FileSink() = default;

  virtual bool on_line(std::string_view path, const MatchingLine& line) = 0;
  // A file could not be searched, or not to its end. The error's place names it.
  virtual bool on_error(const Error& error) = 0;
};

// Immutable: any number of threads may run one at once.
class FileSearch {
 public:
  explicit FileSearch(Regex regex, FileSearchOptions options = {});

  // The path "-" is standard input. Throws an Error of kind syntax for a bad glob.
  void run(std::span<const std::string> paths, FileSink& sink) const;

 private:
  Regex regex_;
  FileSearchOptions options_;
};

}  // namespace kleene
