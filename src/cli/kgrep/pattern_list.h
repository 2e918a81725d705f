// The patterns of a run, from its arguments and pattern files, each with its origin.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cli/kgrep/settings.h"
#include "engine/pattern.h"

namespace kleene::cli::kgrep {

class PatternList {
 public:
  struct Origin {
    std::string_view file;  // empty for an argument
    std::size_t line;       // in the file; for an argument, its place among the patterns given so. From 1.
  };

  // Reads the files and the definitions, applies --smart-case, and prints any warnings. `settings` must outlive this.
  // A bad definition throws an Error whose message is complete.
  explicit PatternList(const Settings& settings);
  PatternList(const PatternList&) = delete;
  PatternList& operator=(const PatternList&) = delete;

  [[nodiscard]] std::span<const engine::Rule> rules() const { return rules_; }
  [[nodiscard]] Origin origin(std::size_t rule) const;
  // What the rules are parsed with, definitions included.
  [[nodiscard]] const syntax::Options& syntax() const { return syntax_; }
  // The rules' texts, joined by LFs, in pieces.
  [[nodiscard]] std::span<const std::string> texts() const { return texts_; }

  // Where no line can be selected, GNU grep opens no file, and so prints no counts and no errors.
  [[nodiscard]] bool selects_nothing() const;

  // Reports every bad pattern on stderr, and then gives nothing.
  [[nodiscard]] std::optional<engine::Pattern> compile();

 private:
  struct Run {
    std::size_t first_rule;
    Origin origin;
  };

  void load_definitions();
  std::string read_file(const std::string& path) const;
  void add_lines(std::string_view text, Origin origin);
  void apply_smart_case();
  void check_rules() const;
  [[nodiscard]] bool may_span_lines() const;
  void report(const engine::RuleError& failure) const;

  const Settings& settings_;
  syntax::Options syntax_;
  syntax::Definitions definitions_;
  std::vector<std::string> texts_;  // never reallocated, since the rules view them
  std::vector<engine::Rule> rules_;
  std::vector<Run> runs_;
};

}  // namespace kleene::cli::kgrep
