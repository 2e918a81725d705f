"""Messages in the formats of the mail servers, each with its program, its kind of abuse and its client, and the
envelopes that they may come in. The labels are model-labelled, from the servers' sources and manuals."""

import json

CLIENT = "192.0.2.5"
FORGED = "198.51.100.99"  # what a sender would like us to take for the client
TAIL = "from=<s@example.net> to=<b@example.org> proto=ESMTP helo=<s>"
REJECT = f"NOQUEUE: reject: RCPT from unknown[{CLIENT}]: "
PEER = f"H=([{FORGED}]) [{CLIENT}]:4000 I=[203.0.113.1]:25"
EXIM_ID = "1tAbCd-000123-4X"
RULESET = f"623902aB005101: ruleset=check_rcpt, arg1=<b@x>, relay=h.example [{CLIENT}] (may be forged), reject="
RSPAMD = "<73b3a9>; task; rspamd_task_write_log: id: <m@x>, qid: <5CD34E0042>, " + f"ip: {CLIENT}, from: <s@x>, "


def cases(program, *rows):
    """A row is (kind, message), or (kind, message, client) if the line does not give CLIENT."""
    return [(program, row[1], row[0], row[2] if len(row) > 2 else CLIENT) for row in rows]


ABUSE = cases(
    "postfix/smtpd",
    ("relay-attempt", REJECT + f"454 4.7.1 <b@example.com>: Relay access denied; {TAIL}"),
    ("harvesting", REJECT + f"550 5.1.1 <b@example.org>: Recipient address rejected: User unknown; {TAIL}"),
    ("blocklist", REJECT + f"554 5.7.1 Service unavailable; Client host [{CLIENT}] blocked using bl.example; {TAIL}"),
    ("forged-helo", REJECT + f"450 4.7.1 <s>: Helo command rejected: Host not found; {TAIL}"),
    ("rejected-sender", REJECT + f"450 4.1.8 <s@example.net>: Sender address rejected: Domain not found; {TAIL}"),
    ("rejected-sender", REJECT + f"550 5.1.0 <s@example.net>: Sender address rejected: User unknown; {TAIL}"),
    ("rejected-client", REJECT + f"450 4.7.25 Client host rejected: cannot find your hostname, [{FORGED}]; "
                                 "from=<s@example.net>"),
    ("policy", REJECT + f"554 5.7.1 <b@example.org>: Recipient address rejected: Access denied; {TAIL}"),
    ("blocklist", REJECT + f"554 5.7.1 Service unavailable; Helo command [greylist] blocked using bl.example; {TAIL}"),
    ("rejected-sender", REJECT + f"550 5.7.1 <b@x>: Recipient address rejected: SPF fail for quota.example; {TAIL}"),
    ("protocol-abuse", f"bare <LF> received after DATA (0 bytes) from h[{CLIENT}]"),
    ("failed-login", f"warning: h[{CLIENT}]:4000: SASL LOGIN authentication failed: x, sasl_username=a[{FORGED}]"),
    ("failed-login", f"lost connection after AUTH from unknown[{CLIENT}]"),
    ("harvesting", f"too many errors after RCPT from unknown[{CLIENT}]"),
    ("protocol-abuse", f"too many errors after DATA (0 bytes) from unknown[{CLIENT}]"),
    ("protocol-abuse", f"improper command pipelining after EHLO from unknown[{CLIENT}]: x from y[{FORGED}]"),
    ("protocol-abuse", "warning: non-SMTP command from unknown[2001:db8::5]: GET / HTTP/1.1", "2001:db8::5"),
    ("spam", f"proxy-reject: END-OF-MESSAGE: 554 5.7.0 Reject, id=00003-01 - spam; {TAIL}", None),
    ("rate-limit", f"warning: Connection rate limit exceeded: 31 from h[{CLIENT}] for service smtp"),
) + cases(
    "postfix/postscreen",
    ("blocklist", f"DNSBL rank 3 for [{CLIENT}]:4000"),
    ("protocol-abuse", f"PREGREET 11 after 0.1 from [{CLIENT}]:4000: EHLO [{FORGED}]"),
    ("protocol-abuse", f"COMMAND COUNT LIMIT from [{CLIENT}]:4000 after RCPT"),
    ("protocol-abuse", f"BARE NEWLINE from [{CLIENT}]:4000 after x"),
    ("rejected-client", f"DENYLISTED [{CLIENT}]:4000"),
    ("rate-limit", f"NOQUEUE: reject: CONNECT from [{CLIENT}]:4000: too many connections"),
) + cases(
    "postfix/cleanup",
    ("spam", f"5CD34E0041: milter-reject: END-OF-MESSAGE from s.example.net[{CLIENT}]: 5.7.1 Spam message rejected; "
             "from=<s@example.net> to=<b@example.org>"),
    ("virus", f"5CD34E0043: milter-reject: END-OF-MESSAGE from s[{CLIENT}]: 5.7.1 Virus found: Eicar; {TAIL}"),
    ("spam", f"5CD34E0044: milter-discard: END-OF-MESSAGE from s[{CLIENT}]: milter triggers DISCARD action; {TAIL}"),
    ("spam", f"5CD34E0045: reject: header Subject: virus from x[{FORGED}]; from=<a> from s[{CLIENT}]; "
             f"{TAIL}: 5.7.1 No", None),
    ("spam", f"5CD34E0047: reject: header Subject: x from x[{FORGED}]; from=<a> from s[{CLIENT}]; "
             f"{TAIL}: 5.7.1 Bad subject: x from x[{FORGED}]; from=<a>", None),
    ("spam", f'5CD34E0046: discard: body x from s[{CLIENT}]; from=<"a from x[{FORGED}]; from=<"@x> proto=SMTP', None),
) + cases(
    "exim",
    ("relay-attempt", f"{PEER} F=<s@example.net> rejected RCPT <b@example.com>: relay not permitted"),
    ("harvesting", f"H=([{FORGED}]) [{CLIENT}] F=<s@example.net> rejected RCPT <x@example.org>: Unrouteable address"),
    ("harvesting", f"H=(a) [{FORGED}]) [{CLIENT}] F=<s@example.net> rejected RCPT <x@x>: Unknown user"),
    ("policy", f"H=(a) [{FORGED}] rejected RCPT <b>: Unknown user) [{CLIENT}] rejected RCPT <x@x>: No", None),
    ("blocklist", f'{PEER} F=<s@x> rejected RCPT <b@x>: "quota.example (s) [{CLIENT}] is in an RBL: https://x"'),
    ("spam", f'1tAbCd-000123-8X {PEER} Warning: "SpamAssassin as b detected message as spam (12.0)"'),
    ("failed-login", f"login authenticator failed for (x) [{FORGED}]: 535 x) [{CLIENT}]: 535 Incorrect", None),
    ("blocklist", f"{PEER} F=<s@x> rejected RCPT <b@x>: rejected because {CLIENT} is in a black list at bl.example"),
    ("spam", f"{EXIM_ID} H=(s) [{CLIENT}] F=<s@example.net> rejected after DATA: "
             "This message scored 14.2 spam points."),
    ("virus", f"1tAbCd-000123-5X {PEER} F=<s@x> rejected after DATA: This message contains a virus (Eicar)."),
    ("spam", f"1tAbCd-000123-6X F=s@x {PEER} P=esmtp rejected by local_scan(): Rejected"),
    ("spam", "1tAbCd-000123-7X => blackhole (DATA ACL discarded recipients): spam", None),
    ("rejected-sender", f"{PEER} sender verify fail for <s@example.net>: Unrouteable address"),
    ("rejected-client", f"SMTP connection from (x) [{CLIENT}] closed by DROP in ACL"),
    ("rejected-client", f"refused connection from [{CLIENT}] (host_reject_connection)"),
    ("rate-limit", f"{PEER} F=<s@x> temporarily rejected RCPT <b@x>: Sender rate exceeds 100 messages per hour"),
    ("forged-helo", f"rejected EHLO from [{CLIENT}]: syntactically invalid argument(s): [{FORGED}]"),
    ("failed-login", f"login authenticator failed for (x) [{CLIENT}]: 535 Incorrect authentication data "
                     f"(set_id=a) [{FORGED}]: 535 Incorrect authentication data (set_id=b)", None),
    ("failed-login", f"[1\\2] login authenticator failed for (x) [{CLIENT}]: 535 Incorrect authentication data"),
    ("rejected-client", f"SMTP connection Ci=7 from (x) [{CLIENT}] closed by DROP in ACL"),
    ("failed-login", f"plain authenticator failed for {PEER}: 535 Incorrect authentication data"),
    ("failed-login", f'SMTP protocol error in "AUTH x" H=[{FORGED}]" {PEER} AUTH command used when not advertised'),
    ("protocol-abuse", f'SMTP protocol synchronization error (x): rejected connection from {PEER} input="x"'),
    ("protocol-abuse", f"SMTP call from [{CLIENT}] dropped: too many unrecognized commands"),
    ("protocol-abuse", f"no MAIL in SMTP connection from h.example (x) [{CLIENT}] D=2s"),
    ("forged-helo", f'rejected "EHLO a" from (a) [{CLIENT}]'),
    ("rate-limit", f"rejected MAIL command {PEER}: too many messages in one connection"),
    ("rate-limit", f"too many recipients: message rejected: sender=<s@x> {PEER}"),
    ("harvesting", f"VRFY failed for root H=(x) [{CLIENT}]"),
) + cases(
    "sm-mta",
    ("relay-attempt", RULESET + "550 5.7.1 <b@x>... Relaying denied. Proper authentication required."),
    ("blocklist", RULESET + f"550 5.7.1 <b@x>... Rejected: {CLIENT} listed at bl.example"),
    ("rejected-sender", RULESET + "451 4.1.8 Domain of sender address s@x does not resolve"),
    ("policy", f"623902aB005111: ruleset=check_rcpt, arg1=<b(, relay=[{FORGED}], reject=550 x)@x>, "
               f"relay=[{CLIENT}], reject=550 5.7.1 Relaying denied", None),
    ("rate-limit", f"ruleset=check_relay, arg1=h, arg2={CLIENT}, relay=h [{CLIENT}], reject=421 4.3.2 Connection rate "
                   "limit exceeded."),
    ("failed-login", "623902aB005102: AUTH failure (LOGIN): authentication failure (-13) SASL(-13): x, "
                     f"user=a, relay=[{FORGED}], relay=[{CLIENT}]"),
    ("failed-login", "623902aB005103: h [IPv6:2001:DB8::5]: possible SMTP attack: command=AUTH, count=5",
     "2001:db8::5"),
    ("harvesting", f"623902aB005104: [{CLIENT}]: expn root [rejected]"),
    ("harvesting", "623902aB005105: <nobody@example.org>... User unknown", None),
    ("protocol-abuse", f"623902aB005106: rejecting commands from h [{CLIENT}] due to pre-greeting traffic"),
    ("protocol-abuse", f"623902aB005107: [{CLIENT}] did not issue MAIL/EXPN/VRFY/ETRN during connection to MTA"),
    ("spam", "623902aB005108: Milter: data, reject=550 5.7.1 Blocked by SpamAssassin", None),
    ("protocol-abuse", f"623902aB005114: rejecting server EHLO from h [{CLIENT}] due to traffic before response"),
    ("rejected-client", f"623902aB005115: Milter: connect: host=h, addr={CLIENT}, rejecting commands"),
    ("blocklist", f"623902aB005116: Milter: connect: host=h, addr={CLIENT}, reject=554 5.7.1 Listed at bl.example"),
    ("policy", "623902aB005117: Milter: to=<b(, x)@x>, reject=550 5.7.1 Command rejected", None),
) + cases(
    "dovecot",
    ("failed-login", f"imap-login: Disconnected (auth failed, 1 attempts in 2 secs): user=<a>, rip={FORGED}, x>, "
                     f"method=PLAIN, rip={CLIENT}, lip=203.0.113.1, TLS", None),
    ("failed-login", f"pop3-login: Aborted login (tried to use disallowed plaintext auth): rip={CLIENT}, lip=::1"),
    ("failed-login", f"auth-worker(9): conn unix:auth-worker (uid=97): auth-worker<5>: "
                     f"sql(a,{CLIENT},<s>): unknown user"),
    ("failed-login", f"auth: passwd-file(a,{FORGED}): unknown user,{CLIENT}): Password mismatch", None),
    ("failed-login", f"auth(a@x,{CLIENT},sasl:plain)<s>: sql: Password mismatch"),
    ("rate-limit", "imap-login: Maximum number of connections from user+IP exceeded (mail_max_userip_connections=10): "
                   f"user=<a>, method=PLAIN, rip={CLIENT}, lip=203.0.113.1"),
) + cases(
    "amavis",
    # An address alone may be from a Received header.
    ("spam", f"(00003-01) Blocked SPAM, [{FORGED}] <s@example.net> -> <b@example.org>, Queue-ID: 5CD34E0050, "
             "Hits: 12.3", None),
    ("spam", f"(00003-02) Passed SPAMMY {{RelayedTaggedInbound}}, [{CLIENT}]:4000 [{FORGED}] <s@x> -> <b@x>, Hits: 7"),
    ("virus", f"(00003-03) Blocked INFECTED (Eicar) {{DiscardedInbound}}, [{CLIENT}] [{FORGED}] <s@x> -> <b@x>"),
    ("virus", f'(00003-07) Blocked INFECTED (Eicar(1)) {{Discarded}}, [{CLIENT}]:1 <s@x> -> <b@x>, Subject: "(a), b"'),
    ("policy", f"(00003-09) Blocked BANNED (.exe,a (1), b.exe) {{Bounced}}, [{CLIENT}]:1 <s@x> -> <b@x>, Hits: -"),
    ("policy", f"(00003-10) Blocked BANNED (.exe) {{Bounced}}, [{CLIENT}]:1 ESMTP/ESMTP <s@x> -> <b@x>, "
               f'(ESMTP://[{CLIENT}]:1), Message-ID: <m@x>, Subject: "(a), b", From: <s@x>'),
    ("policy", f"(00003-08) Blocked BANNED (a) {{Bounced}}, [{FORGED}]:1 <s@x> -> <b@x>, and so on...", None),
    ("policy", f"(00003-04) Blocked BANNED (a), [{FORGED}]:1 <.exe) {{Bounced}}, [{CLIENT}]:4000 <s@x> -> <b@x>", None),
) + cases(
    "rspamd",
    ("spam", RSPAMD + "(default: T (reject): [16.00/15.00] [BAYES_SPAM(5.10){99%;},URL(1.00){VIRUS(;}]), len: 1"),
    ("virus", RSPAMD + "(default: T (reject): [0.00/15.00] [ARC_NA(0.00){},CLAM_VIRUS(0.00){Eicar;}]), len: 1"),
    ("rate-limit", RSPAMD + "(default: F (soft reject): [0.00/15.00] []), len: 1, rcpts: <b@x>, "
                            'forced: soft reject "Ratelimit "to" exceeded"; score=nan (set by ratelimit)'),
    ("spam", "[notice] #38(rspamd_proxy) " + RSPAMD + "(default: S (reject): [15.00/15.00] [GTUBE(0.00){}]), len: 1"),
) + cases(
    "spamd",
    ("spam", "spamd: identified spam (15.2/5.0) for b:1000 in 0.4 seconds, 2048 bytes.", None),
    ("spam", "spamd: result: Y 15 - BAYES_99 scantime=0.4,raddr=127.0.0.1,mid=<m@x>,autolearn=no", None),
)

