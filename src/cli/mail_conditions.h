// The flags that select messages, for `ksift find` and for the lines of a sorting file. Nothing here is compiled or
// needs GMime, so `kleene lint` reads them too.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cli/flags.h"
#include "syntax/parse.h"

namespace kleene::cli {

// All of them must hold; or, with `invert`, not all.
struct MailConditions {
  enum class On : std::uint8_t { header, body, attachment };

  struct Written {
    std::string flag;
    On on;
    std::vector<std::string> headers;  // a match in any of them will do
    std::string pattern;               // its subjects are lines
  };

  std::vector<Written> written;
  std::optional<std::int64_t> since;
  std::optional<std::int64_t> until;
  syntax::Options syntax;
  bool whole_words = false;
  bool invert = false;
};

extern const Section mail_condition_section;

}  // namespace kleene::cli
