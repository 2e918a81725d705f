// Postfix's messages. A peer is NAME[ADDRESS], perhaps with :PORT; the name has passed Postfix's check of host names.

#include <cstddef>
#include <string_view>

#include "base/ascii.h"
#include "logs/fields.h"
#include "logs/refusal.h"
#include "logs/servers.h"

namespace kleene::logs {
namespace postfix {
namespace {

using Kind = Event::Kind;
using ascii::take_prefix;

// Takes a peer, and gives its address.
std::string_view take_peer(std::string_view& text) {
  std::string_view rest = text;
  take_while(rest, [](char byte) { return byte != '[' && byte != ' ' && byte != ':' && byte != ','; });
  text = rest;
  if (!take_prefix(rest, "[")) return {};
  const std::string_view address = take_while(rest, [](char byte) { return byte != ']' && byte != ' '; });
  if (!take_prefix(rest, "]")) return {};
  if (has_shape(rest, ":9") && take_prefix(rest, ":")) take_number(rest);
  text = rest;
  return address;
}

// "from=<a> to=<b> proto=ESMTP helo=<c>", of which any may be missing. Gives what follows the addresses.
std::string_view read_addresses(std::string_view text, Event& event) {
  if (take_prefix(text, "from=<")) event.set_sender(take_until_unquoted(text, ">"));
  take_prefix(text, ",");
  if (take_prefix(text, " to=<")) event.recipient = take_until_unquoted(text, ">");
  return text;
}

// The size of the start of `text` that spells `wanted`, if quotes and backslashes are passed over; npos if none does.
std::size_t size_spelling(std::string_view text, std::string_view wanted) {
  const auto is_quoting = [](char byte) { return byte == '"' || byte == '\\'; };
  std::size_t at = 0;
  for (const char byte : wanted) {
    if (is_quoting(byte)) continue;
    while (at < text.size() && is_quoting(text[at])) ++at;
    if (at == text.size() || text[at++] != byte) return std::string_view::npos;
  }
  return at;
}

// Takes the "<SUBJECT>: " that starts many replies. It is an address without its quotes, so it may hold ">: " and a
// whole reply of the client's making. The true subject is the one that the line's end repeats.
std::string_view take_subject(std::string_view& text) {
  constexpr int most_tried = 8;
  if (take_prefix(text, ": ") || !text.starts_with('<')) return {};
  std::size_t end = text.find(">: ");
  if (end == std::string_view::npos) return {};
  std::size_t candidate = end;
  for (int tried = 0; tried < most_tried; ++tried) {
    candidate = text.find(">: ", candidate + 1);
    if (candidate == std::string_view::npos) break;
    const std::string_view subject = text.substr(1, candidate - 1);
    for (const std::string_view label : {" from=<", " to=<"}) {
      const std::string_view echo = text_after(text.substr(candidate), label);
      const std::size_t size = size_spelling(echo, subject);
      if (size != std::string_view::npos && echo.substr(size).starts_with('>')) end = candidate;
    }
  }
  const std::string_view subject = text.substr(1, end - 1);
  text.remove_prefix(end + 3);
  // With more candidates than were tried, the reply is not known.
  if (candidate != std::string_view::npos) text = {};
  return subject;
}

// The kind of abuse that a refusal stands for because of whom it refuses. Takes those words off the reply.
Abuse take_refused_party(std::string_view& reply) {
  if (take_prefix(reply, "Helo command rejected: ")) return Abuse::forged_helo;
  if (take_prefix(reply, "Sender address rejected: ")) return Abuse::rejected_sender;
  if (take_prefix(reply, "Client host rejected: ") || take_prefix(reply, "Unverified Client host rejected: ")) {
    return Abuse::rejected_client;
  }
  return Abuse::policy;
}

// Postfix cuts a reply at 510 bytes. If the addresses after it are as long, it may have been cut within its subject.
bool may_be_cut_in_subject(std::string_view reply_and_addresses) {
  constexpr std::size_t longest_reply = 510;
  return reply_and_addresses.size() >= 2 * longest_reply &&
         reply_and_addresses.substr(longest_reply).starts_with("; from=<");
}

// STAGE from PEER: CODES <SUBJECT>: REPLY; ADDRESSES
void read_smtp_refusal(std::string_view text, Event& event) {
  const std::string_view stage = take_while(text, [](char byte) { return byte != ' ' && byte != ':'; });
  const bool is_content = stage == "END-OF-MESSAGE";
  if (take_prefix(text, " from ")) event.client = take_peer(text);
  take_prefix(text, ": ");
  Refusal refusal = Refusal::from_reply(text);
  if (refusal.text.starts_with('<') && may_be_cut_in_subject(text)) return event.doubt_all();
  take_subject(refusal.text);
  const std::size_t end = find_unquoted(refusal.text, "; from=<");
  if (end != std::string_view::npos) read_addresses(refusal.text.substr(end + 2), event);
  const std::string_view reply = text_before(refusal.text.substr(0, end), "; proto=");

  refusal.text = reply;
  const Abuse party = take_refused_party(refusal.text);
  // These have no code: postscreen is full, or a proxy filter gave no answer.
  if (reply.ends_with(" ports busy") || (reply.empty() && is_content)) refusal.is_temporary = true;
  const Abuse usual = party != Abuse::policy ? party : is_content ? Abuse::spam : Abuse::policy;
  judge_refusal(refusal, stage == "VRFY" ? Abuse::harvesting : usual, event);
  const bool names_own_kind = event.abuse == Abuse::none || event.abuse == Abuse::blocklist ||
                              event.abuse == Abuse::rate_limit || event.abuse == Abuse::virus;
  if (party != Abuse::policy && !names_own_kind) event.abuse = party;
  event.reason = reply;
  event.is_last = is_content;
}

// header TEXT from PEER; ADDRESSES: REPLY, where TEXT is the sender's and may look like all that follows it.
void read_content_refusal(std::string_view text, Event& event) {
  event.abuse = Abuse::spam;
  event.is_last = true;
  constexpr std::string_view marker = "; from=<";
  if (occurs_twice(text, marker)) {
    // The header, an address or a reply that repeats the header has the second. The queue id still tells the client.
    if (ascii::contains(text, ": 4.")) event.abuse = Abuse::none;
    return event.doubt_client();
  }
  const std::size_t end = text.find(marker);
  if (end == std::string_view::npos) return;
  const std::string_view tail = text.substr(end + 2);
  if (const std::size_t from = text.substr(0, end).rfind(" from "); from != std::string_view::npos) {
    std::string_view peer = text.substr(from + 6, end - from - 6);
    event.client = take_peer(peer);
  }
  std::string_view rest = read_addresses(tail, event);
  if (const std::size_t helo = rest.find(" helo=<"); helo != std::string_view::npos) {
    rest = text_after(rest.substr(helo), ">");
  }
  const Refusal refusal = Refusal::from_reply(text_after(rest, ": "));
  judge_refusal(refusal, Abuse::spam, event);
  if (event.abuse != Abuse::none && event.abuse != Abuse::virus) event.abuse = Abuse::spam;
}

// What smtpd, postscreen, cleanup or a milter does about a command or a piece of the message.
bool read_action(std::string_view text, Event& event) {
  if (!take_prefix(text, "milter-")) take_prefix(text, "proxy-");
  if (take_prefix(text, "reject: ")) {
    event.kind = Kind::refused;
  } else if (take_prefix(text, "discard: ")) {
    event.kind = Kind::discarded;
  } else {
    return false;
  }
  if (starts_with_any(text, {"header ", "body ", "mime-error "})) {
    read_content_refusal(text, event);
  } else {
    read_smtp_refusal(text, event);
  }
  return true;
}

// to=<A>, orig_to=<B>, relay=R, ..., status=STATUS (REPLY)
void read_delivery(std::string_view text, Event& event) {
  event.recipient = take_until_unquoted(text, ">, ");
  if (take_prefix(text, "orig_to=<")) take_until_unquoted(text, ">, ");
  std::string_view status = text_after(text, "status=");
  if (status.empty()) return;
  const std::string_view word = ascii::take_word(status);
  if (status.starts_with('(') && status.ends_with(')')) status = status.substr(1, status.size() - 2);
  if (word != "sent") {
    // The others answer a probe of an address.
    event.kind = word == "deferred" ? Kind::deferred : word == "bounced" ? Kind::bounced : Kind::routine;
    event.reason = status;
    return;
  }
  event.kind = take_prefix(status, "forwarded as ") ? Kind::forwarded : Kind::delivered;
  event.link = leading_id(event.kind == Kind::forwarded ? status : text_after(status, "queued as "));
}

// from=<A>, size=1, nrcpt=1 (queue active)
void read_queue_manager(std::string_view text, Event& event) {
  const bool is_expired = text.ends_with("expired, returned to sender");
  if (!is_expired && !text.ends_with("(queue active)")) return;
  event.kind = is_expired ? Kind::expired : Kind::activated;
  event.set_sender(text.substr(0, text.rfind('>')));
  std::string_view count = text_after(text.substr(event.sender.size()), "nrcpt=");
  event.recipients = static_cast<std::uint32_t>(take_number(count));
}

// client=PEER, sasl_method=M, sasl_username=U, sasl_sender=S, or after a filter, client=PEER, orig_queue_id=ID.
void read_client(std::string_view text, Event& event) {
  event.kind = Kind::opened;
  event.client = take_peer(text);
  if (take_prefix(text, ", orig_queue_id=")) event.link = leading_id(text);
  if (text.starts_with(", sasl_")) event.account = text_before(text_after(text, ", sasl_username="), ", ");
}

bool read_queued(std::string_view text, Event& event) {
  if (take_prefix(text, "to=<")) {
    read_delivery(text, event);
  } else if (take_prefix(text, "from=<")) {
    read_queue_manager(text, event);
  } else if (take_prefix(text, "client=")) {
    read_client(text, event);
  } else if (take_prefix(text, "message-id=")) {
    event.kind = Kind::named;
    event.message_id = text;
  } else if (text == "removed" || text.starts_with("removed (")) {
    event.kind = Kind::removed;
  } else if (text.starts_with("info: ")) {  // a header, which some servers log for each message
    event.kind = Kind::routine;
  } else if (text.starts_with("uid=")) {
    event.kind = Kind::opened;
    event.link = leading_id(text_after(text.substr(text.rfind('>') + 1), "orig_id="));
  } else {
    return false;
  }
  return true;
}

void note_offence(Abuse abuse, std::string_view peer, Event& event) {
  event.set(Kind::offence, abuse);
  event.client = take_peer(peer);
}

void read_warning(std::string_view text, Event& event) {
  event.kind = Kind::notice;
  event.queue_id = take_queue_id(text);
  if (take_prefix(text, "non-SMTP command from ")) return note_offence(Abuse::protocol_abuse, text, event);
  for (const std::string_view limit : {"Connection rate", "Connection concurrency", "Message delivery request rate",
                                       "Recipient address rate", "New TLS session rate", "AUTH command rate"}) {
    if (text.starts_with(limit) && text.substr(limit.size()).starts_with(" limit exceeded: ")) {
      return note_offence(Abuse::rate_limit, text_after(text, " from "), event);
    }
  }
  const std::string_view client = take_peer(text);
  if (!take_prefix(text, ": SASL ")) return;
  ascii::take_word(text);  // the mechanism
  if (!take_prefix(text, "authentication failed")) return;
  take_prefix(text, ": ");
  if (starts_with_any(text, {"Connection lost to authentication server", "Temporary authentication failure",
                             "Invalid authentication mechanism", "no mechanism available"})) {
    return;
  }
  event.set(Kind::offence, Abuse::failed_login);
  event.client = client;
  event.account = text_after(text, ", sasl_username=");
}

// "WHAT after COMMAND from PEER", and postscreen's verdicts.
bool read_session_end(std::string_view text, Event& event) {
  Abuse abuse = Abuse::none;
  if (take_prefix(text, "lost connection after ") || take_prefix(text, "timeout after ")) {
    if (text.starts_with("AUTH from ")) abuse = Abuse::failed_login;
  } else if (take_prefix(text, "too many errors after ")) {
    const bool guesses = text.starts_with("RCPT ") || text.starts_with("VRFY ");
    abuse = guesses ? Abuse::harvesting : text.starts_with("AUTH ") ? Abuse::failed_login : Abuse::protocol_abuse;
  } else if (starts_with_any(text, {"improper command pipelining after ", "PREGREET ", "COMMAND ", "NON-SMTP COMMAND ",
                                    "BARE NEWLINE ", "bare <LF> received after ", "DATA without valid RCPT ",
                                    "BDAT without valid RCPT "})) {
    abuse = Abuse::protocol_abuse;
  } else if (take_prefix(text, "DNSBL rank ")) {
    note_offence(Abuse::blocklist, text_after(text, " for "), event);
    return true;
  } else if (take_prefix(text, "BLACKLISTED ") || take_prefix(text, "DENYLISTED ")) {
    note_offence(Abuse::rejected_client, text, event);
    return true;
  } else {
    return false;
  }
  event.kind = Kind::routine;
  if (abuse != Abuse::none) note_offence(abuse, text_after(text, " from "), event);
  return true;
}

bool is_routine(std::string_view text) {
  // clang-format off
  return starts_with_any(text, {
      "info: ", "warning: ", "warn: ", "hold: ", "milter-", "proxy-accept: ", "reject_warning: ", "filter: ",
      "redirect: ", "prepend: ", "replace: ", "strip: ", "permit: ", "resent-message-id=", "host ",
      "sender non-delivery ", "sender delay ", "sender delivery ", "postmaster ", "lost connection with ",
      "conversation with ", "enabling PIX ", "Cannot start TLS", "skipped, still being ", "requeued",
      "released from hold", "placed on hold", "statistics: ", "connect to ", "Anonymous TLS ", "Untrusted TLS ",
      "Trusted TLS ", "Verified TLS ", "setting up TLS ", "SSL_accept error ", "SSL_connect error ", "CONNECT ",
      "DISCONNECT ", "PASS ", "HANGUP ", "WHITELIST", "ALLOWLIST", "addr ", "cache ", "daemon started", "reload ",
      "terminating on ", "starting the Postfix ", "stopping the Postfix ", "refreshing the Postfix ", "Deleted: ",
      "Requeued: ", "Placed on hold: ", "Released from hold: ", "table ", "fatal: ", "error: ", "panic: ",
      "discarding EHLO ", "certificate verification ",
  });
  // clang-format on
}

}  // namespace
}  // namespace postfix

// Flattened, as open_envelope is.
[[gnu::flatten]] void read_postfix(std::string_view message, Event& event) {
  using namespace postfix;
  if (message.starts_with("connect from ") || message.starts_with("disconnect from ")) {
    event.kind = Event::Kind::routine;
    return;
  }
  if (ascii::take_prefix(message, "warning: ")) return read_warning(message, event);
  event.queue_id = take_queue_id(message);
  if (!event.queue_id.empty() && read_queued(message, event)) return;
  const bool has_id = !event.queue_id.empty() || ascii::take_prefix(message, "NOQUEUE: ");
  const bool may_act = has_id || message.starts_with("proxy-reject: ");
  if ((may_act && read_action(message, event)) || read_session_end(message, event)) return;
  if (postfix::is_routine(message)) event.kind = Event::Kind::routine;
}

}  // namespace kleene::logs
