#include "literal/keyword_set.h"

#include <numeric>
#include <utility>

#include "base/unicode.h"

namespace kleene::literal {
namespace {

constexpr std::size_t teddy_buckets = 8;  // up to so many keywords have one each, and Teddy always wins
constexpr std::size_t max_teddy_keywords = 128;

}  // namespace

KeywordSet::KeywordSet(KeywordList list, const Options& options)
    : list_(std::move(list)), kernels_(simd::kernels(options.isa)), word_starts_(options.word_starts) {
  if (options.method != Method::fsm && list_.size() > 0) choose_filters(options);
  for (const Filter& filter : filters_) cost_ += std::visit([](const auto& each) { return each.cost(); }, filter);
  if (filters_.empty()) cost_ = cost::fsm_byte;
  for (std::uint32_t id = 0; id < list_.size(); ++id) fsm_build_cycles_ += cost::fsm_build_byte * list_.length(id);
}

// Adds probes or Teddy, unless hashing would be faster.
bool KeywordSet::add_small_filter(std::span<const std::uint32_t> ids, const Options& options, bool forced) {
  if (ids.size() == 1) {
    filters_.emplace_back(ProbeFilter(list_, ids.front()));
    return true;
  }
  if (ids.size() > max_teddy_keywords) return false;
  TeddyFilter teddy(list_, ids, options.word_starts && ids.size() > teddy_buckets);
  std::size_t min_length = SIZE_MAX;
  for (const std::uint32_t id : ids) min_length = std::min<std::size_t>(min_length, list_.length(id));
  if (!forced && ids.size() > teddy_buckets && teddy.cost() > HashedFilter::cost_for(ids.size(), min_length))
    return false;
  filters_.emplace_back(std::move(teddy));
  return true;
}

// A hashed filter is only as sharp as its shortest keyword, so keywords of unlike lengths get a filter each.
void KeywordSet::choose_filters(const Options& options) {
  const bool always_hash = options.method == Method::hashed;
  if (!always_hash && list_.size() <= max_teddy_keywords) {
    std::vector<std::uint32_t> all(list_.size());
    std::iota(all.begin(), all.end(), 0U);
    if (add_small_filter(all, options, false)) {
      screen_ = Screen::of(list_);
      return;
    }
  }

  constexpr std::array<std::size_t, 9> tier_of_length{0, 0, 1, 2, 3, 3, 4, 4, 5};
  std::array<std::vector<std::uint32_t>, 6> tiers;
  for (std::uint32_t id = 0; id < list_.size(); ++id) {
    tiers[tier_of_length[std::min(list_.length(id), 8U)]].push_back(id);
  }
  std::vector<std::uint32_t> leftovers;
  for (std::size_t tier = tiers.size(); tier-- > 0;) {
    std::vector<std::uint32_t>& ids = tiers[tier];
    // A few short keywords are not worth a pass of their own. Nor is a tier that the next shorter one can take in
    // without losing much sharpness; those two limits are estimates.
    const std::size_t few = tier == 5 ? 0 : teddy_buckets;
    const std::size_t mergeable = tier == 5 ? 20'000 : tier == 4 ? 1000 : 0;
    if (ids.empty()) continue;
    if (!always_hash && ids.size() <= few) {
      leftovers.insert(leftovers.end(), ids.begin(), ids.end());
    } else if (ids.size() <= mergeable && tiers[tier - 1].size() > teddy_buckets) {
      tiers[tier - 1].insert(tiers[tier - 1].end(), ids.begin(), ids.end());
    } else if (always_hash || !add_small_filter(ids, options, false)) {
      filters_.emplace_back(HashedFilter(list_, ids, options.word_starts, options.threads));
    }
  }
  if (!leftovers.empty()) add_small_filter(leftovers, options, true);
}

// Each choice doubles the misses that the next one waits for, so a text that has no good probes costs little more.
void KeywordSet::tune_probes(std::string_view text, Tuning& tuning) const {
  if (text.size() < cost::tuning_sample_bytes / 4) return;
  const bool misses_often = tuning.bytes < cost::tolerable_bytes_per_miss * tuning.misses;
  if (misses_often) {
    const std::string_view sample = text.substr(0, cost::tuning_sample_bytes);
    if (screen_) tuning.probes = probes_for_text(list_, screen_->probed_keyword(), kernels_, sample);
    tuning.takes_whole_window |= tuning.bytes < cost::bytes_per_miss_for_whole_window * tuning.misses;
    tuning.owner = this;
    tuning.misses_to_tune *= 2;
  }
  tuning.bytes = 0;
  tuning.misses = 0;
}

// For a block in which only the probed keyword can start. Teddy marks a keyword within 64 bytes of its start, so it
// needs only the words that pass the probes, those after them, and the first. Nothing, if those are many.
std::optional<std::uint64_t> KeywordSet::mark_near_probes(const simd::Probes& probes, const simd::BlockReader& block,
                                                          std::uint64_t* marks) const {
  constexpr int most_words = 16;  // estimate (multiline-classes)
  const std::uint64_t starts = kernels_.mark_probes(probes, block.bytes(), block.words(), marks);
  std::uint64_t wanted = (starts | starts << 1 | 1) & UINT64_MAX >> (simd::block_words - block.words());
  if (std::popcount(wanted) > most_words) return std::nullopt;
  const auto& teddy = std::get<TeddyFilter>(filters_.front());
  std::uint64_t summary = 0;
  for (; wanted != 0; wanted &= wanted - 1) {
    const auto word = static_cast<std::size_t>(std::countr_zero(wanted));
    summary |= teddy.mark_sharply(kernels_, block.bytes() + 64 * word, 1, marks + word) << word;
  }
  return summary;
}

// Gives each filter its own marks, and returns the summary of them all.
std::uint64_t KeywordSet::mark(std::string_view text, const simd::BlockReader& block, Effort& effort,
                               Marks& marks) const {
  std::size_t count = block.words();
  const bool is_tuned = effort.tuning.owner == this;
  if (screen_) {
    const simd::Probes& probes = is_tuned ? effort.tuning.probes : screen_->probes();
    if (screen_->rules_out(kernels_, probes, block, effort.backoff)) {
      if (list_.size() == 1) return 0;
      count = 1;  // Teddy may mark there a keyword that starts in the block before
    } else if (list_.size() > 1 && !screen_->may_have_others(block)) {
      if (const auto summary = mark_near_probes(probes, block, marks[0].data())) return *summary;
    }
  }
  if (is_tuned && screen_ && list_.size() == 1) {
    return kernels_.mark_probes(effort.tuning.probes, block.bytes(), count, marks[0].data());
  }
  std::uint64_t all = 0;
  for (std::size_t i = 0; i < filters_.size(); ++i) {
    std::uint64_t* const words = marks[i].data();
    const auto mark_by = [&](const auto& filter) { return filter.mark(kernels_, block.bytes(), count, words); };
    const auto* const teddy =
        is_tuned && effort.tuning.takes_whole_window ? std::get_if<TeddyFilter>(&filters_[i]) : nullptr;
    std::uint64_t summary = teddy != nullptr ? teddy->mark_sharply(kernels_, block.bytes(), count, words)
                                             : std::visit(mark_by, filters_[i]);
    if (word_starts_ && std::visit([](const auto& filter) { return filter.marks_starts(); }, filters_[i])) {
      for (std::uint64_t rest = summary; rest != 0; rest &= rest - 1) {
        const auto word = static_cast<std::size_t>(std::countr_zero(rest));
        const std::size_t at = block.begin() + 64 * word;
        const bool follows_word = at > 0 && unicode::is_ascii_word(static_cast<Byte>(text[at - 1]));
        const std::uint64_t word_bytes = kernels_.members(simd::ascii_word_bytes, block.bytes() + 64 * word);
        words[word] &= ~(word_bytes << 1 | static_cast<std::uint64_t>(follows_word));
        summary ^= static_cast<std::uint64_t>(words[word] == 0) << word;
      }
    }
    all |= summary;
  }
  return all;
}

bool KeywordSet::hashes() const {
  return std::any_of(filters_.begin(), filters_.end(),
                     [](const Filter& filter) { return std::holds_alternative<HashedFilter>(filter); });
}

std::string KeywordSet::describe() const {
  std::string text = screen_ ? "a screen of whole blocks; " : "";
  for (const Filter& filter : filters_) {
    text += std::visit([](const auto& each) { return each.describe(); }, filter) + "; ";
  }
  if (word_starts_ && !filters_.empty()) text += "only at the starts of words; ";
  return text + (filters_.empty() ? "Aho-Corasick" : "Aho-Corasick if candidates grow dense");
}

}  // namespace kleene::literal
