// Some letters of a sequence, and the matches in them. A stretch without a cut may be a whole chromosome with a match
// at every few letters, so the matches are held as four bits for each letter, and listed a few at a time.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "records/hit_finder.h"
#include "records/sequence_reader.h"

namespace kleene::records {

class MarkedStretch {
 public:
  // The finder's plan must be for matches.
  MarkedStretch(std::string letters, std::vector<LetterPlace> places, HitFinder& finder);

  [[nodiscard]] std::string_view letters() const { return letters_; }
  [[nodiscard]] std::span<const LetterPlace> places() const { return places_; }
  // Replaces `hits` by the matches that begin in a span, by position.
  void list(Span starts, std::vector<Hit>& hits) const;

 private:
  std::string letters_;
  std::vector<LetterPlace> places_;
  // Of the matches' first letters and of their last: a bit for each strand of each letter.
  std::vector<std::uint64_t> firsts_;
  std::vector<std::uint64_t> lasts_;
};

}  // namespace kleene::records
