#include "logs/transactions.h"

#include <algorithm>
#include <cassert>
#include <utility>

#include "base/hash.h"

namespace kleene::logs {
namespace {

// Never 0.
std::uint64_t peer_of(const LogEntry& entry) { return (std::uint64_t{entry.host} << 32 | entry.client) | 1ULL << 63; }

}  // namespace

// Hand-offs give a group several transactions. It ends with the last of them.
struct Transactions::OpenGroup : Group {
  std::vector<Transaction*> members;
  std::uint64_t first_position = 0;
  bool merged = false;  // so the runs are out of order
};

Transactions::Transactions(bool keep_text, std::function<void(Group&)> on_end)
    : keep_text_(keep_text), on_end_(std::move(on_end)) {}

Transactions::~Transactions() = default;

bool Transactions::add(const LogEntry& entry, const LogLine& line) {
  advance(line.position);
  Transaction* const transaction = transaction_of(entry, line.position);
  if (transaction == nullptr) return false;
  append(*transaction->group, line);
  if (Transaction* other = find_on_any_host(entry.link, transaction->host, transaction)) link(*transaction, *other);
  apply(*transaction, entry, line.position);
  return true;
}

Transactions::Transaction* Transactions::transaction_of(const LogEntry& entry, std::uint64_t position) {
  if (entry.effect == LogEntry::Effect::scans) return find_scanned(entry);
  if (entry.key.empty()) return nullptr;
  const std::uint64_t hash = hash_bytes(entry.key.data(), entry.key.size());
  Transaction* const found = find(hash, entry);
  if (entry.effect == LogEntry::Effect::mentions) return found;
  if (found != nullptr) {
    // A bounce notice has no first line but its Message-ID, and may take the id of a refused message.
    const bool follows_refusal =
        found->counts_recipients && found->message_id != 0 && entry.effect == LogEntry::Effect::names_message;
    if (!found->ended && !follows_refusal && entry.effect != LogEntry::Effect::starts) return found;
    close(*found);
  }
  return &open(hash, entry, position);
}

// amavis names the queue id only if Postfix has told it. Otherwise the message is the one with its Message-ID whose
// delivery was being tried first.
Transactions::Transaction* Transactions::find_scanned(const LogEntry& entry) {
  if (!entry.key.empty()) return find_on_any_host(entry.key, entry.host, nullptr);
  if (const auto copies = active_copies_.find(entry.message_id); copies != active_copies_.end()) {
    for (auto [at, end] = open_.equal_range(copies->second.first_key_hash); at != end; ++at) {
      if (at->second.message_id == entry.message_id) return &at->second;
    }
  }
  return find_on_any_host(entry.link, entry.host, nullptr);
}

// A service of Postfix may log under a name of its own, so another instance's transaction will do, but not for a start.
Transactions::Transaction* Transactions::find(std::uint64_t hash, const LogEntry& entry) {
  Transaction* of_other_instance = nullptr;
  for (auto at = open_.find(hash); at != open_.end() && at->first == hash; ++at) {
    Transaction& candidate = at->second;
    if (candidate.host != entry.host || candidate.key != entry.key) continue;
    if (candidate.instance == entry.instance) return &candidate;
    of_other_instance = &candidate;
  }
  return entry.effect == LogEntry::Effect::starts ? nullptr : of_other_instance;
}

// A remote server's reply names an id too, which no open transaction has unless that server writes to this log.
Transactions::Transaction* Transactions::find_on_any_host(std::string_view key, std::uint32_t host,
                                                          const Transaction* other) {
  if (key.empty()) return nullptr;
  Transaction* found = nullptr;
  for (auto [at, end] = open_.equal_range(hash_bytes(key.data(), key.size())); at != end; ++at) {
    Transaction& candidate = at->second;
    if (&candidate != other && candidate.key == key && (found == nullptr || candidate.host == host)) {
      found = &candidate;
    }
  }
  return found;
}

Transactions::Transaction& Transactions::open(std::uint64_t hash, const LogEntry& entry, std::uint64_t position) {
  Transaction& transaction = open_.emplace(hash, Transaction{})->second;
  transaction.key = entry.key;
  transaction.key_hash = hash;
  transaction.host = entry.host;
  transaction.instance = entry.instance;
  transaction.group = &new_group(position);
  transaction.group->members.push_back(&transaction);
  return transaction;
}

void Transactions::apply(Transaction& transaction, const LogEntry& entry, std::uint64_t position) {
  switch (entry.effect) {
    case LogEntry::Effect::continues:
    case LogEntry::Effect::mentions:
    case LogEntry::Effect::scans:
    case LogEntry::Effect::disconnects:
    case LogEntry::Effect::starts: return;
    case LogEntry::Effect::refuses_command:
      if (transaction.message_id != 0) return;
      forget_refusal(transaction);
      transaction.refused_peer = peer_of(entry);
      refused_[transaction.refused_peer] = &transaction;
      return;
    case LogEntry::Effect::names_message:
      note_message(transaction);
      set_active(transaction, false);
      transaction.message_id = entry.message_id;
      transaction.may_be_hand_off = transaction.group->members.size() == 1 && active_copies_.contains(entry.message_id);
      return;
    case LogEntry::Effect::activates: note_message(transaction); return set_active(transaction, true);
    case LogEntry::Effect::defers:
      transaction.deadline = 0;
      set_active(transaction, false);
      return;
    case LogEntry::Effect::ends:
      // A filter's output may be delivered and removed before the line that hands it off is logged.
      set_active(transaction, false);
      transaction.ended = transaction.may_be_hand_off && active_copies_.contains(transaction.message_id);
      if (!transaction.ended) return close(transaction);
      return linger(transaction, position);
    case LogEntry::Effect::expects:
      transaction.counts_recipients = true;
      transaction.recipients_left = entry.recipients;
      break;
    case LogEntry::Effect::delivers:
      transaction.counts_recipients = true;  // a bounce notice announces none
      transaction.recipients_left -= entry.recipients;
      break;
  }
  // Aliases and bounces add lines after the last recipient that was announced.
  if (transaction.counts_recipients && transaction.recipients_left <= 0) linger(transaction, position);
}

void Transactions::link(Transaction& first, Transaction& second) {
  if (first.group != second.group) {
    const bool first_is_longer = first.group->text.size() >= second.group->text.size();
    OpenGroup& kept = first_is_longer ? *first.group : *second.group;
    OpenGroup& merged = first_is_longer ? *second.group : *first.group;
    for (Group::Run run : merged.runs) {
      run.span = {run.span.begin + kept.text.size(), run.span.end + kept.text.size()};
      kept.runs.push_back(run);
    }
    kept.text += merged.text;
    kept.terms |= merged.terms;
    kept.is_in_range |= merged.is_in_range;
    kept.first_position = std::min(kept.first_position, merged.first_position);
    kept.merged = true;
    for (Transaction* member : merged.members) {
      member->group = &kept;
      kept.members.push_back(member);
    }
    recycle(merged);
  }
  second.may_be_hand_off = false;
  if (second.ended) close(second);
}

void Transactions::set_active(Transaction& transaction, bool active) {
  if (transaction.message_id == 0 || transaction.active == active) return;
  transaction.active = active;
  ActiveCopies& copies = active_copies_[transaction.message_id];
  assert(active || copies.count > 0);
  if (copies.count == 0) copies.first_key_hash = transaction.key_hash;
  copies.count = active ? copies.count + 1 : copies.count - 1;
  if (copies.count == 0) active_copies_.erase(transaction.message_id);
}

void Transactions::note_disconnection(const LogEntry& entry, std::uint64_t position) {
  if (refused_.empty()) return;
  advance(position);
  const auto refused = refused_.extract(peer_of(entry));
  if (refused && refused.mapped()->deadline == 0) linger(*refused.mapped(), position);
}

// The transaction goes on after all: the client that left had another connection.
void Transactions::note_message(Transaction& transaction) {
  if (transaction.refused_peer == 0) return;
  forget_refusal(transaction);
  if (!transaction.counts_recipients) transaction.deadline = 0;
}

void Transactions::forget_refusal(Transaction& transaction) {
  if (transaction.refused_peer == 0) return;
  const auto refused = refused_.find(std::exchange(transaction.refused_peer, 0));
  if (refused != refused_.end() && refused->second == &transaction) refused_.erase(refused);
}

void Transactions::linger(Transaction& transaction, std::uint64_t position) {
  transaction.deadline = position + linger_bytes;
  assert(lingering_.empty() || lingering_.back().deadline <= transaction.deadline);
  lingering_.push_back({transaction.deadline, transaction.key_hash});
}

void Transactions::advance(std::uint64_t position) {
  for (; !lingering_.empty() && lingering_.front().deadline <= position; lingering_.pop_front()) {
    const auto [begin, end] = open_.equal_range(lingering_.front().key_hash);
    const auto due =
        std::find_if(begin, end, [&](const auto& item) { return item.second.deadline == lingering_.front().deadline; });
    if (due != end) close(due->second);
  }
}

void Transactions::close(Transaction& transaction) {
  set_active(transaction, false);
  forget_refusal(transaction);
  OpenGroup& group = *transaction.group;
  std::erase(group.members, &transaction);
  auto at = open_.equal_range(transaction.key_hash).first;
  while (&at->second != &transaction) ++at;
  open_.erase(at);
  if (group.members.empty()) end_group(group);
}

void Transactions::finish() {
  advance(UINT64_MAX);
  std::vector<OpenGroup*> unfinished;
  for (const auto& group : groups_) {
    if (!group->members.empty()) unfinished.push_back(group.get());
  }
  std::ranges::sort(unfinished, {}, &OpenGroup::first_position);
  open_.clear();
  active_copies_.clear();
  refused_.clear();
  for (OpenGroup* group : unfinished) end_group(*group);
}

Transactions::OpenGroup& Transactions::new_group(std::uint64_t position) {
  if (spare_groups_.empty()) spare_groups_.push_back(groups_.emplace_back(std::make_unique<OpenGroup>()).get());
  OpenGroup& group = *spare_groups_.back();
  spare_groups_.pop_back();
  group.first_position = position;
  return group;
}

void Transactions::append(OpenGroup& group, const LogLine& line) const {
  group.terms |= line.terms;
  group.is_in_range |= line.is_in_range;
  if (!keep_text_) return;
  const std::size_t begin = group.text.size();
  group.text += line.place.text;
  if (!group.runs.empty()) {
    Group::Run& last = group.runs.back();
    if (last.input == line.input && last.offset + last.span.size() == line.place.offset) {
      last.span.end = group.text.size();
      return;
    }
  }
  group.runs.push_back({line.input, line.place.offset, line.place.number, line.position, {begin, group.text.size()}});
}

void Transactions::end_group(OpenGroup& group) {
  if (group.merged) std::ranges::sort(group.runs, {}, &Group::Run::position);
  on_end_(group);
  recycle(group);
}

void Transactions::recycle(OpenGroup& group) {
  // Spare groups keep their memory, but not that of a rare huge transaction.
  constexpr std::size_t most_kept = 16384;
  if (group.text.capacity() > most_kept) std::string().swap(group.text);
  group.terms = 0;
  group.is_in_range = false;
  group.runs.clear();
  group.text.clear();
  group.members.clear();
  group.merged = false;
  spare_groups_.push_back(&group);
}

}  // namespace kleene::logs
