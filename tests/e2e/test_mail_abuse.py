"""builtin:mail-abuse, and grouping, on each server's messages under each envelope."""

import json
import select
import subprocess

import harness
from logs_support import SAMPLES, LogTest, lines
from mail_events import ABUSE, CLIENT, ENVELOPES, INNOCENT, carriers, syslog


class Rules(LogTest):
    def kinds(self, log):
        """The kind of abuse of each line; None for none."""
        result = self.kgrep("--rules=builtin:mail-abuse", "--which", "-n", input=lines(*log))
        self.assertEqual(result.err, "")
        rows = (row.split("\t") for row in result.out.splitlines())
        found = {int(line.split(":")[0]): kind for _, kind, line in rows}
        return [(line, found.get(number)) for number, line in enumerate(log, 1)]

    def test_each_message_under_each_envelope(self):
        cases = [(program, message, kind) for program, message, kind, _ in ABUSE]
        cases += [(program, message, None) for program, message in INNOCENT]
        expected = [(wrap(program, message), kind) for wrap in ENVELOPES.values() for program, message, kind in cases]
        wrong = [(got, wanted[1]) for got, wanted in zip(self.kinds([line for line, _ in expected]), expected)
                 if got != wanted]
        self.assertEqual(wrong, [])

    def test_no_text_of_a_sender_makes_a_rule_fire(self):
        texts = [text for program, message, _, _ in ABUSE for text in (message, syslog(program, message))]
        texts += ["Relay access denied", "Relay access denied; from=<a> to=<b>", "x: rate limit", "(auth failed, 1"]
        log = [ENVELOPES[name](*carrier) for text in texts for carrier in carriers(text)
               for name in ("syslog", "journald, JSON", "none") if (name, carrier[0]) != ("none", "sshd")]
        self.assertEqual([line for line, kind in self.kinds(log) if kind], [])

    def test_the_client_is_the_peer_that_the_server_saw(self):
        log = lines(*(syslog(program, message) for program, message, _, _ in ABUSE))
        events = [json.loads(line) for line in self.ksift("log", "--events", input=log).out.splitlines()]
        self.assertEqual([(ABUSE[event["line"] - 1][1], event["abuse"], event.get("client")) for event in events],
                         [case[1:] for case in ABUSE])

    def test_a_match_is_the_client(self):
        log = lines(*(wrap(*ABUSE[0][:2]) for name, wrap in ENVELOPES.items() if name != "journald, bytes"))
        self.check(self.divided("--rules=builtin:mail-abuse", "--top=9", input=log),
                   f"{len(ENVELOPES) - 1}\t{CLIENT}\n")
        self.check(self.kgrep("--rules=builtin:mail-abuse", "-e", "(Relay) ", "-o", "--replace=$0=$1",
                              input=lines(syslog(*ABUSE[0][:2]))), f"{CLIENT}=\nRelay =Relay\n")

    def test_the_rules_of_this_edition_never_change(self):
        # Stored shards hold this hash. To change a rule's text, raise rules::latest_edition and keep the old rules.
        tally = self.kgrep("--rules=builtin:mail-abuse", "--tally", input="").out
        self.assertEqual(self.shell("cksum", input=tally).out, "3612081728 1022\n")

    def test_shards_of_the_first_edition_merge_as_they_did(self):
        stored = harness.ROOT / "tests/e2e/shards_v1"
        for name in "abuse-which", "abuse-tally":
            self.check(self.kgrep("--merge", *map(str, sorted(stored.glob(name + ".*.shard")))),
                       (stored / (name + ".out")).read_text())

    def test_shards_of_this_edition_merge(self):
        for flag in "--which", "--tally":
            search = [flag, "--rules=builtin:mail-abuse", str(SAMPLES / "mail.log")]
            for number in 1, 2:
                self.write(f"{number}.shard", self.kgrep(f"--shard={number}/2", *search).stdout)
            self.check(self.kgrep("--merge", "1.shard", "2.shard"), self.kgrep(*search).out)


