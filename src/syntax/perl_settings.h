// Reads the settings, such as (*UTF) and (*LIMIT_MATCH=9), that PCRE2 takes only at the very start of a pattern.
#pragma once

#include <cstddef>
#include <string_view>

namespace kleene::syntax {

struct PerlSettings {
  std::size_t size = 0;  // of their text
  bool utf = false;
  bool unicode_classes = false;
  bool need_pcre = false;  // they change what a newline is, or forbid empty matches
};

PerlSettings read_perl_settings(std::string_view pattern);

}  // namespace kleene::syntax
