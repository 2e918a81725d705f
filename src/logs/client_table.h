// What each client has done. A busy server's table is far larger than the cache, so changes are gathered and then made
// in passes, each of which fetches what the next one needs.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <vector>

#include "logs/event.h"
#include "logs/ip_address.h"

namespace kleene::logs {

struct ClientRecord {
  IpAddress address;
  std::uint64_t received = 0;
  std::uint64_t abuse = 0;
  std::array<std::uint32_t, abuse_texts.size()> by_kind{};
};

class ClientTable {
 public:
  // `kind` is none for messages received.
  void add(IpAddress client, Abuse kind, std::uint32_t events) { changes_.push_back({client, 0, events, kind}); }
  // Brings the records up to date.
  void flush();
  [[nodiscard]] const std::deque<ClientRecord>& records() const { return records_; }

 private:
  struct Change {
    IpAddress client;
    std::uint32_t hash;
    std::uint32_t events;
    Abuse kind;
  };
  // An open-addressed table, at most half full.
  struct Bucket {
    std::uint32_t hash = 0;
    std::uint32_t number = 0;  // of the record, from 1; 0 in a free bucket
  };

  ClientRecord& record_of(const Change& change);
  void grow();

  std::vector<Change> changes_;
  std::vector<Bucket> buckets_;
  std::deque<ClientRecord> records_;
};

}  // namespace kleene::logs
