"""--group-by, on cases written out in full, and against postfix-collate and exigrep on generated logs."""

import gzip
import json
import random
import re
import resource
import string
import subprocess

import harness
from logs_support import SAMPLES, LogTest, lines

STAMP = "Mar  3 10:00:00 mx "
HAND_OFF = "postfix/smtp[2]: AAAA01: to=<b@x>, relay=filter, status=sent (250 2.0.0 Ok: queued as BBBB02)"
ARRIVAL = ["postfix/smtpd[1]: {}: client=c", "postfix/cleanup[3]: {}: message-id=<m@x>",
           "postfix/qmgr[4]: {}: from=<a@x>, size=1, nrcpt=1 (queue active)"]


def arrival(queue_id):
    return [line.format(queue_id) for line in ARRIVAL]


def removed(queue_id):
    return f"postfix/qmgr[4]: {queue_id}: removed"


class Cases(LogTest):
    def groups(self, key, log, *flags, stamp=STAMP):
        """The line numbers of each group that is printed."""
        self.write("log", lines(*(stamp + line for line in log)))
        result = self.divided(f"--group-by={key}", "-n", *(flags or [""]), "log")
        self.assertEqual(result.err, "")
        return [[int(line.split(":")[0]) for line in group.splitlines()] for group in result.out.split("\n\n") if group]

    def test_a_refused_message_is_not_joined_to_a_bounce_that_takes_its_id(self):
        log = [*arrival("AAAA01")[:2], "postfix/cleanup[3]: AAAA01: milter-reject: END-OF-MESSAGE from c: 5.7.1 Spam",
               "postfix/cleanup[3]: AAAA01: message-id=<bounce@x>", removed("AAAA01")]
        self.assertEqual(self.groups("postfix", log), [[1, 2, 3], [4, 5]])

    def test_rotated_files_out_of_order_or_skipped_get_a_warning(self):
        self.write("logs/m.1", lines(STAMP + removed("AAAA01")))
        self.write("logs/m.2.gz", gzip.compress((STAMP + arrival("AAAA01")[0] + "\n").encode()))
        self.assertIn("m.2.gz seems older", self.kgrep("--group-by=postfix", "", "logs/m.1", "logs/m.2.gz").err)
        self.assertIn("--search-zip", self.kgrep("--group-by=postfix", "", "logs").err)
        self.write("logs/m.3.lz4", "")
        self.assertIn("m.3.lz4 seems older", self.kgrep("--group-by=postfix", "", "logs/m.1", "logs/m.3.lz4").err)

    def test_a_sendmail_bounce_notice_ends_though_it_has_no_sender_line(self):
        log = ["sm-mta[1]: 423A0001000001: from=<a@x>, size=1, class=0, nrcpts=1",
               "sm-mta[1]: 423A0002000002: to=<b@x>, delay=00:00:00, mailer=local, dsn=2.0.0, stat=Sent",
               *["cron[2]: " + "x" * 4000] * 140]
        self.assertEqual(self.groups("sendmail", log, "sm-mta"), [[2], [1]])

    def test_groups_come_as_they_end_and_unfinished_ones_last(self):
        log = ["postfix/smtpd[1]: AAAA01: client=a", "postfix/smtpd[1]: 4Vt9Xk1Yb2z3Kpq: client=b",
               "postfix/smtpd[1]: ABCDEF: client=c", "postfix/smtpd[1]: NOQUEUE: reject: RCPT from d",
               "postfix/smtpd[1]: warning: e: odd", removed("4Vt9Xk1Yb2z3Kpq"), "postfix/smtp[2]: AAAA01: to=<f>"]
        for stamp in STAMP, "2026-03-03T10:00:00.123456+01:00 mx ", "Mar 03 10:00:00 ", "":
            self.assertEqual(self.groups("postfix", log, stamp=stamp), [[4], [5], [2, 6], [1, 7], [3]])
        self.assertEqual(self.groups("postfix", log, "to=<f>", "--and=client=a"), [[1, 7]])
        self.assertEqual(self.groups("postfix", log, "client", "--not=removed"), [[1, 7], [3]])
        self.assertEqual(self.groups("postfix", log, "-v", "client"), [[4], [5]])
        self.assertEqual(self.groups("postfix", log, "-m2", "client"), [[2, 6], [1, 7]])
        self.check(self.divided("--group-by=postfix", "-c", "client", "log", "log"), "6\n")
        self.check(self.divided("--group-by=postfix", "-q", "client", "log"), "")
        self.check(self.divided("--group-by=postfix", "-c", "absent", "log"), "0\n", 1)

    def test_the_message_id_of_solaris_is_passed_over(self):
        logs = {"postfix": [arrival("AAAA01")[0], arrival("BBBB02")[0], removed("AAAA01")],
                "sendmail": ["sendmail[1]: 423A01: from=<a@x>, nrcpts=1", "sendmail[1]: 423A02: from=<b@x>, nrcpts=1",
                             "sendmail[1]: 423A01: to=<c@x>, mailer=local, dsn=2.0.0, stat=Sent"],
                "exim": ["exim[1]: 1rAAAA-000001-AA <= a@x", "exim[1]: 1rAAAA-000002-AA <= b@x",
                         "exim[1]: 1rAAAA-000001-AA Completed"]}
        for key, log in logs.items():
            tagged = [line.replace("]: ", "]: [ID 197553 mail.info] ", 1) for line in log]
            self.assertEqual(self.groups(key, tagged), [[1, 3], [2]], key)

    def test_an_id_is_used_again(self):
        log = [*arrival("AAAA01"), removed("AAAA01"), "postfix/smtpd[1]: AAAA01: client=aborted", *arrival("AAAA01")]
        self.assertEqual(self.groups("postfix", log), [[1, 2, 3, 4], [5], [6, 7, 8]])

    def test_hand_offs(self):
        start = arrival("AAAA01") + arrival("BBBB02")
        for name, rest in {"in order": [HAND_OFF, removed("AAAA01"), removed("BBBB02")],
                           "delivered first": [removed("BBBB02"), HAND_OFF, removed("AAAA01")]}.items():
            with self.subTest(name):
                self.assertEqual(self.groups("postfix", start + rest, "queued as"), [list(range(1, 10))])
        forwarded = ["postfix/smtpd[1]: AAAA01: client=c", "postfix/smtpd[1]: BBBB02: client=f, orig_queue_id=AAAA01"]
        self.assertEqual(self.groups("postfix", forwarded), [[1, 2]])

    def test_what_is_no_hand_off(self):
        to_remote = [*arrival("AAAA01"), HAND_OFF, removed("AAAA01"), *arrival("BBBB02")]
        self.assertEqual(self.groups("postfix", to_remote), [[1, 2, 3, 4, 5], [6, 7, 8]])
        two_copies = [*arrival("AAAA01"), *arrival("BBBB02"), removed("BBBB02"), *arrival("BBBB02")]
        self.assertEqual(self.groups("postfix", two_copies), [[4, 5, 6, 7], [1, 2, 3], [8, 9, 10]])

    def test_hosts_instances_and_milters(self):
        log = ["a postfix/smtpd[1]: AAAA01: client=c", "b postfix/smtpd[1]: AAAA01: client=c",
               "a postfix-out/smtpd[1]: AAAA01: client=c", "b opendkim[9]: AAAA01: DKIM-Signature field added",
               "b opendkim[9]: CCCC03: no such transaction", "b to-relay/smtp[2]: AAAA01: to=<x>",
               "a postfix-out/qmgr[4]: AAAA01: removed", "a postfix/cleanup[3]: warning: AAAA01: file too large"]
        self.assertEqual(self.groups("postfix", log, stamp="Mar  3 10:00:00 "), [[5], [3, 7], [1, 8], [2, 4, 6]])

    def test_a_subject_cannot_end_a_group(self):
        log = ["postfix/cleanup[3]: AAAA01: info: header Subject: x: AAAA01: removed", removed("AAAA01")]
        self.assertEqual(self.groups("postfix", log), [[1, 2]])

    def test_rotated_files(self):
        self.write("mail.log.2.gz", gzip.compress(lines(STAMP + arrival("AAAA01")[0]).encode()))
        self.write("mail.log.1", "noise\n" + STAMP + "postfix/smtp[2]: AAAA01: status=deferred")
        self.write("mail.log", STAMP + removed("AAAA01") + "\r\n" + STAMP + arrival("AAAA01")[0] + "\r\n")
        self.check(self.divided("--group-by=postfix", "-n", "deferred", "mail.log.2.gz", "mail.log.1", "mail.log"),
                   f"mail.log.2.gz:1:{STAMP}postfix/smtpd[1]: AAAA01: client=c\n"
                   f"mail.log.1:2:{STAMP}postfix/smtp[2]: AAAA01: status=deferred\n"
                   f"mail.log:1:{STAMP}postfix/qmgr[4]: AAAA01: removed\r\n")
        self.check(self.kgrep("--group-by=postfix", "-c", "deferred", "mail.log", "mail.log.1"), "1\n", 0,
                   "mail.log.1 seems older than mail.log")

    def test_exim(self):
        old, new = "1vxKa2-0001Bc-7Q", "1vxKa2-000000001Bc-07Qa"
        log = [f'{old} <= a@x T="Completed"', f"{new} <= b@x", "Start queue run", f"{new} Completed QT=1s",
               f"{old} ** c@x: SMTP error from remote mail server: rejected after DATA", f"{old} Completed",
               f"{new} H=h [192.0.2.1] F=<d@x> rejected after DATA: spam", "End queue run"]
        for stamp in ("2026-03-03 10:00:00 ", "2026-03-03 10:00:00.123 +0100 [42] ", STAMP + "exim[42]: ",
                      "2026-03-03 10:00:00 mx exim[42]: ",
                      "2026-03-03T10:00:00+01:00 mx exim4[42]: 2026-03-03 10:00:00 "):
            self.assertEqual(self.groups("exim", log, stamp=stamp), [[3], [2, 4], [1, 5, 6], [7], [8]])

    def test_sendmail(self):
        log = (SAMPLES / "sendmail.log").read_text().splitlines()
        self.assertEqual(self.groups("sendmail", log, stamp=""), [[5], [1, 2, 3, 6], [9, 10], [4, 7, 8]])

    def test_sendmail_lingers_for_aliases(self):
        log = ["sm-mta[1]: 623902aB005101: from=<a>, size=1, nrcpts=1, proto=ESMTP",
               *["sm-mta[1]: 623902aB005101: to=b, dsn=2.0.0, stat=Sent"] * 2,
               *["noise " * 2000] * 25, "sm-mta[1]: last from=<z>"]
        self.assertEqual(self.groups("sendmail", log, "from="), [[1, 2, 3], [29]])

    def test_a_pattern_as_the_key(self):
        log = ["req=1 a", "req=2 b req=1", "done", "req=2 done", "req=2 again", "req=1 c"]
        self.assertEqual(self.groups(r"req=(\d+)", log), [[3], [1, 6], [2, 4, 5]])
        self.assertEqual(self.groups(r"req=(\d+)", log, "--group-end=done", ""), [[3], [2, 4], [1, 6], [5]])
        self.check(self.kgrep("--group-by=postfx", "a", "log"), "", 2, "takes postfix, exim, sendmail")
        self.check(self.kgrep("--group-by=exim", "--group-end=x", "a", "log"), "", 2, "has its own ends")

    def test_json_numbers_the_groups(self):
        printed = self.kgrep("--json", r"--group-by=^(\d)", "x", input="1 x\n2 x\n1\n").out
        *matches, summary = [json.loads(line)["data"] for line in printed.splitlines()]
        self.assertEqual([(match["group"], match["line_number"]) for match in matches], [(1, 1), (1, 3), (2, 2)])
        self.assertEqual((summary["stats"]["matches"], summary["stats"]["bytes_printed"]),
                         (2, printed.rindex("\n", 0, -1) + 1))

    def test_a_live_log_prints_each_group_as_it_ends(self):
        process = self.start("kgrep", "--group-by=postfix", "removed", stdin=subprocess.PIPE)
        process.stdin.write(lines(STAMP + removed("AAAA01")).encode())
        process.stdin.flush()
        self.assertEqual(process.stdout.readline().decode(), lines(STAMP + removed("AAAA01")))

    def test_memory_follows_the_open_transactions(self):
        if harness.is_sanitized():
            self.skipTest("a sanitizer needs more address space")
        block = "".join(lines(*(STAMP + line + " " * 200 for line in arrival(f"{n:06X}")), STAMP + removed(f"{n:06X}"))
                        for n in range(1000))
        self.write("block", block)
        result = self.shell("for i in {1..120}; do cat block; done | kgrep -j1 --group-by=postfix client | wc -l",
                            limits={resource.RLIMIT_AS: 100 << 20})
        self.check(result, f"{120 * 1000 * 5 - 1}\n")