LONG = "x>: Relay access denied ".ljust(499, "a")  # an address that fills a reply of Postfix's
# Refusals and faults that are no abuse, and ordinary mail.
INNOCENT = [(program, message) for program, messages in {
    "postfix/smtpd": [
        "warning: desk.example.org[192.0.2.9]: SASL LOGIN authentication failed: "
        "Connection lost to authentication server",
        REJECT + f"450 4.2.0 <b@example.org>: Recipient address rejected: Greylisted, see http://spam.example; {TAIL}",
        REJECT + f"450 4.7.1 <unknown[{CLIENT}]>: Client host rejected: Try again later; {TAIL}",
        REJECT + f"552 5.2.2 <b@example.org>: Recipient address rejected: Mailbox is full; {TAIL}",
        REJECT + f"450 4.7.1 <b@x>: Recipient address rejected: SPF lookup of rate.limit.example timed out; {TAIL}",
        REJECT + f"530 5.7.0 Must issue a STARTTLS command first; {TAIL}",
        f"NOQUEUE: reject: MAIL from h[{CLIENT}]: 452 4.3.1 Insufficient system storage; proto=ESMTP helo=<h>",
        f"NOQUEUE: reject_warning: RCPT from h[{CLIENT}]: 554 5.7.1 <b@x>: Relay access denied; {TAIL}",
        REJECT + f"450 4.2.0 <{LONG}"[:510] + f'; from=<s@x> to=<"{LONG}"@x> proto=ESMTP helo=<s>',
        f"lost connection after DATA (0 bytes) from h[{CLIENT}]", f"5CD34E0060: client=h[{CLIENT}]"],
    "postfix/cleanup": [f"5CD34E0060: milter-reject: END-OF-MESSAGE from h[{CLIENT}]: 4.7.1 Try again later; {TAIL}"],
    "postfix/smtp": ["5CD34E0061: to=<b@x>, relay=h[203.0.113.1]:25, dsn=5.7.1, status=bounced (554 5.7.1 Spam; "
                     "blocked using bl.example)", "5CD34E0061: SASL authentication failed; server h said: 535 no"],
    "exim": ["H=(s) [192.0.2.5] F=<s@example.net> temporarily rejected RCPT <b@example.org>: greylisted by policy",
             f"H=(a) [{FORGED}] rejected RCPT <b>: Unknown user) [{CLIENT}] temporarily rejected RCPT <x@x>: later",
             f'{EXIM_ID} {PEER} Warning: "SpamAssassin as b detected message as NOT spam (0.1)"',
             f"login authenticator failed for (x) [{CLIENT}]: 435 Unable to authenticate at present",
             f"too many recipients: excess temporarily rejected: sender=<s@x> {PEER}",
             f"rejected MAIL FROM:<s@x> {PEER}: message too big: size=99 max=1", f"{EXIM_ID} Completed"],
    "sm-mta": [f'623902aB005112: "x [{FORGED}]: possible SMTP attack: command=AUTH, count=5... Unbalanced \'"\'',
               f"623902aB005113: ruleset=<, arg1=<b@x>, relay=[{FORGED}], reject=550 x... Unbalanced '<'",
               "623902aB005118: Milter: to=<b(, reject=550 5.7.1 spam)@x>, reject=451 4.7.1 Try later",
               f"ruleset=try_tls, arg1=h, relay=[{CLIENT}], reject=550 5.7.1 <b@x>... do not try TLS with h [{CLIENT}]",
               "ruleset=tls_server, arg1=FAIL, relay=h.example, reject=503 5.7.0 authentication failed",
               f"623902aB005119: ruleset=trust_auth, arg1=a@x, relay=[{CLIENT}], reject=550 5.7.1 not authenticated",
               "623902aB005109: Milter: to=<b@x>, reject=451 4.7.1 Greylisting in action"],
    "dovecot": [f"imap-login: Disconnected (no auth attempts in 1 secs): user=<>, rip={CLIENT}, lip=203.0.113.1"],
    "amavis": [f"(00003-05) Passed CLEAN {{RelayedInbound}}, [{CLIENT}]:4000 <s@x> -> <b@x>, Hits: -1"],
    "rspamd": [RSPAMD + "(default: F (greylist): [4.00/15.00] [CLAM_VIRUS_FAIL(0.00){}]), len: 1"],
    "spamd": ["spamd: result: . 0 - NONE scantime=0.4,mid=<m@x>"],
}.items() for message in messages]


