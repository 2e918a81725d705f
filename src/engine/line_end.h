// What the public API leaves out of a line that it reports.
#pragma once

#include <string_view>

#include "base/line_rules.h"

namespace kleene::engine {

inline std::string_view without_line_end(std::string_view line, const LineRules& lines) {
  if (lines.crlf && line.ends_with("\r\n")) return line.substr(0, line.size() - 2);
  return line.ends_with('\n') ? line.substr(0, line.size() - 1) : line;
}

}  // namespace kleene::engine
