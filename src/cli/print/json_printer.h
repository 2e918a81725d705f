// Prints JSON Lines in ripgrep's schema: begin, match, context, end and summary messages.
#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "cli/print/options.h"
#include "cli/print/replacement.h"
#include "search/search.h"

namespace kleene::cli::print {

class JsonPrinter final : public search::Formatter {
 public:
  JsonPrinter(const Options& options, const engine::Pattern& pattern, search::Selector& selector);

  void begin(const search::Input& input, search::Output& out) override;
  void lines(const search::Input& input, const search::Lines& lines, io::OutputBuffer& out) override;
  void end(const search::Input& input, const search::InputResult& result, search::Output& out) override;

 private:
  void write_blocks(const search::Input& input, const search::Lines& lines, io::OutputBuffer& out);
  void write_message(const search::Input& input, const search::Lines& block, io::OutputBuffer& out);
  void write_submatches(std::string_view text, io::OutputBuffer& out);

  const Options& options_;
  LineRules rules_;
  search::Selector& selector_;
  std::optional<Replacement> replacement_;
  std::string replaced_;
};

void write_json_summary(const search::Summary& summary, std::chrono::nanoseconds elapsed, io::OutputBuffer& out);
// As "1.234567".
void write_seconds(std::chrono::nanoseconds time, io::OutputBuffer& out);

}  // namespace kleene::cli::print