def carriers(text):
    """Innocent messages, in each of which a sender has placed that text."""
    address = '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"@example.net'
    greylisted = "Recipient address rejected: Greylisted"
    return [
        ("postfix/cleanup", f"5CD34E0070: info: header Subject: {text} from h[{CLIENT}]; {TAIL}"),
        ("postfix/cleanup", f"5CD34E0070: message-id={text}"),
        ("postfix/qmgr", f"5CD34E0070: from=<{address}>, size=1, nrcpt=1 (queue active)"),
        ("postfix/smtp", f"5CD34E0070: to=<{address}>, relay=h[203.0.113.1]:25, dsn=2.0.0, status=sent (250 {text})"),
        ("postfix/smtpd", f"warning: Illegal address syntax from h[{CLIENT}] in MAIL command: {text}"),
        ("postfix/smtpd", REJECT + f"450 4.2.0 <b@x>: {greylisted}; from=<{address}> to=<b@x> proto=SMTP helo=<s>"),
        ("postfix/smtpd", REJECT + f"450 4.2.0 <x>: {text}@example.net>: {greylisted}; from=<s@x> "
                                   f'to=<"x>: {address[1:]}> proto=SMTP helo=<s>'),
        ("exim", f"{EXIM_ID} <= {address} {PEER} P=esmtp S=1 T={json.dumps(text)}"),
        ("exim", f"{PEER} F=<{address}> temporarily rejected RCPT <{address}>: try later"),
        ("exim", f'SMTP syntax error in "{text}" {PEER} unrecognized command'),
        ("sm-mta", f"623902aB005110: from=<{address}>, size=1, nrcpts=1, msgid=<{text}>, relay=[{CLIENT}]"),
        ("dovecot", f"imap-login: Login: user=<{text}>, method=PLAIN, rip={CLIENT}, lip=203.0.113.1"),
        ("dovecot", f"lmtp(b)<1><s>: msgid=<{text}>: saved mail to INBOX"),
        ("amavis", f"(00003-06) Passed CLEAN, [{CLIENT}]:4000 <{address}> -> <b@x>, Message-ID: <{text}>, Hits: 0"),
        ("rspamd", RSPAMD.replace("m@x", text) + "(default: F (no action): [0.00/15.00] [ARC_NA(0.00){}]), len: 1"),
        ("spamd", f"spamd: processing message <{text}> for b:1000"),
        ("sshd", f"Invalid user {text} from {CLIENT}"),
    ]


