// The file that tells `ksift sort` where mail goes. Each line is a folder, then conditions spelled as `ksift find`'s
// flags and quoted as in a shell.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "mail/query.h"

namespace kleene::cli::ksift {

struct SortingLine {
  std::string folder;
  mail::Query query{};
  bool wants_spam = false;
  std::optional<double> least_score{};
  bool invert = false;

  [[nodiscard]] bool needs_score() const { return wants_spam || least_score; }
};

// The last line has no conditions: it is the file's default folder, or else "inbox". Throws an Error with the place.
std::vector<SortingLine> read_sorting_file(const std::string& path);

}  // namespace kleene::cli::ksift
