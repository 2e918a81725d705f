// The character classes that the dialects name, and a collector for the members of a bracket expression.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "base/char_set.h"

namespace kleene::syntax {

// Every character, or else every byte.
const CharSet& universe(bool unicode);
// The same, without LF.
const CharSet& all_but_newline(bool unicode);

// A POSIX class such as "alpha", within ASCII; also "ascii" and "word".
std::optional<CharSet> ascii_class(std::string_view name);
// \d, \s or \w, by its letter in lower case.
CharSet shorthand_class(char letter, bool unicode);

// The set with the other cases of its members: of ASCII letters alone, unless `unicode`.
CharSet caseless_set(const CharSet& set, bool unicode);

class ClassMembers {
 public:
  void add(char32_t first, char32_t last) {
    names_cr_ = names_cr_ || first == '\r' || last == '\r';
    spelled_.push_back({first, last});
  }
  void add(const CharSet& named) { named_ = named_ | named; }

  [[nodiscard]] bool names_cr() const { return names_cr_; }
  // Case is ignored only in the characters and ranges: a named class is taken as it was given.
  [[nodiscard]] CharSet to_set(bool ignore_case, bool unicode) const;

 private:
  std::vector<CharRange> spelled_;
  CharSet named_;
  bool names_cr_ = false;
};

}  // namespace kleene::syntax
