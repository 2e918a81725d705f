// An immutable set of code points (or of byte values). Copies share their ranges, since a rule set may name the
// 770 ranges of \w thousands of times.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace kleene {

struct CharRange {
  char32_t first;
  char32_t last;  // inclusive

  friend bool operator==(CharRange, CharRange) = default;
};

class CharSet {
 public:
  CharSet() = default;
  // The ranges may overlap, in any order.
  explicit CharSet(std::vector<CharRange> ranges);

  static CharSet of(char32_t value) { return between(value, value); }
  static CharSet between(char32_t first, char32_t last);
  // Borrows a table that lasts for ever, is not empty, and is already as ranges() would give it.
  static CharSet of_table(std::span<const CharRange> table);
  // Every code point but the surrogates.
  static CharSet all_chars();

  // Ascending, and neither overlapping nor adjacent.
  [[nodiscard]] std::span<const CharRange> ranges() const {
    return shared_ ? shared_->ranges : std::span<const CharRange>();
  }
  [[nodiscard]] bool empty() const { return !shared_; }
  [[nodiscard]] bool is_ascii() const { return empty() || ranges().back().last < 0x80; }
  [[nodiscard]] bool contains(char32_t value) const;
  [[nodiscard]] std::size_t count() const { return shared_ ? shared_->count : 0; }
  [[nodiscard]] std::uint64_t hash() const { return shared_ ? shared_->hash : 0; }

  friend CharSet operator|(const CharSet& left, const CharSet& right);
  friend CharSet operator&(const CharSet& left, const CharSet& right);
  friend CharSet operator-(const CharSet& left, const CharSet& right);
  friend bool operator==(const CharSet& left, const CharSet& right);

  struct Hash {
    std::size_t operator()(const CharSet& set) const { return set.hash(); }
  };

 private:
  struct Shared {
    Shared(std::vector<CharRange> own_ranges, std::span<const CharRange> table);

    std::vector<CharRange> owned;
    std::span<const CharRange> ranges;
    std::size_t count = 0;
    std::uint64_t hash;
  };
  std::shared_ptr<const Shared> shared_;
};

}  // namespace kleene
