// The report and the events of `ksift log`, for programs.

#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>

#include "base/calendar.h"
#include "base/safe_text.h"
#include "cli/ksift/log_report.h"
#include "cli/ksift/report.h"

namespace kleene::cli::ksift {
namespace {

// RFC 3339, by the local clock.
std::string instant_text(Instant instant) {
  const Timestamp stamp = local_timestamp(instant);
  std::string text = date_text(stamp, 6, 'T');
  if (stamp.microsecond > 0) text.append(".").append(std::to_string(one_second + stamp.microsecond), 1);
  if (stamp.zone == 0) return text + 'Z';
  const int minutes = std::abs(stamp.zone) / 60;
  text += stamp.zone < 0 ? '-' : '+';
  return text.append(std::to_string(100 + minutes / 60), 1).append(":").append(std::to_string(100 + minutes % 60), 1);
}

class JsonWriter {
 public:
  void number(std::string_view name, std::uint64_t value) { key(name) += std::to_string(value); }
  void text(std::string_view name, std::string_view value) { append_json_string(key(name), value); }
  void text_if_any(std::string_view name, std::string_view value) {
    if (!value.empty()) text(name, value);
  }
  void time(std::string_view name, std::optional<Instant> instant) {
    if (instant) return text(name, instant_text(*instant));
    key(name) += "null";
  }
  void flag(std::string_view name, bool value) { key(name) += value ? "true" : "false"; }

  template <typename WriteMembers>
  void object(std::string_view name, WriteMembers write_members) {
    key(name) += '{';
    write_members();
    json_ += '}';
  }

  // An array of objects, one for each item.
  template <typename Items, typename WriteMembers>
  void objects(std::string_view name, const Items& items, WriteMembers write_members) {
    key(name) += '[';
    for (const auto& item : items) {
      json_ += json_.ends_with('[') ? "{" : ",{";
      write_members(item);
      json_ += '}';
    }
    json_ += ']';
  }

  [[nodiscard]] std::string line() const { return close_json(json_); }

 private:
  std::string& key(std::string_view name) {
    return json_.append(json_.ends_with('{') ? "\"" : ",\"").append(name).append("\":");
  }

  std::string json_ = "{";
};

void write_totals(JsonWriter& json, const logs::Totals& totals) {
  json.number("received", totals.received);
  json.number("delivered", totals.delivered);
  json.number("deferred", totals.deferred);
  json.number("deferrals", totals.deferrals);
  json.number("bounced", totals.bounced);
  json.number("refused", totals.refused);
  json.number("forwarded", totals.forwarded);
  json.number("expired", totals.expired);
  json.number("discarded", totals.discarded);
  json.number("blocked", totals.blocked);
  json.number("abuse", totals.abuse);
}

void write_account(JsonWriter& json, const logs::AccountReport& account) {
  json.text("account", account.name);
  json.flag("suspect", account.is_suspect());
  json.object("signs", [&] {
    json.flag("volume", account.sends_much);
    json.flag("bounces", account.bounces_much);
    json.flag("spam", account.sends_spam);
    json.flag("networks", account.roams);
  });
  json.number("messages", account.record->messages);
  json.number("recipients", account.record->recipients);
  json.number("busiest_day", account.busiest_day);
  json.number("bounced", account.record->bounced);
  json.number("spam", account.record->spam);
  json.number("networks", account.record->networks.size());
}

}  // namespace

std::string log_report_json(const LogReport& report) {
  const logs::Traffic& traffic = report.traffic;
  JsonWriter json;
  json.time("first", traffic.first_time);
  json.time("last", traffic.last_time);
  json.number("lines", traffic.lines);
  json.number("not_understood", traffic.lines_not_understood);
  json.number("ambiguous", traffic.lines_ambiguous);
  json.object("totals", [&] { write_totals(json, traffic.totals); });
  json.object("abuse", [&] {
    for (std::size_t kind = 1; kind < traffic.abuse.size(); ++kind) {
      json.number(logs::abuse_texts[kind].name, traffic.abuse[kind]);
    }
  });
  const bool by_hour = report.unit == logs::TimeUnit::hour;
  json.text("by", by_hour ? "hour" : "day");
  json.objects("timeline", report.timeline, [&](const logs::TimeSlot& slot) {
    json.text("start", date_text(slot.start, by_hour ? 5 : 3, 'T'));
    write_totals(json, slot.totals);
  });
  json.objects("clients", report.clients, [&](const logs::Offender& client) {
    json.text("client", client.network.first.text());
    json.number("abuse", client.abuse);
    json.text("commonest", name_of(client.commonest));
  });
  json.objects("networks", report.networks, [&](const logs::Offender& network) {
    json.text("network", network.network.text());
    json.number("abuse", network.abuse);
    json.number("clients", network.clients);
  });
  json.objects("busiest_clients", report.busiest, [&](const logs::BusyClient& client) {
    json.text("client", client.address.text());
    json.number("received", client.received);
  });
  const auto write_names = [&](const char* list, const auto& entries, const char* name, const char* count) {
    json.objects(list, entries, [&](const search::Frequencies::Entry& entry) {
      json.text(name, entry.value);
      json.number(count, entry.count);
    });
  };
  write_names("senders", report.senders, "sender", "received");
  write_names("abusive_senders", report.abusive_senders, "sender", "abuse");
  write_names("blocklists", report.blocklists, "blocklist", "abuse");
  json.objects("accounts", report.accounts, [&](const logs::AccountReport& account) { write_account(json, account); });
  return json.line();
}

std::string log_event_json(std::string_view path, const logs::LoggedEvent& logged) {
  const logs::Event& event = logged.event;
  JsonWriter json;
  json.time("time", logged.time);
  // A line of any lesser kind is printed only for being ambiguous.
  json.text("event", event.kind < logs::Event::Kind::received ? "unknown" : name_of(event.kind));
  json.text_if_any("abuse", name_of(event.abuse));
  if (logged.client) json.text("client", logged.client->text());
  if (event.is_ambiguous) json.flag("ambiguous", true);
  json.text_if_any("queue_id", event.queue_id);
  if (event.has_sender) json.text("sender", event.sender);
  json.text_if_any("recipient", event.recipient);
  if (event.recipients != 1) json.number("recipients", event.recipients);
  json.text_if_any("account", event.account);
  json.text_if_any("blocklist", event.blocklist);
  json.text_if_any("reason", event.reason);
  if (logged.repeats > 1) json.number("repeats", logged.repeats);
  if (logged.is_echo) json.flag("echo", true);
  json.text("server", name_of(event.server));
  json.text_if_any("host", logged.host);
  json.text("file", path);
  json.number("line", logged.line_number);
  return json.line();
}

}  // namespace kleene::cli::ksift
