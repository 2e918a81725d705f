// SpamAssassin's ReplaceTags: <NAME> in a pattern stands for a piece of pattern that is defined elsewhere.
#pragma once

#include <map>
#include <string>
#include <string_view>

namespace kleene::rules {

class ReplaceTags {
 public:
  // Takes a replace_tag, _pre, _inter, _post, _start or _end line. False for any other directive.
  bool configure(std::string_view directive, std::string_view value);

  // Throws an Error of kind limit if the pattern grows past a megabyte.
  [[nodiscard]] std::string expand(std::string pattern) const;

 private:
  using Table = std::map<std::string, std::string, std::less<>>;

  std::string_view take_modifier(std::string& pattern, std::string_view kind, const Table& table) const;
  // Says whether a replacement may hold further tags.
  bool expand_once(std::string& pattern) const;

  Table tags_;
  Table before_;
  Table between_;
  Table after_;
  std::string start_ = "<";
  std::string end_ = ">";
};

}  // namespace kleene::rules
