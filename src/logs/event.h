// What one line of a mail log says: a message came, went or was refused; a filter gave a verdict; a client misbehaved.
// Reading needs no state, so lines are read on any core.
//
// A line mixes the server's words with the client's: a HELO, an address, a Subject, a login name. So each server's
// reader walks a message from its start, by the server's own format, and steps over the client's text instead of
// searching through it. Where that text makes a line ambiguous, the fields in doubt are left empty: see readings.h.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "logs/envelope.h"

namespace kleene::logs {

enum class Abuse : std::uint8_t {
  none,
  relay_attempt,
  failed_login,
  blocklist,
  harvesting,
  forged_helo,
  protocol_abuse,
  spam,
  virus,
  rejected_sender,
  rejected_client,
  rate_limit,
  policy,
};

struct AbuseText {
  std::string_view name;
  std::string_view meaning;
};

// By Abuse.
inline constexpr std::array<AbuseText, 13> abuse_texts{{
    {"", ""},
    {"relay-attempt", "mail for a domain that the server does not handle"},
    {"failed-login", "a wrong name or password, or AUTH where it is not offered"},
    {"blocklist", "a client or a domain that a blocklist names"},
    {"harvesting", "guessing at addresses"},
    {"forged-helo", "a greeting that is malformed, or names someone else"},
    {"protocol-abuse", "a client that does not wait its turn, or does not speak SMTP"},
    {"spam", "a filter, a milter or a check of the content found spam"},
    {"virus", "a scanner found a virus"},
    {"rejected-sender", "a sender that does not exist, fails SPF or is barred"},
    {"rejected-client", "a client that has no name in the DNS, or is barred"},
    {"rate-limit", "too many connections, messages or recipients"},
    {"policy", "any other lasting refusal that is not for size, quota or a fault of the server"},
}};

// Every line that tells of abuse has one of these, so a search for abuse reads no others. A reader that learns a new
// message must add its clue. None has a character that JSON may escape; the last two are for messages that journald
// spells as numbers.
inline constexpr auto abuse_clues = std::to_array<std::string_view>({"reject",
                                                                     "discard",
                                                                     "refused",
                                                                     "dropped",
                                                                     "blackhole",
                                                                     "authentication fail",
                                                                     "authenticator failed",
                                                                     "AUTH failure",
                                                                     "after AUTH",
                                                                     "too many ",
                                                                     "limit exceeded",
                                                                     "IP exceeded",
                                                                     "pipelining after",
                                                                     "non-SMTP command",
                                                                     "PREGREET ",
                                                                     "COMMAND ",
                                                                     "BARE NEWLINE",
                                                                     " received after ",
                                                                     "without valid RCPT",
                                                                     "DNSBL rank",
                                                                     "LISTED ",
                                                                     "verify fail",
                                                                     "VRFY failed",
                                                                     "SMTP protocol ",
                                                                     "closed by DROP",
                                                                     "no MAIL in",
                                                                     "SA: Action",
                                                                     "message as spam",
                                                                     "SMTP attack",
                                                                     "RCPT flood",
                                                                     "did not issue",
                                                                     "... ",
                                                                     "auth failed",
                                                                     "tried to use",
                                                                     "pam_authenticate",
                                                                     "nknown user",
                                                                     "assword mismatch",
                                                                     "nvalid credentials",
                                                                     "Blocked ",
                                                                     "Passed SPAM",
                                                                     "Passed INFECTED",
                                                                     "(default: ",
                                                                     "identified spam",
                                                                     "result: Y ",
                                                                     "\"MESSAGE\":[",
                                                                     "\"MESSAGE\": ["});

constexpr std::string_view name_of(Abuse abuse) { return abuse_texts[static_cast<std::size_t>(abuse)].name; }

struct Event {
  enum class Kind : std::uint8_t {
    unknown,  // the line was not understood
    routine,  // understood, and of no account: a connection, a TLS handshake, statistics
    notice,   // a warning about a message, which may come after its end
    // Postfix logs an arrival in three steps. The last is logged again each time that delivery is tried.
    opened,
    named,
    activated,
    received,  // Exim and sendmail do it in one
    // What became of some recipients.
    delivered,
    forwarded,  // handed to another message in the same queue, as by an alias
    deferred,
    bounced,
    expired,  // all those that were left
    // What the server or a filter made of a client or a message.
    refused,
    discarded,
    blocked,  // by a filter that the server had handed the message to
    scanned,  // a filter let it pass, though perhaps marked as spam
    offence,  // abuse that is no refusal of mail, such as a failed login
    removed,
  };

  Kind kind = Kind::unknown;
  Abuse abuse = Abuse::none;
  Server server = Server::unnamed;
  bool is_last = false;          // the message is over, and no `removed` need follow
  bool is_summary = false;       // it may say again what its program's line before has said
  bool is_ambiguous = false;     // the client's text lets the line be read in more than one way
  bool has_sender = false;       // an empty sender is that of a bounce
  std::uint32_t recipients = 1;  // how many the line is about

  std::string_view queue_id{};
  std::string_view link{};    // the queue id of the same message before or after a hand-off
  std::string_view client{};  // the address of the peer that the server saw, as it is written
  std::string_view blocklist{};
  std::string_view reason{};  // of a refusal or a verdict

  // The client chose these.
  std::string_view message_id{};  // with its angle brackets
  std::string_view sender{};
  std::string_view recipient{};
  std::string_view account{};  // that logged in, or failed to

  void set_sender(std::string_view address) {
    sender = address;
    has_sender = true;
  }
  void set(Kind new_kind, Abuse new_abuse) {
    kind = new_kind;
    abuse = new_abuse;
  }
  // It is not known whom the line is about.
  void doubt_client() {
    is_ambiguous = true;
    has_sender = false;
    client = blocklist = reason = sender = recipient = account = {};
  }
  // Nor whether it tells of abuse.
  void doubt_all() {
    doubt_client();
    abuse = Abuse::none;
  }
};

std::string_view name_of(Server server);
std::string_view name_of(Event::Kind kind);

}  // namespace kleene::logs
