// The file that tells `ksift sort` where mail goes. Each line is a folder, then conditions spelled as `ksift find`'s
// flags and quoted as in a shell.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "cli/mail_conditions.h"

namespace kleene::cli {

struct SortingLine {
  std::string folder;
  std::size_t line = 0;  // 0 for the default that no line names
  MailConditions conditions{};
  bool wants_spam = false;
  std::optional<double> least_score{};

  [[nodiscard]] bool needs_score() const { return wants_spam || least_score; }
};

// Patterns are not checked. The last line has no conditions: it is the file's default folder, or else "inbox". Throws
// an Error with the place.
std::vector<SortingLine> read_sorting_file(const std::string& path);

}  // namespace kleene::cli
