// The ordered step of a search for hits. Each chunk has settled the inner parts of its fragments. This keeps the
// letters between one inner part and the next, and settles those. If the margin is endless it keeps all of a record's
// letters.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/function_ref.h"
#include "pipeline/handler.h"
#include "records/hit_finder.h"
#include "records/marked_stretch.h"

namespace kleene::records {

// Some hits of one record, in order, and at least one.
struct HitBatch {
  std::span<const Hit> hits;
  std::string_view letters;  // which the hits' spans are in
  std::uint64_t position;    // of the first hit, among the letters of its record
  // Where those letters are in the input, if the fragments have places. These count from `offset` and `line`.
  std::span<const LetterPlace> places;
  std::uint64_t offset = 0;
  std::uint64_t line = 0;
  // A batch lasts as long as its chunk, unless it is of a seam. Then its hits are gone once it has been given, and one
  // of these is set.
  std::vector<Hit>* owner = nullptr;  // of occurrences, which may be taken over; their letters are gone too
  std::shared_ptr<const MarkedStretch> stretch{};  // of matches: it has their letters, and can list them again
};

// It follows one record at a time.
class HitJoiner {
 public:
  using Give = FunctionRef<void(const HitBatch&)>;

  // The plan must outlive this.
  explicit HitJoiner(const HitPlan& plan) : kind_(plan.kind), margin_(plan.margin) {}

  // Takes one of the fragments, for which HitFinder::find gave the hits. If it starts a record, the one before must
  // have been closed.
  void take(const search::Chunk& chunk, const Fragments& fragments, std::span<const Hit> all_hits,
            const Fragment& fragment, HitFinder& finder, Give give);
  void close(HitFinder& finder, Give give);
  // Drops the record in hand.
  void clear();

 private:
  [[nodiscard]] std::uint64_t record_size() const { return kept_from_ + kept_.size(); }
  void keep(const search::Chunk& chunk, const Fragments& fragments, Span letters);
  void settle_most(HitFinder& finder, Give give);
  void settle(std::size_t end, HitFinder& finder, Give give);
  std::shared_ptr<const MarkedStretch> give_matches(std::size_t end, HitFinder& finder, Give give);
  void give_occurrences(std::size_t end, HitFinder& finder, Give give);
  void keep_from(std::size_t begin, std::string_view letters, std::span<const LetterPlace> places);

  HitPlan::Kind kind_;
  std::size_t margin_;
  // Letters of the record, in which a search finds the right hits from `settled_` on, as far as it can see.
  std::string kept_;
  std::vector<LetterPlace> kept_places_;
  std::uint64_t kept_from_ = 0;  // in the record
  std::size_t settled_ = 0;      // the hits that begin before this position of `kept_` have been given
  std::size_t left_over_ = 0;    // the size of `kept_` after settle_most() last searched it
  bool has_unsettled_ = false;
  std::vector<Hit> kept_hits_;
};

}  // namespace kleene::records
