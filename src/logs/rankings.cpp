#include "logs/rankings.h"

#include <algorithm>
#include <map>
#include <optional>
#include <tuple>
#include <unordered_map>

#include "base/calendar.h"

namespace kleene::logs {
namespace {

void rank(std::vector<Offender>& offenders) {
  std::ranges::sort(offenders, [](const Offender& left, const Offender& right) {
    return std::tie(right.abuse, left.network.first) < std::tie(left.abuse, right.network.first);
  });
}

// These limits are rules of thumb. Each needs enough mail that a person's bad day does not reach it.
void judge_account(AccountReport& account, std::optional<std::uint64_t> usual_day) {
  constexpr std::uint64_t times_the_usual = 10;
  constexpr std::uint64_t least_volume = 50;
  constexpr std::uint64_t least_volume_alone = 200;  // where there is no other account to compare with
  constexpr std::uint64_t least_failures = 5;
  constexpr std::uint64_t failing_share = 5;  // one in so many
  constexpr std::size_t least_networks = 20;
  const AccountRecord& record = *account.record;
  account.sends_much =
      account.busiest_day >= (usual_day ? std::max(least_volume, times_the_usual * *usual_day) : least_volume_alone);
  account.bounces_much = record.bounced >= least_failures && failing_share * record.bounced >= record.recipients;
  account.sends_spam = record.spam >= least_failures && failing_share * record.spam >= record.messages;
  account.roams = record.networks.size() >= least_networks;
}

}  // namespace

std::vector<Offender> abusive_clients(const Traffic& traffic, std::span<const IpNetwork> trusted) {
  std::vector<Offender> offenders;
  for (const ClientRecord& record : traffic.clients.records()) {
    if (record.abuse == 0 || record.address.is_this_host()) continue;
    if (std::ranges::any_of(trusted, [&](const IpNetwork& network) { return network.holds(record.address); })) continue;
    const auto commonest = std::ranges::max_element(record.by_kind) - record.by_kind.begin();
    offenders.push_back({{record.address}, record.abuse, 1, static_cast<Abuse>(commonest)});
  }
  rank(offenders);
  return offenders;
}

std::vector<Offender> abusive_networks(std::span<const Offender> clients) {
  std::unordered_map<IpAddress, std::size_t, IpAddressHash> places;
  std::vector<Offender> networks;
  for (const Offender& client : clients) {
    const IpNetwork network = IpNetwork::around(client.network.first);
    const auto [place, is_new] = places.emplace(network.first, networks.size());
    if (is_new) networks.push_back({network, 0, 0});
    networks[place->second].abuse += client.abuse;
    ++networks[place->second].clients;
  }
  rank(networks);
  return networks;
}

std::vector<BusyClient> busiest_clients(const Traffic& traffic, std::size_t limit) {
  std::vector<BusyClient> clients;
  for (const ClientRecord& record : traffic.clients.records()) {
    if (record.received > 0) clients.push_back({record.address, record.received});
  }
  limit = std::min(limit, clients.size());
  std::partial_sort(clients.begin(), clients.begin() + static_cast<std::ptrdiff_t>(limit), clients.end(),
                    [](const BusyClient& left, const BusyClient& right) {
                      return std::tie(right.received, left.address) < std::tie(left.received, right.address);
                    });
  clients.resize(limit);
  return clients;
}

std::vector<AccountReport> report_accounts(const Traffic& traffic) {
  std::vector<AccountReport> accounts;
  for (const auto& [name, record] : traffic.accounts) {
    if (record.messages == 0 && record.spam == 0) continue;
    std::uint64_t busiest_day = 0;
    for (const auto& [day, recipients] : record.recipients_by_day) busiest_day = std::max(busiest_day, recipients);
    accounts.push_back({name, &record, busiest_day});
  }
  std::ranges::stable_sort(accounts, {}, &AccountReport::busiest_day);
  for (std::size_t place = 0; place < accounts.size(); ++place) {
    // The median of the other accounts.
    std::optional<std::uint64_t> usual_day;
    if (accounts.size() > 1) {
      const std::size_t middle = (accounts.size() - 2) / 2;
      usual_day = accounts[middle < place ? middle : middle + 1].busiest_day;
    }
    judge_account(accounts[place], usual_day);
  }
  std::ranges::sort(accounts, [](const AccountReport& left, const AccountReport& right) {
    return std::tuple(right.is_suspect(), right.record->recipients, left.name) <
           std::tuple(left.is_suspect(), left.record->recipients, right.name);
  });
  return accounts;
}

std::vector<TimeSlot> timeline(const Traffic& traffic, TimeUnit unit) {
  constexpr Instant longest_gap_shown = 24;  // in slots
  const Instant length = unit == TimeUnit::hour ? one_hour : one_day;
  std::map<Instant, Totals> by_clock;  // a local time, read as if it were in UTC
  for (const auto& [start, totals] : traffic.periods) {
    Timestamp slot = local_timestamp(start);
    slot.minute = 0;
    slot.second = 0;
    if (unit == TimeUnit::day) slot.hour = 0;
    by_clock[as_utc(slot)].add(totals);
  }
  std::vector<TimeSlot> slots;
  for (const auto& [start, totals] : by_clock) {
    if (!slots.empty() && start - as_utc(slots.back().start) <= longest_gap_shown * length) {
      for (Instant empty = as_utc(slots.back().start) + length; empty < start; empty += length) {
        slots.push_back({timestamp_at(empty), {}});
      }
    }
    slots.push_back({timestamp_at(start), totals});
  }
  return slots;
}

}  // namespace kleene::logs
