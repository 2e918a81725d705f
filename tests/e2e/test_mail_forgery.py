"""Hostile text in each field that a sender controls: it never names a client, and never makes a line abusive."""

import json
import random
import re

import harness
from logs_support import LogTest, lines
from mail_events import ABUSE, CLIENT, FORGED, syslog


def quoted(text):
    return '"' + re.sub(r'["\\]', r"\\\g<0>", text) + '"'


def address(text):
    return quoted(text) + "@x"


def commented(text):
    return "a(" + re.sub(r"[()\\]", "", text) + ")@x"


def escaped(text):
    return re.sub(r"\W", r"\\\g<0>", text) + "@x"


# The ways in which the servers' sources write a field.
FIELDS = {
    "raw": [str],  # a junk HELO, a login name, a header
    "quoted": [quoted],
    "address": [address],
    "typed": [address, commented],  # an address as the client typed it
    "exim_address": [address, escaped],
    "exim_typed": [lambda text, form=form: f"<{form(text)}>"[:100] for form in (address, commented, escaped)],
    "helo": [lambda text: re.sub(r'[<>()\\";:@ ]', "?", text)],
    "word": [lambda text: text.replace(" ", "?")],
}
TAIL = "from=<{address}> to=<{address}> proto=ESMTP helo=<{helo}>"
PEER = "({raw}) [{ip}]:4000 I=[203.0.113.1]:25"
LOGIN = "user=<{raw}>, method=PLAIN, rip={ip}, lip=203.0.113.1, TLS, local_name={raw}"
RSPAMD = "<73b3a9>; proxy; rspamd_task_write_log: id: <{word}>, "
RSPAMD_END = "[1.00/15.00] [A(1.00){{{raw};}}]), len: 1, rcpts: <{raw}>"
RULESET = "{id}: ruleset=check_rcpt, arg1=<{typed}>, relay=h [{ip}], reject="
# Each program's abusive messages, and then its innocent ones.
FORMATS = {
    "postfix/smtpd": ([
        "NOQUEUE: reject: RCPT from h[{ip}]: 554 5.7.1 <{raw}>: Relay access denied; " + TAIL,
        "warning: h[{ip}]: SASL LOGIN authentication failed: x, sasl_username={raw}",
        "warning: non-SMTP command from h[{ip}]: {raw}",
        "improper command pipelining after EHLO from h[{ip}]: {raw}",
        "PREGREET 9 after 0.1 from [{ip}]:4000: {raw}",
        "{id}: reject: header Subject: {raw} from h[{ip}]; " + TAIL + ": 5.7.1 No: {raw}",
        "{id}: discard: body {raw} from h[{ip}]; from=<{raw}> to=<{raw}>",
        "{id}: milter-reject: END-OF-MESSAGE from h[{ip}]: 5.7.1 Spam message rejected; " + TAIL,
    ], [
        "NOQUEUE: reject: RCPT from h[{ip}]: 450 4.2.0 <b@x>: Recipient address rejected: Later; " + TAIL,
        "{id}: reject: header Subject: {raw} from h[{ip}]; " + TAIL + ": 4.7.1 Later",
        "{id}: info: header Subject: {raw} from h[{ip}]; " + TAIL,
        "{id}: client=h[{ip}], sasl_method=PLAIN, sasl_username=a, sasl_sender={raw}",
        "warning: Illegal address syntax from h[{ip}] in MAIL command: {raw}",
    ]),
    "exim": ([
        "login authenticator failed for " + PEER + ": 535 Incorrect authentication data (set_id={raw})",
        "login authenticator failed for [{ip}]: 535 Incorrect authentication data (set_id={raw})",
        "H=" + PEER + " F=<{exim_address}> rejected RCPT {exim_typed}: Unknown user",
        "H=h.example " + PEER + " sender verify fail for <{exim_address}>: Unrouteable address",
        "{exim_id} F={exim_address} H=" + PEER + " P=esmtp rejected by local_scan(): No",
        'SMTP protocol error in "AUTH {raw}" H=' + PEER + " AUTH command used when not advertised",
        'SMTP protocol synchronization error (x): rejected "{raw}" H=' + PEER + " next input={quoted}",
        "SMTP call from " + PEER + " dropped: too many unrecognized commands (last was {quoted})",
        "SMTP connection from " + PEER + " closed by DROP in ACL",
        "no MAIL in SMTP connection from " + PEER + " D=2s",
        "rejected EHLO from " + PEER + ": syntactically invalid argument(s): {raw}",
        "VRFY failed for {raw} H=" + PEER,
        'rejected "EHLO {raw}" from ' + PEER,
        "rejected MAIL from " + PEER + ": no HELO/EHLO given",
        "rejected MAIL command H=" + PEER + ": too many messages in one connection",
        "too many recipients: message rejected: sender=<{exim_address}> H=" + PEER,
    ], [
        "login authenticator failed for " + PEER + ": 435 Unable to authenticate at present (set_id={raw})",
        "H=" + PEER + " F=<{exim_address}> temporarily rejected RCPT {exim_typed}: try later",
        "H=[{ip}] U={raw} F=<a@x> temporarily rejected RCPT <b@x>: try later",
        "H=" + PEER + " incomplete transaction (QUIT) from <{exim_address}>",
        "{exim_id} <= {exim_address} H=" + PEER + " P=esmtp S=1 id={word} T={quoted}",
        "SMTP connection from " + PEER + " closed by QUIT",
        "TLS error on connection from " + PEER + " (recv): timed out",
        # The true peer may be cut off, and a later piece may start anywhere.
        "[1/2] H=({raw}", '[1/2] SMTP protocol synchronization error (x): rejected "{raw}', "[2/2] {raw}",
        "login authenticator failed for ({raw}**** log string overflowed log buffer ****",
    ]),
    "sm-mta": ([
        RULESET + "550 5.7.1 <{typed}>... Relaying denied",
        "{id}: AUTH failure (LOGIN): authentication failure (-13) SASL(-13): x, user={raw}, relay=[{ip}]",
        "{id}: [{ip}]: VRFY {raw} [rejected]",
    ], [
        RULESET + "451 4.7.1 Try later",
        "{id}: Milter: to=<{typed}>, reject=451 4.7.1 Try later",
        "{id}: from=<{typed}>, size=1, class=0, nrcpts=1, msgid=<{raw}>, proto=ESMTP, relay=[{ip}]",
        "{id}: <{typed}>... Try later",
    ]),
    "dovecot": ([
        "imap-login: Disconnected (auth failed, 1 attempts in 2 secs): " + LOGIN,
        "auth: sql({raw},{ip},<s>): Password mismatch (given password: {raw})",
        "auth({raw},{ip},sasl:plain)<s>: sql: unknown user (given password: {raw})",
        "pam_unix(dovecot:auth): authentication failure; logname= ruser={raw} rhost={ip}",
    ], [
        "imap-login: Login: service=imap, " + LOGIN,
        "imap-login: Disconnected (no auth attempts in 1 secs): sni={raw}, " + LOGIN,
        "imap-login: ID sent: {raw}: " + LOGIN,
        "auth: userdb(?): Username character disallowed by auth_username_chars: 0x2c (username: {raw})",
        "auth: sql({raw},{ip}): Connection lost",
    ]),
    "amavis": ([
        "(1-01) Blocked SPAM {{Discarded}}, [{ip}]:4000 [" + FORGED + "] <{address}> -> <{address}>, "
        "Message-ID: <{word}>",
        "(1-01) Blocked BANNED ({raw}) {{Bounced}}, [{ip}]:4000 <{address}> -> <{address}>, Queue-ID: {id}, Hits: -",
    ], [
        "(1-01) Passed CLEAN {{Relayed}}, [{ip}]:4000 <{address}> -> <{address}>, Hits: 0, Subject: {quoted}",
    ]),
    "rspamd": ([
        RSPAMD + "qid: <{id}>, ip: {ip}, from: <{raw}>, (default: T (reject): " + RSPAMD_END,
    ], [
        RSPAMD + "qid: <{id}>, ip: {ip}, from: <{raw}>, (default: F (no action): " + RSPAMD_END,
        RSPAMD + "ip: {ip}, from: <{raw}>, (default: F (soft reject): " + RSPAMD_END,
    ]),
}
CASES = [(program, form, is_abuse) for program, kinds in FORMATS.items()
         for is_abuse, forms in zip((True, False), kinds) for form in forms]
