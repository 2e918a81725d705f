#include "literal/keyword_list.h"

#include <algorithm>
#include <bit>

#include "base/utf8.h"
#include "kleene/error.h"
#include "literal/byte_frequency.h"

namespace kleene::literal {

static_assert(std::endian::native == std::endian::little, "keywords are compared a word at a time");

void KeywordList::add(std::string_view keyword, std::string_view masks) {
  const std::size_t first = offsets_.back();
  if (first + keyword.size() > UINT32_MAX) throw Error(Error::Kind::limit, "the keywords take more than 4 GB");
  bytes_.insert(first, keyword);
  offsets_.push_back(static_cast<std::uint32_t>(first + keyword.size()));
  max_length_ = std::max(max_length_, static_cast<std::uint32_t>(keyword.size()));
  if (masks_.empty() && masks.find_first_not_of('\0') == std::string_view::npos) return;
  masks_.resize(bytes_.size());
  for (std::size_t at = 0; at < masks.size(); ++at) {
    masks_[first + at] = masks[at];
    bytes_[first + at] = static_cast<char>(keyword[at] | masks[at]);
    all_masks_ |= static_cast<Byte>(masks[at]);
  }
}

void KeywordList::add_caseless(std::string_view keyword) {
  std::string masks(keyword);
  for (char& each : masks) each = static_cast<Byte>((each | 0x20) - 'a') < 26 ? 0x20 : 0;
  add(keyword, masks);
}

double KeywordList::frequency(std::uint32_t id, std::size_t at) const {
  return masked_frequency(static_cast<Byte>((*this)[id][at]), mask(id, at));
}

bool KeywordList::occurs_bytewise(std::uint32_t id, const char* found) const {
  for (std::size_t at = 0; at < length(id); ++at) {
    if (static_cast<char>(found[at] | mask(id, at)) != (*this)[id][at]) return false;
  }
  return true;
}

std::string KeywordList::describe() const {
  constexpr std::uint32_t most = 6;
  std::string text;
  for (std::uint32_t id = 0; id < std::min(size(), most); ++id) {
    const std::string_view keyword = (*this)[id].substr(0, 40);
    text += id == 0 ? "\"" : " \"";
    for (std::size_t at = 0; at < keyword.size();) {
      const auto [value, width] = utf8::decode(keyword, at);
      const bool masked = width > 1 && (mask(id, at) | mask(id, at + 1)) != 0;
      if (value < 0x20 || (value >= 0x7F && value < 0xA0) || value == utf8::invalid || masked) {
        for (const char byte : keyword.substr(at, width)) {
          constexpr std::string_view digits = "0123456789ABCDEF";
          text += {'\\', 'x', digits[static_cast<Byte>(byte) / 16], digits[static_cast<Byte>(byte) % 16]};
        }
      } else {
        text.append(value == '"' || value == '\\' ? "\\" : "").append(keyword.substr(at, width));
      }
      at += width;
    }
    text += length(id) > keyword.size() ? "\"..." : "\"";
  }
  if (size() > most) text += " and " + std::to_string(size() - most) + " more";
  return all_masks_ != 0 ? text + ", in either case" : text;
}

}  // namespace kleene::literal