class Groups(LogTest):
    def groups(self, server, log):
        result = self.divided(f"--group-by={server}", "-n", "", input=lines(*log))
        self.assertEqual(result.err, "")
        return [[int(line.split(":")[0]) for line in group.splitlines()] for group in result.out.split("\n\n")]

    def test_each_server_under_each_envelope(self):
        logs = {"postfix": ("postfix/qmgr", "4AB12C004{}: from=<a@x>, size=1, nrcpt=1 (queue active)",
                            "4AB12C0042: removed"),
                "exim": ("exim", "1tAbCd-000123-4{} <= a@x", "1tAbCd-000123-42 Completed"),
                "sendmail": ("sm-mta", "623902aB00510{}: from=<a@x>, nrcpts=1", "623902aB005102: done; delay=1")}
        for server, (program, first, last) in logs.items():
            # Each envelope has a transaction of its own, since each ends before the next begins.
            log = [wrap(program, message) for wrap in ENVELOPES.values() for message in (first.format(2), last)]
            with self.subTest(server):
                self.assertEqual(self.groups(server, log), [[n, n + 1] for n in range(1, len(log), 2)])

    def test_filters_join_their_transaction(self):
        arrival = [syslog("postfix/smtpd", f"AAAA01: client=h[{CLIENT}]"),
                   syslog("postfix/cleanup", "AAAA01: message-id=<m@x>"),
                   syslog("postfix/qmgr", "AAAA01: from=<s@x>, size=1, nrcpt=1 (queue active)"),
                   syslog("postfix/smtpd", "BBBB02: client=other[192.0.2.6]")]
        rspamd = "<73b3a9>; task; rspamd_task_write_log: id: <{}>, qid: <AAAA01>, (default: F (no action): [] [])"
        for line, joins in [
            (syslog("amavis", "(1-01) Blocked SPAM, <s@x> -> <b@x>, Queue-ID: AAAA01, Hits: 9"), True),
            (syslog("amavis", "(1-01) Blocked SPAM, <s@x> -> <b@x>, Message-ID: <m@x>, Hits: 9"), True),
            (syslog("amavis", "(1-01) Passed CLEAN, <s@x> -> <b@x>, Hits: 0, queued_as: AAAA01, 5 ms"), True),
            (syslog("rspamd", rspamd.format("m@x")).replace(" mx ", " scanner "), True),
            ("2026-03-03 10:00:01 #38(normal) " + rspamd.format("m@x"), True),
            (json.dumps({"ts": 1772532001.5, "worker_type": "normal", "function": "rspamd_task_write_log",
                         "message": rspamd.format("m@x").split("_log: ")[1]}), True),
            (syslog("rspamd", "<73b3a9>; task; rspamd_message_parse: loaded message; id: <m@x>; queue-id: <AAAA01>; "
                              "size: 1"), True),
            (syslog("rspamd", rspamd.format("m@x").replace("qid: <AAAA01>", "from: <a>, qid: <AAAA01>, @x>")), False),
            (syslog("amavis", "(1-01) Blocked SPAM, <s@x> -> <b@x>, Message-ID: <y>, Queue-ID: AAAA01>"), False),
            (syslog("amavis", '(1-01) Blocked SPAM, <s@x> -> <"b>, Queue-ID: AAAA01, "@x>, Hits: 9'), False),
            (syslog("amavis", "(1-01) Blocked SPAM {Discarded}, ESMTP/ESMTP <s@x> -> <b@x>, (ESMTPS://[192.0.2.1]:1), "
                              "tls: TLSv1.3, quarantine: q, Queue-ID: AAAA01, Hits: 9"), True),
            (syslog("amavis", "(1-01) Passed CLEAN, <s@x> -> <b@x>, Message-ID: <y, queued_as: AAAA01>, 5 ms"), False),
            (syslog("amavis", '(1-01) Passed CLEAN, <s@x> -> <b@x>, Hits: 0, Subject: ", queued_as: AAAA01"'), False),
            (syslog("amavis", '(1-01) Blocked SPAM, <"s> -> <b@x>, Queue-ID: AAAA01, and so on...'), False),
            (syslog("amavis", '(1-01) Blocked SPAM, <s@x> -> <"b>, Queue-ID: AAAA01, and so on...'), False),
            (syslog("rspamd", rspamd.format("y>, qid: <BBBB02")), False),
        ]:
            with self.subTest(line):
                self.assertEqual(self.groups("postfix", [*arrival, line, syslog("postfix/qmgr", "AAAA01: removed")]),
                                 [[1, 2, 3, 5, 6], [4]] if joins else [[5], [1, 2, 3, 6], [4]])

    def test_a_sender_cannot_link_two_transactions(self):
        log = [syslog("postfix/smtpd", "AAAA01: client=h[192.0.2.1]"),
               syslog("postfix/smtpd", "BBBB02: client=h[192.0.2.2], sasl_sender=orig_queue_id=AAAA01"),
               syslog("postfix/smtp", 'BBBB02: to=<"status=sent (queued as AAAA01"@x>, status=deferred (x)')]
        self.assertEqual(self.groups("postfix", log), [[1], [2, 3]])

    def test_a_refused_transaction_ends_soon_after_its_client_has_left(self):
        def refused(queue_id):
            return [syslog("postfix/smtpd", f"{queue_id}: client=h[{CLIENT}]"),
                    syslog("postfix/smtpd", f"{queue_id}: reject: RCPT from h[{CLIENT}]: 550 5.1.1 No"),
                    syslog("postfix/smtpd", f"disconnect from h[{CLIENT}] quit=1")]

        # For the first, it was another connection that ended.
        log = [*refused("AAAA01"), syslog("postfix/cleanup", "AAAA01: message-id=<m@x>"), *refused("BBBB02"),
               "x" * (300 << 10), syslog("postfix/qmgr", "AAAA01: removed")]
        self.write("log", lines(*log))
        self.check(self.divided("--group-by=postfix", "reject", "log"),
                   lines(*log[4:6], "", *log[:2], log[3], log[-1]))

    def test_a_log_without_keys_gets_a_warning(self):
        for key, words in ("exim", "a queue id of exim"), ("sendmail", "a queue id of sendmail"), ("req=(.)", "a key"):
            self.check(self.kgrep(f"--group-by={key}", "-c", "absent", str(SAMPLES / "mail.log")), "0\n", 1,
                       f"mail.log: warning: no line has {words}")
        self.check(self.kgrep("--group-by=postfix", "x", input=""), "", 1)

    def test_a_quiet_pipe_does_not_hold_a_refused_message_back(self):
        log = lines(syslog("postfix/smtpd", f"5CD34E0041: client=h[{CLIENT}]"),
                    *(syslog(program, message) for program, message, _, _ in ABUSE if message.startswith("5CD34E0041")))
        process = self.start("kgrep", "--group-by=postfix", "-m1", "reject", stdin=subprocess.PIPE)
        process.stdin.write(log.encode())
        process.stdin.flush()
        self.assertTrue(select.select([process.stdout], [], [], harness.TIMEOUT)[0])
        self.assertEqual((process.wait(harness.TIMEOUT), process.stdout.read().decode()), (0, log))


if __name__ == "__main__":
    harness.main()
