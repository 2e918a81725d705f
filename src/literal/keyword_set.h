// Finds the occurrences of any number of keywords: filters mark candidates a block at a time, and each is compared.
// Where that costs too much, the Aho-Corasick machine is built and takes over.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "base/lazy.h"
#include "kleene/span.h"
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
  enum class Method : std::uint8_t { automatic, hashed, machine };
  struct Options {
    simd::Isa isa = simd::Isa::portable;
    Method method = Method::automatic;
    bool word_starts = false;  // an occurrence just after an ASCII word character need not be reported
    unsigned threads = 1;
  };

  // One thread's record of its scans.
  struct Effort {
    std::size_t cycles = 0;         // a rough count, which only grows
    std::size_t debt = 0;           // comparing in vain, beyond what the machine would have cost
    std::size_t machine_bytes = 0;  // how much text the machine takes before the filters get another turn
    Screen::Luck luck{};
  };

  KeywordSet(KeywordList list, const Options& options);

  [[nodiscard]] const KeywordList& list() const { return list_; }
  // The filters' cycles for each byte of text.
  [[nodiscard]] double cost() const { return cost_; }
  [[nodiscard]] std::string describe() const;

  // Calls `found(id, span)` for each occurrence, perhaps twice. Occurrences that do not overlap come in order. `found`
  // returns a position before which no further occurrence is wanted, which may be 0, or past the end to stop.
  template <typename Found>
  void scan(std::string_view text, Effort& effort, Found&& found) const {
    std::size_t from = 0;
    if (effort.machine_bytes == 0 && !filters_.empty()) from = scan_filtered(text, effort, found);
    if (from < text.size() && list_.size() > 0) scan_machine(text, from, effort, found);
  }

 private:
  using Filter = std::variant<ProbeFilter, TeddyFilter, HashedFilter>;
  static constexpr std::size_t max_filters = 8;
  static constexpr std::size_t machine_cycles = 12;
  using Marks = std::array<std::array<std::uint64_t, simd::block_words>, max_filters>;

  void choose_filters(const Options& options);
  bool add_small_filter(std::span<const std::uint32_t> ids, const Options& options, bool forced);
  std::uint64_t mark(std::string_view text, const simd::BlockReader& block, Screen::Luck& luck, Marks& marks) const;

  // Returns where the machine has to go on from.
  template <typename Found>
  std::size_t scan_filtered(std::string_view text, Effort& effort, Found& found) const {
    Marks marks;
    std::size_t resume = 0;
    for (simd::BlockReader block(text); resume < text.size() && block.read(resume);) {
      std::size_t work = 0;
      for (std::uint64_t summary = mark(text, block, effort.luck, marks); summary != 0; summary &= summary - 1) {
        const auto word = static_cast<std::size_t>(std::countr_zero(summary));
        std::uint64_t bits = marks[0][word];
        for (std::size_t i = 1; i < filters_.size(); ++i) bits |= marks[i][word];
        for (; bits != 0; bits &= bits - 1) {
          const std::size_t at = block.begin() + 64 * word + static_cast<std::size_t>(std::countr_zero(bits));
          if (at < resume || at >= text.size()) continue;
          const auto attempt = [&](std::uint32_t id, std::size_t begin) {
            work += 4 + list_.length(id) / 4;
            if (!list_.occurs_at(id, text, begin)) return true;
            resume = std::max(resume, found(id, Span{begin, begin + list_.length(id)}));
            return at >= resume;
          };
          work += 25;
          for (std::size_t i = 0; i < filters_.size() && at >= resume; ++i) {
            if ((marks[i][word] & bits & -bits) == 0) continue;
            std::visit([&](const auto& filter) { filter.candidates(text, at, work, attempt); }, filters_[i]);
          }
        }
      }
      if (settle(block.words() * 64, work, effort)) {
        return std::max(resume, block.end() - std::min<std::size_t>(block.end(), list_.max_length()));
      }
    }
    return text.size();
  }

  // Books a block's work. Returns true once the machine would repay its building.
  bool settle(std::size_t bytes, std::size_t work, Effort& effort) const {
    effort.cycles += work + static_cast<std::size_t>(cost_ * static_cast<double>(bytes));
    effort.debt = std::max(effort.debt + work, bytes * machine_cycles) - bytes * machine_cycles;
    if (effort.debt <= machine_price_) return false;
    effort.debt = machine_price_;
    effort.machine_bytes = std::size_t{4} << 20;
    return true;
  }

  template <typename Found>
  void scan_machine(std::string_view text, std::size_t at, Effort& effort, Found& found) const {
    const KeywordFsm& fsm = machine_.get([&] { return build_keyword_fsm(list_); });
    effort.cycles += (text.size() - at) * machine_cycles;
    effort.machine_bytes -= std::min(effort.machine_bytes, text.size() - at);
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
  std::size_t machine_price_ = 100'000;
  Lazy<KeywordFsm> machine_;
};

}  // namespace kleene::literal
