// The groups of a regular pattern's matches, for its searcher.
//
// At first a match is found as usual, and read again for its groups. But a caller that asked for one match's groups
// will ask for the next one's. So from then on the tagged DFA finds bounds and groups together, in one pass.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

#include "engine/literal_guide.h"
#include "engine/program.h"
#include "scan/group_finder.h"

namespace kleene::engine {

class GroupSearch {
 public:
  // Both must outlive this.
  GroupSearch(const Program& program, const scan::CapturingPattern& pattern)
      : program_(program), pattern_(pattern), finder_(pattern, program.facts().longest) {}

  // As Searcher::captures. It is quickest for the match that `report` has in hand.
  bool captures(std::string_view text, Span match, std::span<Span> groups);
  // Reports the matches of a stretch that none crosses. Returns false if `found` asked to stop.
  bool report(std::string_view text, Span stretch, Found found);
  // Reports all the text's matches.
  void report_all(std::string_view text, Found found);
  // The same, trying only the starts that the guide gives.
  void report_guided(std::string_view text, LiteralGuide& guide, Found found);

  // True if matches have lately been so close together that seeking candidates first would only add a pass.
  [[nodiscard]] bool has_dense_matches() const;
  // Tells of a text that is about to be searched.
  void count_text(std::size_t size);

  scan::GroupFinder& finder() { return finder_; }
  [[nodiscard]] std::size_t cycles() const;

 private:
  bool report_one(Span match, Found found);

  const Program& program_;
  const scan::CapturingPattern& pattern_;
  scan::GroupFinder finder_;
  const char* text_ = nullptr;
  std::optional<Span> reported_;
  std::size_t recent_bytes_ = 0;
  std::size_t recent_matches_ = 0;
};

}  // namespace kleene::engine
