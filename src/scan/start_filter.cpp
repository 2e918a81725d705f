#include "scan/start_filter.h"

#include <algorithm>

#include "literal/byte_frequency.h"

namespace kleene::scan {
namespace {

// If the set is one byte, or two that differ as the cases of an ASCII letter do, or the starts of a line end. For those
// the probe passes a few more control characters.
std::optional<simd::BytePlace> as_byte_place(std::ptrdiff_t offset, const automata::ByteSet& bytes) {
  constexpr unsigned char case_bit = 0x20;
  if (bytes.none() || bytes.count() > 2) return std::nullopt;
  unsigned char highest = 0xFF;
  while (!bytes[highest]) --highest;
  if (bytes.count() == 1) return simd::BytePlace{offset, highest, 0};
  if (bytes['\n'] && bytes['\r']) return simd::BytePlace{offset, '\n' | '\r', '\n' ^ '\r'};
  if (!bytes[highest ^ case_bit]) return std::nullopt;
  return simd::BytePlace{offset, highest, case_bit};
}

}  // namespace

StartFilter::StartFilter(const syntax::Node& pattern) {
  for (const automata::ByteSet& bytes : automata::first_bytes(pattern)) {
    add(static_cast<std::ptrdiff_t>(bytes_after_++), bytes);
  }
  for (const automata::ByteSet& bytes : automata::preceding_bytes(pattern)) {
    add(-static_cast<std::ptrdiff_t>(++bytes_before_), bytes);
  }
  std::ranges::sort(places_, {}, &Place::frequency);
  choose_probes();
}

void StartFilter::add(std::ptrdiff_t offset, const automata::ByteSet& bytes) {
  double frequency = 0;
  for (std::size_t byte = 0; byte < bytes.size(); ++byte)
    frequency += bytes[byte] ? literal::byte_frequencies[byte] : 0;
  places_.push_back({offset, bytes, frequency});
}

void StartFilter::choose_probes() {
  std::vector<simd::BytePlace> rarest;
  for (const Place& place : places_) {
    if (const auto probe = as_byte_place(place.offset, place.bytes)) rarest.push_back(*probe);
  }
  if (!rarest.empty()) probes_ = {rarest.front(), rarest[rarest.size() > 1 ? 1 : 0]};
}

std::size_t StartFilter::next(std::string_view text, std::size_t from, std::size_t last) const {
  if (places_.empty()) return from <= last ? from : none;
  if (text.size() < bytes_after_) return none;
  const std::size_t first = std::max(from, bytes_before_);
  const std::size_t stop_at = std::min(last, text.size() - bytes_after_) + 1;
  for (std::size_t at = first; at < stop_at; ++at) {
    const char* position = text.data() + at;
    if (probes_) {
      position = simd::find_byte_places(position, text.data() + stop_at, probes_->front(), probes_->back());
      at = static_cast<std::size_t>(position - text.data());
      if (at == stop_at) break;
    }
    const auto fits = [&](const Place& place) {
      return place.bytes[static_cast<unsigned char>(position[place.offset])];
    };
    if (std::ranges::all_of(places_, fits)) return at;
  }
  return none;
}

}  // namespace kleene::scan
