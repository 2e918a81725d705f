// Searches files and directory trees on all cores, as kgrep does. Named files are decompressed, and byte-order marks
// and UTF-16 are understood; offsets then count the decoded bytes. A walk skips binary and compressed files. In a named
// binary file, a NUL ends a line.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "kleene/error.h"
#include "kleene/regex.h"

namespace kleene {

struct FileSearchOptions {
  bool invert = false;           // report the lines that do not match
  bool hidden = false;           // walk into names that start with a dot
  bool use_ignore_files = true;  // skip what .gitignore, .ignore and their like name, as kgrep does
  bool follow_links = false;
  std::vector<std::string> globs{};  // as kgrep's -g; a named file is searched in any case
  unsigned threads = 0;              // 0 for all the cores that this process may use
};

// Gets the results in a fixed order: paths as given, a directory's entries by byte order of name, lines in file order.
// Calls come one at a time, though from any of the search's threads. Returning false stops the search. An exception
// stops it too, and is thrown again by FileSearch::run. No call follows either. Arguments are valid during the call.
class FileSink {
 public:
  virtual ~FileSink() = default;

  // With a multiline Regex, it gets each line that a match touches.
  virtual bool on_line(std::string_view path, const MatchingLine& line) = 0;
  // A file could not be searched, or not to its end. The error's place names it.
  virtual bool on_error(const Error& error) = 0;
};

// Immutable: any number of threads may run one at once.
class FileSearch {
 public:
  explicit FileSearch(Regex regex, FileSearchOptions options = {});

  // The path "-" is standard input, which is reported as "<stdin>". Before it searches, it throws an Error of kind
  // syntax for a bad glob, or of kind usage for a path that is empty or holds a NUL.
  void run(const std::vector<std::string>& paths, FileSink& sink) const;

 private:
  Regex regex_;
  FileSearchOptions options_;
};

}  // namespace kleene
