// Writes strings and classes so that people can read them and our parsers can read them back. Nothing that is written
// holds a control character or an invisible one.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "base/char_set.h"

namespace kleene::algebra {

// Between double quotes, with \" \\ \n \r \t and \x{...} escapes. A byte that is not UTF-8 is written \xHH.
std::string quote(std::string_view text);
// Reads the quoted string at the front of `text`, which may also stand in single quotes, and removes it from there.
std::string take_quoted(std::string_view& text);

// A regex for one character of the set, without blanks unless the set is the space alone.
std::string spell_class(const CharSet& set);
// As spell_class, but one character stands for itself unless it is among the `reserved`. The empty set is ε.
std::string spell_label(const CharSet& set, std::u32string_view reserved = {});
// Reads the bracket class or the escape at the front of `text`, and removes it from there.
CharSet take_class(std::string_view& text);
// The length of what take_class would read; 0 if a bracket is not closed.
std::size_t class_length(std::string_view text);

bool is_epsilon_sign(std::string_view text);
bool is_empty_set_sign(std::string_view text);

// A, B, ... Z, AA, AB ...
std::string letter_name(std::size_t number);
}  // namespace kleene::algebra
