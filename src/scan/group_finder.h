// Finds matches and their groups in one pass of a tagged DFA, or the groups of a match whose bounds are known. Each
// call takes time linear in the text that it covers.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "automata/tagged_dfa.h"
#include "kleene/span.h"
#include "scan/capturing_pattern.h"
#include "scan/look_arounds.h"

namespace kleene::scan {

class GroupFinder {
 public:
  // The pattern must outlive this. With `longest`, the longest of the leftmost matches wins.
  GroupFinder(const CapturingPattern& pattern, bool longest);

  // The text must stay as it is until the next `begin`. Matches are sought up to `end`, in any number of subjects.
  void begin(std::string_view text, std::size_t end);
  // The leftmost match that starts at `from` or later. For leftmost-first matches, any number of calls take linear time
  // in all, if each starts at or after the last match's end.
  std::optional<Span> next(std::size_t from) { return next_starting_by(from, end_); }
  // The same, but it may give up once it knows that none starts at `last_start` or before.
  std::optional<Span> next_starting_by(std::size_t from, std::size_t last_start);
  // After a search that found nothing: the first position at which a match may yet start.
  [[nodiscard]] std::size_t untried() const { return untried_; }
  // Whether there is one.
  bool has_match(std::size_t from);
  // Sets those groups of the match that `next` just gave that took part, from groups[1] on.
  void groups_of_last(std::span<Span> groups);

  // Does the same for the most preferred way to match just these bytes, and returns false if there is none. It does not
  // disturb a search that has begun.
  bool groups_of(std::string_view text, Span match, std::span<Span> groups);

  // How many bytes have been read, counting each as often as it was. It only grows.
  [[nodiscard]] std::size_t bytes_read() const { return bytes_read_ + look_arounds_.bytes_read(); }

 private:
  using TaggedDfa = automata::TaggedDfa;

  TaggedDfa& dfa(TaggedDfa::Preference preference);
  [[nodiscard]] std::size_t next_start(std::size_t from, std::size_t last) const;
  bool search(std::size_t from, std::size_t last_start, TaggedDfa::Goal goal);
  void copy_groups(TaggedDfa& scanned, std::span<Span> groups);

  const CapturingPattern& pattern_;
  bool longest_;
  LookArounds look_arounds_;
  std::unique_ptr<TaggedDfa> first_dfa_;
  std::unique_ptr<TaggedDfa> longest_dfa_;
  std::string_view text_;
  std::size_t end_ = 0;
  std::optional<Span> last_;
  std::size_t untried_ = 0;
  // Where the last scan's match ended, if the next scan should carry its doomed threads.
  std::size_t doomed_from_ = TaggedDfa::unset;
  // Since the last match: where the search began, and how many bytes its scans have read in vain.
  std::size_t origin_ = TaggedDfa::unset;
  std::size_t wasted_ = 0;
  // Since `begin`: how many bytes scans have read past their matches, and how many they needed.
  std::size_t overrun_ = 0;
  std::size_t covered_ = 0;
  std::vector<std::size_t> slots_;
  std::size_t bytes_read_ = 0;
};

}  // namespace kleene::scan