def syslog(program, message):
    return f"Mar  3 10:00:01 mx {program}[7]: {message}"


def journal(program, message):
    return json.dumps({"__REALTIME_TIMESTAMP": "1772532001000000", "MESSAGE": message, "SYSLOG_IDENTIFIER": program})


ENVELOPES = {
    "syslog": syslog,
    "blanks and CR at the end": lambda *line: syslog(*line) + " \r",
    "no pid": lambda program, message: f"Mar  3 10:00:01 mx {program}: {message}",
    "BSD": lambda program, message: f"Mar  3 10:00:01 <mail.info> mx {program}[7]: {message}",
    "Solaris": lambda program, message: syslog(program, "[ID 197553 mail.info] " + message),
    "RFC 3339": lambda program, message: f"2026-03-03T10:00:01.123456+00:00 mx {program}[7]: {message}",
    "RFC 5424": lambda program, message: f'<22>1 2026-03-03T10:00:01Z mx {program} 7 - [a@1 b="c\\]: d"] {message}',
    "journald, full": lambda program, message: f"Tue 2026-03-03 10:00:01 CET mx {program}[7]: {message}",
    "journald, monotonic": lambda program, message: f"[   12.345678] mx {program}[7]: {message}",
    "journald, JSON": journal,
    "journald, bytes": lambda program, message: journal(program, list(message.encode())),
    "journald, a container": lambda *line: "Mar 03 11:00:01 host docker[9]: " + syslog(*line),
    "journald, a named container": lambda *line: journal("mailserver", syslog(*line)),
    "Compose": lambda *line: "mail-1  | " + syslog(*line),
    "Docker, JSON": lambda *line: json.dumps({"log": syslog(*line) + "\n", "time": "2026-03-03T10:00:01Z"}).replace(
        "<", "\\u003c"),
    "Kubernetes": lambda *line: "2026-03-03T10:00:01.1Z stdout F " + syslog(*line),
    "only a time": lambda program, message: "2026-03-03 10:00:01 " + message,
    "none": lambda program, message: message,
}
