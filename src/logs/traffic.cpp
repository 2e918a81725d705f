#include "logs/traffic.h"

#include <algorithm>
#include <cassert>

#include "base/hash.h"

namespace kleene::logs {
namespace {

// So many messages can be in the queue at once before an old one is forgotten. Each takes about 100 bytes.
constexpr std::size_t most_recent_messages = 30'000;
// RFC 5321's limit on an address. More is a client's attempt to fill the memory.
constexpr std::size_t longest_name_kept = 256;

std::uint64_t key_of(std::string_view text) { return text.empty() ? 0 : hash_bytes(text.data(), text.size()); }

std::string_view sender_name(const Event& event) {
  return event.sender.empty() ? "<>" : event.sender.substr(0, longest_name_kept);
}

bool is_verdict_on_content(const Event& event) { return event.abuse == Abuse::spam || event.abuse == Abuse::virus; }

bool is_from_filter(const Event& event) {
  return event.kind == Event::Kind::blocked || event.kind == Event::Kind::scanned;
}

Instant start_of_period(Instant time) { return time - (time % Traffic::period + Traffic::period) % Traffic::period; }

}  // namespace

LoggedEvent::LoggedEvent(const Envelope& envelope, const Event& read)
    : event(read), host(envelope.host), key(key_of(read.queue_id)), repeats(envelope.repeats) {
  if (!read.client.empty()) client = IpAddress::parse(read.client);
  if (read.message_id != "<>") message_id = key_of(read.message_id);
}

void Totals::add(const Totals& other) {
  received += other.received;
  delivered += other.delivered;
  forwarded += other.forwarded;
  deferred += other.deferred;
  deferrals += other.deferrals;
  bounced += other.bounced;
  expired += other.expired;
  refused += other.refused;
  discarded += other.discarded;
  blocked += other.blocked;
  abuse += other.abuse;
}

TrafficCounter::Message* TrafficCounter::find(std::uint64_t key) {
  if (key == 0) return nullptr;
  if (const auto found = recent_.find(key); found != recent_.end()) return &found->second;
  auto node = old_.extract(key);
  return node ? &recent_.insert(std::move(node)).position->second : nullptr;
}

TrafficCounter::Message& TrafficCounter::open(std::uint64_t key) {
  assert(key != 0);
  if (Message* const found = find(key)) return *found;
  if (recent_.size() >= most_recent_messages) {
    for (const auto& [old_key, message] : old_) forget_name(old_key, message);
    old_ = std::exchange(recent_, {});
  }
  return recent_[key];
}

void TrafficCounter::forget_name(std::uint64_t key, const Message& message) {
  if (message.message_id == 0) return;
  const auto named = keys_by_name_.find(message.message_id);
  if (named != keys_by_name_.end() && (named->second == key || named->second == 0)) keys_by_name_.erase(named);
}

void TrafficCounter::close(std::uint64_t key) {
  const Message* const message = find(key);
  if (message == nullptr) return;
  forget_name(key, *message);
  recent_.erase(key);
}

void TrafficCounter::note_arrival(const LoggedEvent& logged, Message& message) {
  message.client = logged.client;
  if (logged.client && message.unclaimed_abuse > 0) {
    blame(*logged.client, message.unclaimed_kind, std::exchange(message.unclaimed_abuse, 0));
  }
  if (logged.event.account.empty()) return;
  const std::string_view name = logged.event.account.substr(0, longest_name_kept);
  auto account = traffic_.accounts.find(name);
  if (account == traffic_.accounts.end()) account = traffic_.accounts.emplace(name, AccountRecord()).first;
  message.account = &*account;
}

// A sender chooses its Message-ID, and must not shift the blame by choosing another's.
void TrafficCounter::note_name(const LoggedEvent& logged, Message& message) {
  if (logged.message_id == 0 || message.message_id != 0 || !message.client || message.client->is_this_host()) return;
  message.message_id = logged.message_id;
  const auto [named, is_new] = keys_by_name_.emplace(logged.message_id, logged.key);
  const Message* const other = is_new ? nullptr : find(named->second);
  if (other != nullptr && other->client != message.client) named->second = 0;
}

// A content filter hands the message back under a new queue id. What then bounces is still the account's.
void TrafficCounter::note_hand_off(const LoggedEvent& logged, Message& message) {
  Message* const next = message.account == nullptr ? nullptr : find(key_of(logged.event.link));
  if (next == nullptr || next->account != nullptr) return;
  next->account = message.account;
  next->is_handed_back = true;
  next->account->second.bounced += next->bounced;
}

// Gives the event's message, if it has one that is known or worth knowing.
TrafficCounter::Message* TrafficCounter::follow(LoggedEvent& logged) {
  using Kind = Event::Kind;
  Event& event = logged.event;
  if (logged.key == 0) {
    const auto named = is_from_filter(event) ? keys_by_name_.find(logged.message_id) : keys_by_name_.end();
    return named == keys_by_name_.end() ? nullptr : find(named->second);
  }
  // An id may be used again, though its last message's end was never logged.
  if (event.kind == Kind::opened) close(logged.key);
  const bool is_worth_keeping = event.kind == Kind::opened || event.kind == Kind::received ||
                                event.kind == Kind::deferred || event.abuse != Abuse::none;
  Message* const message = is_worth_keeping ? &open(logged.key) : find(logged.key);
  if (message == nullptr) return nullptr;
  if (event.kind == Kind::opened || event.kind == Kind::received) note_arrival(logged, *message);
  if (event.kind == Kind::opened) message->is_arriving = true;
  if (event.kind == Kind::named) note_name(logged, *message);
  if (event.kind == Kind::activated && std::exchange(message->is_arriving, false)) event.kind = Kind::received;
  if (event.kind == Kind::delivered || event.kind == Kind::forwarded) note_hand_off(logged, *message);
  return message;
}

// A filter gives its verdict, and the mail server then logs its refusal; spamd logs each verdict twice.
bool TrafficCounter::is_echo(const Event& event, Message* message) {
  if (event.server == Server::spamd) {
    if (!event.is_summary) ++unsummed_verdicts_;
    if (!event.is_summary || unsummed_verdicts_ == 0) return false;
    --unsummed_verdicts_;
    return true;
  }
  if (message == nullptr || !is_verdict_on_content(event)) return event.is_summary;
  // Exim's own log has the verdicts of SA-Exim and of cPanel's ACL, which are spamd's.
  const Server judge = event.server == Server::exim && is_from_filter(event) ? Server::spamd : event.server;
  const Server earlier = std::exchange(message->judge, judge);
  return earlier != Server::unnamed && earlier != judge;
}

void TrafficCounter::add(LoggedEvent& logged, bool counted) {
  Event& event = logged.event;
  if (event.kind == Event::Kind::removed) return close(logged.key);
  Message* const message = follow(logged);
  // sendmail logs a from= line even if it has refused every recipient.
  const bool is_void = event.server == Server::sendmail && event.kind == Event::Kind::received && event.recipients == 0;
  if (is_void) event.kind = Event::Kind::routine;
  if (message != nullptr) {
    // The server's own word for who connected is better than a filter's, or than one that follows a header's text.
    if (message->client && (!logged.client || event.is_last || is_from_filter(event))) logged.client = message->client;
    if (message->account != nullptr && event.account.empty()) event.account = message->account->first;
  }
  logged.is_echo = is_echo(event, message);
  if (counted) count(logged, message);
  if (event.is_last || is_void) close(logged.key);
}

void TrafficCounter::count(const LoggedEvent& logged, Message* message) {
  const Event& event = logged.event;
  const std::uint64_t recipients = std::uint64_t{event.recipients} * logged.repeats;
  Totals change;
  switch (event.kind) {
    case Event::Kind::received:
      change.received = 1;
      count_arrival(logged, message);
      break;
    case Event::Kind::delivered: change.delivered = recipients; break;
    case Event::Kind::forwarded: change.forwarded = recipients; break;
    case Event::Kind::deferred:
      change.deferrals = recipients;
      change.deferred = message == nullptr || !std::exchange(message->is_deferred, true) ? 1 : 0;
      break;
    case Event::Kind::bounced:
      change.bounced = recipients;
      if (message != nullptr) message->bounced += event.recipients;
      if (message != nullptr && message->account != nullptr) message->account->second.bounced += recipients;
      break;
    case Event::Kind::expired: change.expired = 1; break;
    case Event::Kind::refused: change.refused = event.is_summary ? 0 : logged.repeats; break;
    case Event::Kind::discarded: change.discarded = logged.repeats; break;
    case Event::Kind::blocked: change.blocked = logged.repeats; break;
    case Event::Kind::scanned:
    case Event::Kind::offence: break;
    default: return;
  }
  if (event.abuse != Abuse::none) {
    change.abuse = logged.is_echo ? 0 : logged.repeats;
    count_abuse(logged, message);
  }
  traffic_.totals.add(change);
  if (!logged.time) return;
  const Instant start = start_of_period(*logged.time);
  if (period_ == nullptr || period_->first != start) period_ = &*traffic_.periods.try_emplace(start).first;
  period_->second.add(change);
}

void TrafficCounter::count_arrival(const LoggedEvent& logged, Message* message) {
  const Event& event = logged.event;
  senders_.push_back(sender_name(event));
  if (logged.client) traffic_.clients.add(*logged.client, Abuse::none, 1);
  if (message == nullptr || message->account == nullptr || message->is_handed_back) return;
  AccountRecord& account = message->account->second;
  ++account.messages;
  account.recipients += event.recipients;
  account.recipients_by_day[logged.time.value_or(0) / one_day] += event.recipients;
  if (logged.client && account.networks.size() < AccountRecord::most_networks) {
    account.networks.insert(IpNetwork::around(*logged.client).first);
  }
}

void TrafficCounter::count_abuse(const LoggedEvent& logged, Message* message) {
  const Event& event = logged.event;
  // Of spamd's two lines only the second names the message, and so its client.
  const bool blames = !logged.is_echo || event.server == Server::spamd;
  if (blames && logged.client) {
    blame(*logged.client, event.abuse, logged.repeats);
  } else if (blames && message != nullptr) {
    message->unclaimed_abuse += logged.repeats;
    message->unclaimed_kind = event.abuse;
  } else if (logged.client && message != nullptr && message->unclaimed_abuse > 0) {
    // The server names the client that the filter's line did not.
    blame(*logged.client, message->unclaimed_kind, std::exchange(message->unclaimed_abuse, 0));
  }
  if (logged.is_echo) return;
  traffic_.abuse[static_cast<std::size_t>(event.abuse)] += logged.repeats;
  if (!event.blocklist.empty()) traffic_.blocklists.add(event.blocklist.substr(0, longest_name_kept), logged.repeats);
  if (event.has_sender) traffic_.abusive_senders.add(sender_name(event), logged.repeats);
  if (message != nullptr && message->account != nullptr && is_verdict_on_content(event))
    ++message->account->second.spam;
}

void TrafficCounter::blame(IpAddress client, Abuse kind, std::uint32_t events) {
  assert(kind != Abuse::none);
  traffic_.clients.add(client, kind, events);
}

void TrafficCounter::flush() {
  traffic_.clients.flush();
  for (const std::string_view sender : senders_) traffic_.senders.add(sender);
  senders_.clear();
}

}  // namespace kleene::logs
