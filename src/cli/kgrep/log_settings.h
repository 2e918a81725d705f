// What the flags for queries, rule sets, records, groups and shards ask for.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace kleene::cli::kgrep {

struct LogSettings {
  enum class Records : std::uint8_t { paragraph, mbox, start };
  struct Shard {
    std::uint64_t index;
    std::uint64_t count;
  };

  std::vector<std::string> required{};  // --and
  std::vector<std::string> excluded{};  // --not
  bool file_scope = false;

  std::optional<Records> records{};
  std::string record_start{};
  std::optional<std::string> group_by{};
  std::optional<std::string> group_end{};

  std::vector<std::string> rules{};
  bool which = false;
  bool tally = false;
  std::optional<std::uint64_t> top{};

  std::optional<Shard> shard{};
  bool merge = false;

  [[nodiscard]] bool has_terms() const { return !required.empty() || !excluded.empty(); }
  [[nodiscard]] bool names_rules() const { return !rules.empty() || which || tally; }
  [[nodiscard]] bool only_counts() const { return tally || top; }
  // No PATTERN operand is expected.
  [[nodiscard]] bool gives_pattern() const { return !rules.empty() || merge; }
  [[nodiscard]] bool any() const {
    return has_terms() || file_scope || records || group_by || group_end || names_rules() || top || shard || merge;
  }
};

}  // namespace kleene::cli::kgrep
