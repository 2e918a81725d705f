#include "logs/client_table.h"

#include <algorithm>
#include <cassert>

namespace kleene::logs {

void ClientTable::flush() {
  while (buckets_.size() < 2 * (records_.size() + changes_.size())) grow();
  const std::size_t mask = buckets_.size() - 1;
  for (Change& change : changes_) {
    change.hash = static_cast<std::uint32_t>(IpAddressHash()(change.client));
    __builtin_prefetch(&buckets_[change.hash & mask]);
  }
  for (const Change& change : changes_) {
    const Bucket likely = buckets_[change.hash & mask];
    if (likely.number != 0) __builtin_prefetch(&records_[likely.number - 1]);
  }
  for (const Change& change : changes_) {
    ClientRecord& record = record_of(change);
    if (change.kind == Abuse::none) {
      record.received += change.events;
    } else {
      record.abuse += change.events;
      record.by_kind[static_cast<std::size_t>(change.kind)] += change.events;
    }
  }
  changes_.clear();
}

ClientRecord& ClientTable::record_of(const Change& change) {
  assert(records_.size() < buckets_.size());
  const std::size_t mask = buckets_.size() - 1;
  std::size_t at = change.hash & mask;
  for (; buckets_[at].number != 0; at = (at + 1) & mask) {
    if (buckets_[at].hash != change.hash) continue;
    ClientRecord& record = records_[buckets_[at].number - 1];
    if (record.address == change.client) return record;
  }
  records_.push_back({change.client});
  buckets_[at] = {change.hash, static_cast<std::uint32_t>(records_.size())};
  return records_.back();
}

void ClientTable::grow() {
  std::vector<Bucket> larger(std::max<std::size_t>(64, 2 * buckets_.size()));
  const std::size_t mask = larger.size() - 1;
  for (const Bucket bucket : buckets_) {
    if (bucket.number == 0) continue;
    std::size_t at = bucket.hash & mask;
    while (larger[at].number != 0) at = (at + 1) & mask;
    larger[at] = bucket;
  }
  buckets_.swap(larger);
}

}  // namespace kleene::logs