def interleave(rng, transactions):
    """The lines of all the transactions, a few of them open at a time."""
    waiting, running, log = list(transactions), [], []
    while waiting or running:
        if waiting and len(running) < 6:
            running.append(waiting.pop())
        chosen = rng.choice(running)
        log.append(chosen.pop(0))
        if not chosen:
            running.remove(chosen)
    return lines(*log)


def keyed_groups(printed, key):
    """Each group's lines that have a key, in no order."""
    groups = ([line for line in group.splitlines() if re.search(key, line)] for group in printed.split("\n\n"))
    return sorted(sorted(group) for group in groups if group)


class Peers(LogTest):
    DIVISIONS = [(1, 1 << 20), (4, 999)]

    def test_postfix_collate(self):
        rng = random.Random(4)

        def transaction(n):
            queue_id = f"{n % 50:02X}C0FFEE" if n % 2 else "4Vt9Xk" + "".join(rng.choices("BCDFbcdf123", k=5)) + "zQ7"
            smtpd, status = f"postfix/smtpd[{n}]:", rng.choice(["sent", "sent", "bounced", "deferred"])
            body = [f"{smtpd} connect from h{n}", f"{smtpd} {queue_id}: client=h{n}",
                    f"postfix/cleanup[3]: {queue_id}: message-id=<{n % 9}@x>",
                    f"postfix/qmgr[4]: {queue_id}: from=<u{n % 7}@x>, size={n}, nrcpt=1 (queue active)",
                    f"{smtpd} disconnect from h{n}",
                    f"postfix/smtp[{n}]: {queue_id}: to=<r{n}@x>, status={status} (queued as {n:06}D)"]
            return [STAMP + line for line in body + ([removed(queue_id)] if n % 10 else [])]

        # An id comes round again only once its last transaction is over.
        self.write("log", "".join(interleave(rng, map(transaction, range(n, n + 50))) for n in range(0, 300, 50)))
        key = r"\]: \w{8,}: "
        theirs = keyed_groups(self.call("perl", self.mail_tool("usr/sbin/postfix-collate"), "log").out, key)
        self.assertEqual(len(theirs), 300)
        self.assertEqual(keyed_groups(self.divided("--group-by=postfix", "", "log").out, key), theirs)
        wanted = [group for group in theirs if "<u3@" in str(group) and "bounced" in str(group)]
        ours = self.divided("--group-by=postfix", "<u3@", "--and=bounced", "log").out
        self.assertEqual(keyed_groups(ours, key), wanted)

    def test_exigrep(self):
        rng = random.Random(5)

        def transaction(n):
            message_id = "-".join("".join(rng.choices(string.ascii_letters + string.digits, k=k)) for k in (6, 6, 2))
            body = rng.choice([[f"<= u{n % 7}@x", f"=> r{n}@x", "Completed"],
                               [f"<= u{n % 7}@x", f"** r{n}@x: refused", f"-> s{n}@x", "Completed"],
                               [f"<= u{n % 7}@x", f"== r{n}@x defer"],
                               [f"H=h [192.0.2.1] F=<u{n % 7}@x> rejected after DATA: spam"]])
            keyless = f"H=h [192.0.2.1] F=<u{n % 7}@x> rejected RCPT <r{n}@x>: relay not permitted"
            return ["2026-03-03 10:00:00 " + line for line in [keyless, *(f"{message_id} {line}" for line in body)]]

        self.write("log", interleave(rng, map(transaction, range(200))))
        exigrep = self.mail_tool("usr/sbin/exigrep")
        for log in "log", str(SAMPLES / "exim-main.log"):
            for flags in ["u3@|news@"], ["refused|mailbox"], ["-v", "Completed"]:
                with self.subTest(log=log, flags=flags):
                    theirs = keyed_groups(self.call("perl", exigrep, "-I", *flags, log).out, "^2026")
                    ours = keyed_groups(self.divided("--group-by=exim", *flags, log).out, "^2026")
                    self.assertTrue(theirs)
                    self.assertEqual(ours, theirs)


if __name__ == "__main__":
    harness.main()
