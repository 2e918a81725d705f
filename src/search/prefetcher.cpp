#include "search/prefetcher.h"

#include <algorithm>

namespace kleene::search {

void Prefetcher::start(const Items& batch) {
  requests_.clear();
  next_ = 0;
  if (!enabled_) return;
  for (const Item& item : batch) {
    if (item.file_system != io::FileSystem::asynchronous) continue;
    for (const walk::Entry& entry : item.entries) {
      const bool may_be_own_output = own_output_ && own_output_->inode == entry.inode;
      if (entry.kind != walk::Entry::Kind::file || entry.is_link || may_be_own_output) continue;
      requests_.push_back({item.directory->descriptor(), entry.name.data()});
    }
  }

  constexpr std::size_t files_to_repay_setup = 100;
  if (!reader_ && (files_seen_ += requests_.size()) >= files_to_repay_setup) {
    reader_ = io::BatchReader::create();
    enabled_ = reader_ != nullptr;
  }
  if (!reader_) requests_.clear();
}

std::optional<std::string_view> Prefetcher::take(const walk::Entry& entry) {
  constexpr std::size_t group = io::BatchReader::max_files;
  if (next_ == requests_.size() || requests_[next_].name != entry.name.data()) return std::nullopt;
  if (next_ % group == 0) reader_->read(std::span(requests_).subspan(next_, std::min(group, requests_.size() - next_)));
  return requests_[next_++].bytes;
}

}  // namespace kleene::search
