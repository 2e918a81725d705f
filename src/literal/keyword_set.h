// Finds the occurrences of any number of keywords. A filter marks the candidate positions of a block, and the keywords
// that it names are compared there. Where comparing costs too much, the Aho-Corasick automaton is built and takes over
// for a while, which keeps the time linear in the text.
//
// The set chooses its own filters, by literal/costs.h, since that depends on the keywords alone: probes for one, Teddy
// for a few dozen, and hashed windows for more. The planner only weighs the result, by cost(), or pins a Method.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "base/lazy.h"
#include "kleene/span.h"
#include "literal/costs.h"
#include "literal/hashed_filter.h"
#include "literal/keyword_fsm.h"
#include "literal/keyword_list.h"
#include "literal/probe_filter.h"
#include "literal/screen.h"
#include "literal/teddy_filter.h"
#include "simd/block_reader.h"

namespace kleene::literal {

// Immutable, and shared by threads.
class KeywordSet {
 public:
  enum class Method : std::uint8_t { automatic, hashed, fsm };
  struct Options {
    simd::Isa isa = simd::Isa::portable;
    Method method = Method::automatic;
    bool word_starts = false;  // an occurrence just after an ASCII word character need not be reported
    unsigned threads = 1;
  };

  // Sharper filters than the guessed ones, which passed too often in vain: probes that were chosen from the text, and
  // all the bytes of Teddy's window.
  struct Tuning {
    const KeywordSet* owner = nullptr;  // null until it is tuned
    simd::Probes probes{};              // if there is a screen
    bool takes_whole_window = false;
    std::size_t bytes = 0;  // since the last choice, as are the misses
    std::size_t misses = 0;
    std::size_t misses_to_tune = cost::misses_before_tuning;
  };

  // One thread's record of its scans.
  struct Effort {
    std::size_t cycles = 0;          // a rough count, which only grows
    std::size_t excess_cycles = 0;   // comparing in vain, beyond what the automaton would have cost
    std::size_t fsm_bytes_left = 0;  // how much text the automaton takes before the filters get another turn
    bool ran_fsm = false;
    Screen::Backoff backoff{};
    Tuning tuning{};
  };

  KeywordSet(KeywordList list, const Options& options);

  [[nodiscard]] const KeywordList& list() const { return list_; }
  // The filters' cycles for each byte of text.
  [[nodiscard]] double cost() const { return cost_; }
  [[nodiscard]] bool hashes() const;
  [[nodiscard]] std::string describe() const;

  // Calls `found(id, span)` for each occurrence, perhaps twice. Those of one keyword come in order, as do any that do
  // not overlap. `found` returns a position before which no further occurrence is wanted, which may be 0, or past the
  // end to stop.
  template <typename Found>
  void scan(std::string_view text, Effort& effort, Found&& found) const {
    std::size_t from = 0;
    if (effort.fsm_bytes_left == 0 && !filters_.empty()) from = scan_filtered(text, effort, found);
    if (from < text.size() && list_.size() > 0) scan_fsm(text, from, effort, found);
  }

 private:
  using Filter = std::variant<ProbeFilter, TeddyFilter, HashedFilter>;
  static constexpr std::size_t max_filters = 8;
  static constexpr std::size_t fsm_turn_bytes = std::size_t{4} << 20;  // an estimate
  using Marks = std::array<std::array<std::uint64_t, simd::block_words>, max_filters>;

  void choose_filters(const Options& options);
  bool add_small_filter(std::span<const std::uint32_t> ids, const Options& options, bool forced);
  std::uint64_t mark(std::string_view text, const simd::BlockReader& block, Effort& effort, Marks& marks) const;
  std::optional<std::uint64_t> mark_near_probes(const simd::Probes& probes, const simd::BlockReader& block,
                                                std::uint64_t* marks) const;
  void tune_probes(std::string_view text, Tuning& tuning) const;

