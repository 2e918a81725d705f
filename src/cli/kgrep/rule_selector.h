// The selector of a search for logs: it knows which rules hold for a line, and says so for --which and --json.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/kgrep/compiled_query.h"

namespace kleene::cli::kgrep {

// Appends a field of a tab-separated line, made safe if it is for a terminal.
void append_field(const Settings& settings, std::string_view text, io::OutputBuffer& out);
// Appends FILE:LINE.
void append_rule_place(const Settings& settings, const rules::Rule& rule, io::OutputBuffer& out);

class RuleSelector final : public search::QuerySelector {
 public:
  // Both must outlive the selector.
  RuleSelector(const Settings& settings, const CompiledQuery& compiled);

  [[nodiscard]] bool annotates() const override;
  void write_label(std::string_view line, io::OutputBuffer& out) override;
  void write_json_members(std::string_view line, io::OutputBuffer& out) override;

  // Only if the query has rules. See RuleMatcher::firing.
  const std::vector<std::uint32_t>& firing(std::string_view line) { return rules_->firing(line); }

 private:
  void select_main(std::string_view text, std::vector<Span>& lines) override;
  std::string_view action_of(std::uint32_t rule, std::string_view line);

  const Settings& settings_;
  const CompiledQuery& compiled_;
  std::optional<engine::Matcher> table_matcher_;  // where the rules' pattern is not the one that marks matches
  std::unique_ptr<rules::RuleMatcher> rules_;
  std::string action_;
};

}  // namespace kleene::cli::kgrep
