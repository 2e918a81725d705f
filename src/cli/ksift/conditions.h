// The flags that select messages, for `ksift find` and for the lines of a sorting file.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cli/flags.h"
#include "mail/query.h"

namespace kleene::cli::ksift {

struct Conditions {
  struct Written {
    std::string flag;
    mail::Condition::On on;
    std::vector<std::string> headers;
    std::string pattern;
  };

  std::vector<Written> written;
  std::optional<std::int64_t> since;
  std::optional<std::int64_t> until;
  syntax::Options syntax;
  bool whole_words = false;
  bool invert = false;

  // Throws an Error that shows the bad pattern.
  [[nodiscard]] mail::Query compile() const;
};

extern const Section condition_section;

}  // namespace kleene::cli::ksift
