// Gathers the lines of a log into groups, one for each transaction, and gives each group up when it ends. It holds
// only the open ones. What it does depends on the lines alone, never on how they were divided into chunks.
//
// A transaction is the life of one key. A hand-off, as through a content filter, gives a message a second key; the two
// transactions are then linked into one group, which ends with the last of them. Where the log may still have more to
// say about a transaction that seems to be over, it lingers: it stays open until its deadline, a position in the log.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <memory_resource>
#include <string>
#include <unordered_map>
#include <vector>

#include "logs/log_entry.h"
#include "search/formatter.h"
#include "search/query.h"

namespace kleene::logs {

struct LogLine {
  const search::Input* input;  // must outlive the groups
  search::Lines place;
  std::uint64_t position;  // in bytes, through all the inputs
  search::Terms terms;
  bool is_in_range;  // of time
};

struct Group {
  // Lines that are adjacent in their input.
  struct Run {
    const search::Input* input;
    std::uint64_t offset;
    std::uint64_t number;
    std::uint64_t position;
    Span span;  // in `text`
  };

  search::Terms terms = 0;
  bool is_in_range = false;  // some line is
  std::vector<Run> runs;     // in the order of the log
  std::string text;
};

class Transactions {
 public:
  // Where a transaction may not have had its last word, it stays open for this many more bytes of the log.
  static constexpr std::uint64_t linger_bytes = std::uint64_t{256} << 10;

  // `on_end` may take what it likes from the group. Without `keep_text`, groups have only their terms.
  Transactions(bool keep_text, std::function<void(Group&)> on_end);
  ~Transactions();

  // False if the line belongs to no transaction. It is then not kept.
  bool add(const LogEntry& entry, const LogLine& line);
  // For a line whose effect is `disconnects`, which need not be added as well.
  void note_disconnection(const LogEntry& entry, std::uint64_t position);
  // Tells that the log has been read this far. Lines that do not matter need not be added.
  void advance(std::uint64_t position);
  // Ends the transactions that began to linger before that position, without waiting for their deadlines.
  void end_lingering_before(std::uint64_t position) { advance(position + linger_bytes - 1); }
  // Ends the groups that were lingering, and then the unfinished ones, oldest first.
  void finish();

 private:
  struct OpenGroup;
  struct Transaction {
    std::string key;
    std::uint64_t key_hash = 0;
    std::uint32_t host = 0;
    std::uint32_t instance = 0;
    std::uint64_t refused_peer = 0;  // its key in refused_, or 0
    OpenGroup* group = nullptr;
    std::uint64_t message_id = 0;
    std::int64_t recipients_left = 0;
    std::uint64_t deadline = 0;  // 0 unless it lingers
    bool counts_recipients = false;
    bool active = false;
    bool may_be_hand_off = false;  // it began while another copy of its message was being delivered
    bool ended = false;            // it lingers only to be claimed as a hand-off
  };
  struct Lingering {
    std::uint64_t deadline;
    std::uint64_t key_hash;
  };

  // The messages with one Message-ID whose delivery is being tried.
  struct ActiveCopies {
    std::uint32_t count = 0;
    std::uint64_t first_key_hash = 0;
  };

  // The line's transaction, which is opened if the line can open one.
  Transaction* transaction_of(const LogEntry& entry, std::uint64_t position);
  Transaction* find(std::uint64_t hash, const LogEntry& entry);
  Transaction* find_scanned(const LogEntry& entry);
  // Any with that key but `other`; one on that host, if there are several.
  Transaction* find_on_any_host(std::string_view key, std::uint32_t host, const Transaction* other);
  Transaction& open(std::uint64_t hash, const LogEntry& entry, std::uint64_t position);
  void apply(Transaction& transaction, const LogEntry& entry, std::uint64_t position);
  void link(Transaction& first, Transaction& second);
  void set_active(Transaction& transaction, bool active);
  void note_message(Transaction& transaction);
  void forget_refusal(Transaction& transaction);
  void linger(Transaction& transaction, std::uint64_t position);
  void close(Transaction& transaction);

  OpenGroup& new_group(std::uint64_t position);
  void append(OpenGroup& group, const LogLine& line) const;
  void end_group(OpenGroup& group);
  void recycle(OpenGroup& group);

  bool keep_text_;
  std::function<void(Group&)> on_end_;
  std::pmr::unsynchronized_pool_resource nodes_;
  std::pmr::unordered_multimap<std::uint64_t, Transaction> open_{&nodes_};       // by the hash of the key
  std::pmr::unordered_map<std::uint64_t, ActiveCopies> active_copies_{&nodes_};  // by message_id
  std::deque<Lingering> lingering_;                                              // by deadline; some are out of date
  // By host and client: the latest transaction that has had a command refused, and no message yet.
  std::unordered_map<std::uint64_t, Transaction*> refused_;
  std::vector<std::unique_ptr<OpenGroup>> groups_;
  std::vector<OpenGroup*> spare_groups_;
};

}  // namespace kleene::logs