  // Returns where the automaton has to go on from.
  template <typename Found>
  std::size_t scan_filtered(std::string_view text, Effort& effort, Found& found) const {
    assert(filters_.size() <= max_filters);
    if (effort.tuning.misses >= effort.tuning.misses_to_tune) tune_probes(text, effort.tuning);
    Marks marks;
    std::size_t resume = 0;
    for (simd::BlockReader block(text); resume < text.size() && block.read(resume);) {
      std::size_t work = 0;
      for (std::uint64_t summary = mark(text, block, effort, marks); summary != 0; summary &= summary - 1) {
        const auto word = static_cast<std::size_t>(std::countr_zero(summary));
        std::uint64_t bits = marks[0][word];
        for (std::size_t i = 1; i < filters_.size(); ++i) bits |= marks[i][word];
        for (; bits != 0; bits &= bits - 1) {
          const auto at_bit = static_cast<std::size_t>(std::countr_zero(bits));
          const std::size_t at = block.begin() + 64 * word + at_bit;
          if (at < resume || at >= text.size()) continue;
          bool is_miss = true;
          const auto attempt = [&](std::uint32_t id, std::size_t begin) {
            work += cost::comparison + list_.length(id) / 4;
            if (!list_.occurs_at(id, text, begin)) return true;
            is_miss = false;
            resume = std::max(resume, found(id, Span{begin, begin + list_.length(id)}));
            return at >= resume;
          };
          work += cost::candidate;
          for (std::size_t i = 0; i < filters_.size() && at >= resume; ++i) {
            if ((marks[i][word] >> at_bit & 1) == 0) continue;
            std::visit([&](const auto& filter) { filter.candidates(text, at, work, attempt); }, filters_[i]);
          }
          effort.tuning.misses += is_miss ? 1 : 0;
        }
      }
      if (count_block(block.words() * 64, work, effort)) {
        // A keyword that a later block would mark may start in this one.
        return std::max(resume, block.end() - std::min<std::size_t>(block.end(), list_.max_length()));
      }
    }
    return text.size();
  }

  // Counts a block's work. Returns true once the automaton would repay its building.
  bool count_block(std::size_t bytes, std::size_t work, Effort& effort) const {
    effort.tuning.bytes += bytes;
    effort.cycles += work + static_cast<std::size_t>(cost_ * static_cast<double>(bytes));
    effort.excess_cycles += work;
    effort.excess_cycles -= std::min(effort.excess_cycles, bytes * cost::fsm_byte);
    if (effort.excess_cycles <= fsm_build_cycles_) return false;
    effort.excess_cycles = fsm_build_cycles_;
    effort.fsm_bytes_left = fsm_turn_bytes;
    return true;
  }

  template <typename Found>
  void scan_fsm(std::string_view text, std::size_t at, Effort& effort, Found& found) const {
    const KeywordFsm& fsm = fsm_.get([&] { return build_keyword_fsm(list_); });
    effort.ran_fsm = true;
    effort.cycles += (text.size() - at) * cost::fsm_byte;
    effort.fsm_bytes_left -= std::min(effort.fsm_bytes_left, text.size() - at);
    for (KeywordFsm::State state = KeywordFsm::root; at < text.size();) {
      state = fsm.next(state, static_cast<Byte>(text[at++]));
      std::size_t resume = 0;
      for (auto end = fsm.output(state); end != KeywordFsm::root && resume < at; end = fsm.output(fsm.failure(end))) {
        for (const std::uint32_t id : fsm.keywords(end)) {
          const Span span{at - list_.length(id), at};
          if (resume >= at || (list_.all_masks() != 0 && !list_.occurs_at(id, text, span.begin))) continue;
          resume = found(id, span);
        }
      }
      if (resume < at) continue;
      at = resume;
      state = KeywordFsm::root;
    }
  }

  KeywordList list_;
  const simd::Kernels& kernels_;
  bool word_starts_;
  std::vector<Filter> filters_;
  std::optional<Screen> screen_;
  double cost_ = 0;
  std::size_t fsm_build_cycles_ = cost::fsm_build;
  Lazy<KeywordFsm> fsm_;
};

}  // namespace kleene::literal
