#include "logs/servers.h"

#include <array>
#include <utility>

#include "logs/fields.h"

namespace kleene::logs {
namespace {

// A message with no envelope, as `journalctl -o cat` prints it, or as Exim, Dovecot and rspamd write their own files.
// The readers go in the order of how distinctive their formats are.
Event read_unnamed(std::string_view message) {
  using Reader = void (*)(std::string_view, Event&);
  constexpr std::array<std::pair<Server, Reader>, 6> readers{{{Server::amavis, read_amavis},
                                                              {Server::rspamd, read_rspamd},
                                                              {Server::dovecot, read_dovecot},
                                                              {Server::postfix, read_postfix},
                                                              {Server::sendmail, read_sendmail},
                                                              {Server::exim, read_exim}}};
  for (const auto& [server, read] : readers) {
    Event event{.server = server};
    read(message, event);
    if (event.kind != Event::Kind::unknown) return event;
  }
  return {.queue_id = take_queue_id(message)};
}

}  // namespace

// Not inlined, since read_log_entry is flattened.
[[gnu::noinline]] Event read_event(const Envelope& envelope) {
  std::string_view message = envelope.message;
  Event event{.server = envelope.server};
  switch (envelope.server) {
    case Server::unnamed: event = read_unnamed(message); break;
    case Server::postfix: read_postfix(message, event); break;
    case Server::exim: read_exim(message, event); break;
    case Server::sendmail: read_sendmail(message, event); break;
    case Server::dovecot: read_dovecot(message, event); break;
    case Server::amavis: read_amavis(message, event); break;
    case Server::rspamd: read_rspamd(message, event); break;
    case Server::spamd: read_spamd(message, event); break;
    case Server::helper: event.kind = Event::Kind::routine; [[fallthrough]];
    case Server::foreign: event.queue_id = take_queue_id(message); break;
  }
  return event;
}

}  // namespace kleene::logs
