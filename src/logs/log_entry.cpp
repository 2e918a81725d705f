#include "logs/log_entry.h"

#include <cassert>

#include "base/hash.h"
#include "logs/fields.h"
#include "logs/servers.h"

namespace kleene::logs {
namespace {

using Effect = LogEntry::Effect;

std::uint32_t name_hash(std::string_view name) {
  return name.empty() ? 0 : static_cast<std::uint32_t>(hash_bytes(name.data(), name.size()));
}

// Of the INSTANCE in INSTANCE/DAEMON. Nearly every log has only the usual one.
std::uint32_t instance_hash(std::string_view program) {
  return program.starts_with("postfix/") ? 1 : name_hash(text_before(program, "/"));
}

Effect postfix_effect(const Event& event) {
  switch (event.kind) {
    case Event::Kind::notice: return Effect::mentions;
    case Event::Kind::opened: return Effect::starts;
    case Event::Kind::named: return event.message_id == "<>" ? Effect::continues : Effect::names_message;
    case Event::Kind::activated: return Effect::activates;
    case Event::Kind::deferred: return Effect::defers;
    case Event::Kind::removed: return Effect::ends;
    // A refused message expects no recipients: it is never queued, so `removed` may never come.
    case Event::Kind::refused: return event.is_last ? Effect::expects : Effect::refuses_command;
    default: return event.is_last ? Effect::expects : Effect::continues;
  }
}

Effect sendmail_effect(const Event& event) {
  switch (event.kind) {
    case Event::Kind::received: return Effect::expects;
    case Event::Kind::delivered:
    case Event::Kind::bounced: return Effect::delivers;
    case Event::Kind::refused: return event.is_summary ? Effect::delivers : Effect::continues;
    case Event::Kind::deferred: return Effect::defers;
    case Event::Kind::removed: return Effect::ends;
    default: return Effect::continues;
  }
}

void describe_event(const Envelope& envelope, Server server, LogEntry& entry) {
  const Event event = read_event(envelope);
  entry.key = event.queue_id;
  entry.link = event.link;
  entry.host = name_hash(envelope.host);
  if (event.message_id.size() > 2) entry.message_id = hash_bytes(event.message_id.data(), event.message_id.size());
  if (event.kind == Event::Kind::blocked || event.kind == Event::Kind::scanned) {
    if (event.server != Server::exim) entry.effect = Effect::scans;
    if (event.server != Server::exim || server == Server::exim) return;
  }
  // A line with no envelope may have a queue id and nothing else that tells whose it is.
  const bool is_own = event.server == server || (envelope.server == Server::unnamed && server != Server::exim &&
                                                 event.server != Server::exim && event.kind <= Event::Kind::routine);
  if (!is_own) {
    entry = {.key = entry.key, .host = entry.host, .effect = Effect::mentions};
  } else if (server == Server::postfix) {
    entry.effect = postfix_effect(event);
    if (entry.effect == Effect::refuses_command) entry.client = name_hash(event.client);
    if (entry.effect != Effect::mentions) entry.instance = instance_hash(envelope.program);
  } else if (server == Server::sendmail) {
    entry.effect = sendmail_effect(event);
    entry.recipients = event.recipients;
  } else if (event.kind == Event::Kind::removed || event.is_last) {
    entry.effect = Effect::ends;
  }
}

}  // namespace

// Flattened, as open_envelope is.
[[gnu::flatten]] LogEntry read_log_entry(std::string_view line, Server server, DecodedTexts& decoded) {
  assert(server == Server::postfix || server == Server::exim || server == Server::sendmail);
  Envelope envelope = open_envelope(line, decoded);
  // A transport of Postfix may log under any name with a slash.
  const bool may_be_postfix = envelope.server == Server::foreign && envelope.program.find('/', 1) != line.npos &&
                              !envelope.program.starts_with('/');
  if (may_be_postfix) envelope.server = Server::postfix;
  std::string_view message = envelope.server == Server::postfix ? envelope.message : std::string_view();
  LogEntry entry;
  if (ascii::take_prefix(message, "disconnect from ")) {
    entry.host = name_hash(envelope.host);
    entry.client = name_hash(text_before(text_after(message, "["), "]"));
    entry.effect = Effect::disconnects;
  } else if (!message.starts_with("connect from ") && !message.starts_with("NOQUEUE: ")) {
    // Those two are most of the lines without a key, and a refusal takes the longest to read.
    describe_event(envelope, server, entry);
  }
  return entry;
}

}  // namespace kleene::logs
