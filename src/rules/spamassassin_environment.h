// The SpamAssassin that rule files believe they are read by: 4.0.1, with Debian's default plugins and local tests only.
// Answering `if` lines as it would gives each rule the definition that it has there.
#pragma once

#include <set>
#include <string>
#include <string_view>

namespace kleene::rules {

class SpamEnvironment {
 public:
  SpamEnvironment();

  void load_plugin(std::string_view name) { plugins_.emplace(name); }
  [[nodiscard]] bool has_plugin(std::string_view name) const { return plugins_.contains(name); }
  // The truth of what follows `if`. Throws an Error of kind syntax.
  [[nodiscard]] bool holds(std::string_view condition) const;

  // Whether the directive configures only what is never run here: reports, Bayes, DNS, and the lists that plugins read.
  static bool is_foreign_setting(std::string_view directive);

 private:
  [[nodiscard]] bool can(std::string_view function) const;

  std::set<std::string, std::less<>> plugins_;
};

}  // namespace kleene::rules