VICTIM = "F00000"  # the queue id of a message from FORGED


def render(form, client, number, choose):
    """`choose` gives the text of a field, from the ways to write it."""
    values = {"ip": client, "id": f"{0xF00000 + number:X}", "exim_id": f"1tAbCd-{number:06}-4X"}
    return re.sub(r"\{\{|\}\}|\{(\w+)\}", lambda field: field[0][0] if not field[1] else values.get(field[1]) or
                  choose(FIELDS[field[1]]), form)


def harmless(ways):
    return ways[0]("a")


class Forgery(LogTest):
    def events(self, log):
        result = self.ksift("log", "--events", input=lines(*log))
        self.assertEqual((result.status, result.err), (0, ""))
        return {event["line"]: event for event in map(json.loads, result.out.splitlines())}

    def test_without_hostile_text_each_abusive_message_names_its_client(self):
        log = [syslog(program, render(form, CLIENT, 1, harmless)) for program, form, is_abuse in CASES if is_abuse]
        events = self.events(log)
        self.assertEqual([(line, "abuse" in events[number], events[number].get("client"))
                          for number, line in enumerate(log, 1)], [(line, True, CLIENT) for line in log])

    def test_hostile_text_names_no_client_and_fires_no_rule(self):
        rng = random.Random(1)
        models = {program: [render(form, FORGED, 0, harmless) for form in sum(kinds, [])] +
                  [case[1].replace(CLIENT, FORGED) for case in ABUSE if case[0] == program]
                  for program, kinds in FORMATS.items()}
        marks = ['"', "\\", "(", ")", "<", ">", ", ", ": ", " ", "... ", ": rate limit ", "},RATELIMIT("]

        def piece(program):
            if rng.random() < 0.25:
                return rng.choice(marks)
            other = program if rng.random() < 0.9 else rng.choice(list(models))
            model = rng.choice(models[other])
            edges = [edge.start() for edge in re.finditer(r"\b|$", model)]
            start = rng.choice([0, rng.choice(edges), rng.choice(edges[:len(edges) // 3 + 1])])
            text = model[start:rng.choice([None, None, rng.choice(edges)])]
            return syslog(other, text) if rng.random() < 0.05 else text

        log, cases = [syslog("postfix/smtpd", f"{VICTIM}: client=h[{FORGED}]")], [None, None]
        for program, form, is_abuse in CASES * 150:
            def hostile(ways):
                count = rng.choice([0, 1, 1, 2, 3])
                return rng.choice(ways)("".join(piece(program) for _ in range(count)) or "a")

            message = render(form, CLIENT, len(log), hostile)
            log.append(syslog(program, message) if rng.random() < 0.7 else "2026-03-03 10:00:01 " + message)
            cases.append(is_abuse)
        events = self.events(log)
        self.assertEqual([log[number - 1] for number, event in events.items()
                          if event.get("client", CLIENT) != CLIENT or event.get("queue_id") == VICTIM], [])
        self.assertEqual([log[number - 1] for number, event in events.items()
                          if "abuse" in event and not cases[number]], [])
        # No abuse loses its client unseen, and much keeps it.
        abusive = [number for number, is_abuse in enumerate(cases) if is_abuse]
        unnamed = [number for number in abusive if "client" not in events.get(number, {})]
        self.assertEqual([log[number - 1] for number in unnamed if "ambiguous" not in events.get(number, {})], [])
        self.assertLess(len(unnamed), len(abusive) / 2)

    def test_ambiguous_lines_are_counted_in_sight(self):
        failure = "535 Incorrect authentication data (set_id=a"
        log = lines(syslog("exim", f"login authenticator failed for (x) [{FORGED}]: {failure}) [{CLIENT}]: {failure})"),
                    syslog("dovecot", f"imap-login: Disconnected (auth failed, 1 attempts): user=<a>, rip={CLIENT}, "
                                      f"local_name=x, rip={FORGED}"))
        self.check(self.ksift("log", "--offenders=1", input=log), "", 0, "ambiguous lines, which name no client: 2 ")
        report = json.loads(self.ksift("log", "--json", input=log).out)
        self.assertEqual((report["ambiguous"], report["abuse"]["failed-login"], report["clients"]), (2, 2, []))
        self.assertRegex(self.ksift("log", input=log).out, r"2 lines, 0 not understood, 2 ambiguous\n")

    def test_what_sendmail_logs_of_addresses_that_spell_its_fields(self):
        # The first two are as sendmail 8.17 logged them.
        log = ["to=<a, delay=1, mailer=x, dsn=2.0.0, stat=Sent (623902aB005112 Message accepted... Unbalanced '('",
               "from=<root(, nrcpts=99)>, size=1, class=0, nrcpts=1, proto=ESMTP, relay=root@localhost",
               "to=<b(, dsn=5.0.0, stat=x)@x>,<c@x>, delay=00:00:01, mailer=esmtp, dsn=2.0.0, stat=Sent (ok)",
               "to=<b@x>, delay=00:00:01, mailer=esmtp, dsn=4.0.0, stat=Deferred: 451 <b@x>... Try later"]
        events = self.events([syslog("sm-mta", "623902aB005101: " + text) for text in log])
        self.assertEqual({line: (event["event"], event.get("recipients", 1)) for line, event in events.items()},
                         {2: ("received", 1), 3: ("delivered", 2), 4: ("deferred", 1)})

    def test_an_ambiguous_line_that_may_tell_of_nothing_is_an_unknown_event(self):
        event = self.events([syslog("sm-mta", f'623902aB005101: "x [{FORGED}] did not issue MAIL... Unbalanced')])[1]
        self.assertEqual((event["event"], event["ambiguous"]), ("unknown", True))

    def test_the_headers_in_exims_reject_log_are_no_messages(self):
        texts = [text.replace(CLIENT, FORGED) for program, message, _, _ in ABUSE
                 for text in (message, syslog(program, message), f"{program}[7]: {message}")]
        texts.append(f"authenticator failed for [{FORGED}]: 535 x")
        log = [lead + text for text in texts for lead in ("F From: ", "  Subject: ", "\t", " x ")]
        self.check(self.kgrep("--rules=builtin:mail-abuse", input=lines(*log)), "", 1)


if __name__ == "__main__":
    harness.main()
