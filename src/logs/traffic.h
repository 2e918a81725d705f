// Adds up the events of a mail log: what came and went, what was abuse, and who sent it.
//
// A message's story is spread over several lines. Its client and its account are named only when it arrives, so they
// are kept under its queue id until it leaves. Memory follows the number of distinct clients, senders and accounts;
// of the messages whose end is never logged, only a fixed number are kept.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "base/timestamp.h"
#include "logs/client_table.h"
#include "logs/event.h"
#include "logs/ip_address.h"
#include "search/frequencies.h"

namespace kleene::logs {

// An event, with all that can be worked out for it on any core.
struct LoggedEvent {
  explicit LoggedEvent(const Envelope& envelope, const Event& read);

  Event event;
  std::string_view host;
  std::optional<IpAddress> client;
  std::optional<Instant> time;
  std::uint64_t key = 0;         // the hash of the queue id; 0 for none
  std::uint64_t message_id = 0;  // likewise
  std::uint64_t line_number = 0;
  std::uint32_t repeats = 1;
  bool is_echo = false;  // an earlier line has told of the same verdict, and has been counted
};

struct Totals {
  std::uint64_t received = 0;   // messages
  std::uint64_t delivered = 0;  // recipients
  std::uint64_t forwarded = 0;
  std::uint64_t deferred = 0;   // messages
  std::uint64_t deferrals = 0;  // tries, for each recipient
  std::uint64_t bounced = 0;    // recipients
  std::uint64_t expired = 0;    // messages
  std::uint64_t refused = 0;    // commands or messages, for now or for good
  std::uint64_t discarded = 0;
  std::uint64_t blocked = 0;  // by a filter
  std::uint64_t abuse = 0;    // events

  void add(const Totals& other);
};

using AbuseCounts = std::array<std::uint64_t, abuse_texts.size()>;  // by Abuse

struct AccountRecord {
  static constexpr std::size_t most_networks = 100;

  std::uint64_t messages = 0;
  std::uint64_t recipients = 0;
  std::uint64_t bounced = 0;
  std::uint64_t spam = 0;                                   // verdicts on its messages
  std::map<std::int64_t, std::uint64_t> recipients_by_day;  // days since 1970, in UTC
  std::set<IpAddress> networks;                             // that it logged in from
};

struct Traffic {
  // Every zone's hours begin on a quarter of an hour.
  static constexpr Instant period = 15 * one_minute;

  std::uint64_t lines = 0;
  std::uint64_t lines_not_understood = 0;
  std::uint64_t lines_ambiguous = 0;
  std::optional<Instant> first_time;
  std::optional<Instant> last_time;

  Totals totals;
  AbuseCounts abuse{};
  std::map<Instant, Totals> periods;  // by their starts
  ClientTable clients;
  search::Frequencies senders;  // of the messages received
  search::Frequencies abusive_senders;
  search::Frequencies blocklists;
  std::map<std::string, AccountRecord, std::less<>> accounts;
};

class TrafficCounter {
 public:
  explicit TrafficCounter(Traffic& traffic) : traffic_(traffic) {}

  // Takes the events in the order of the log. One that is not `counted` still tells who sent a message. The event gets
  // its message's client and account; and Postfix's first try of a message becomes `received`.
  void add(LoggedEvent& logged, bool counted);
  // Brings the Traffic's clients and senders up to date. The texts of the events must last until then.
  void flush();

 private:
  struct Message {
    std::optional<IpAddress> client;
    std::pair<const std::string, AccountRecord>* account = nullptr;
    std::uint64_t message_id = 0;
    std::uint32_t bounced = 0;
    std::uint32_t unclaimed_abuse = 0;  // sendmail names the client only afterwards
    Abuse unclaimed_kind = Abuse::none;
    Server judge = Server::unnamed;  // that gave the last verdict on its content
    bool is_arriving = false;
    bool is_deferred = false;
    bool is_handed_back = false;  // by a filter, so its account has it counted already
  };
  using Messages = std::unordered_map<std::uint64_t, Message>;

  Message* find(std::uint64_t key);
  Message& open(std::uint64_t key);
  void close(std::uint64_t key);
  void forget_name(std::uint64_t key, const Message& message);

  Message* follow(LoggedEvent& logged);
  void note_arrival(const LoggedEvent& logged, Message& message);
  void note_name(const LoggedEvent& logged, Message& message);
  void note_hand_off(const LoggedEvent& logged, Message& message);
  bool is_echo(const Event& event, Message* message);

  void count(const LoggedEvent& logged, Message* message);
  void count_arrival(const LoggedEvent& logged, Message* message);
  void count_abuse(const LoggedEvent& logged, Message* message);
  void blame(IpAddress client, Abuse kind, std::uint32_t events);

  Traffic& traffic_;
  // When the recent messages grow too many they become the old ones, which are dropped.
  Messages recent_;
  Messages old_;
  // For filters that know only a Message-ID: its message's key, or 0 if two clients have used it.
  std::unordered_map<std::uint64_t, std::uint64_t> keys_by_name_;
  // A large table misses the cache, and in a loop of their own the misses overlap.
  std::vector<std::string_view> senders_;
  std::uint64_t unsummed_verdicts_ = 0;  // spamd's first lines, whose second lines are still to come
  std::map<Instant, Totals>::value_type* period_ = nullptr;  // the one last used
};

}  // namespace kleene::logs
