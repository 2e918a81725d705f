"""ksift log, on logs whose counts are known because they are generated, and against pflogsumm."""

import gzip
import json
import os
import random
import re
import resource
import subprocess
import unicodedata
from collections import Counter
from datetime import datetime, timedelta

import harness
from logs_support import SAMPLES, LogTest, lines
from mail_events import ABUSE, CLIENT, FORGED, syslog


def message(queue_id, client, statuses, login="", sender="s@example.net"):
    sasl = login and ", sasl_method=PLAIN, sasl_username=" + login
    return [syslog("postfix/smtpd", f"{queue_id}: client=h[{client}]{sasl}"),
            syslog("postfix/cleanup", f"{queue_id}: message-id=<{queue_id}@x>"),
            *(line for status in statuses for line in [
                syslog("postfix/qmgr", f"{queue_id}: from=<{sender}>, size=9, nrcpt=1 (queue active)"),
                syslog("postfix/smtp", f"{queue_id}: to=<b@example.org>, relay=none, delay=1, status={status} (x)")]),
            syslog("postfix/qmgr", f"{queue_id}: removed")]


def refusal(client):
    return syslog("postfix/smtpd", f"NOQUEUE: reject: RCPT from h[{client}]: 554 5.7.1 Service unavailable; "
                                   f"Client host [{client}] blocked using bl.example; "
                                   f"from=<s@x> to=<b@x> proto=SMTP helo=<[{FORGED}]>")


class Report(LogTest):
    def report(self, *arguments, **options):
        results = [self.ksift("log", "--json", f"-j{threads}", *arguments, env={"KLEENE_CHUNK_SIZE": str(size)},
                              **options) for threads, size in self.DIVISIONS]
        self.assertEqual(results, [harness.Result(0, results[0].stdout, b"")] * len(results))
        return json.loads(results[0].out)

    def generated(self):
        rng, log, totals = random.Random(1), [], Counter()
        for number in range(120):
            statuses = ["deferred"] * rng.choice([0, 0, 1, 3]) + [rng.choice(["sent", "sent", "bounced"])]
            log += message(f"{0xA0000 + number:X}", f"192.0.2.{number % 7}", statuses)
            totals.update(received=1, deferred=int(len(statuses) > 1), deferrals=len(statuses) - 1,
                          delivered=statuses.count("sent"), bounced=statuses.count("bounced"))
            if number % 3 == 0:
                log.append(refusal(f"203.0.113.{number % 2}"))
                totals.update(refused=1, abuse=1)
        return log, totals

    def test_rotated_and_compressed_files_in_the_order_of_a_shell(self):
        log, totals = self.generated()
        names = ["mail.log.10.gz", "mail.log.2.gz", "mail.log.1", "mail.log"]
        for index, name in enumerate(names):
            text = lines(*log[index * 211:(index + 1) * 211 if index < 3 else None]).encode()
            self.write(name, gzip.compress(text) if name.endswith(".gz") else text + b"Mar  3 10:00:02 mx cron[1]: x\n")
        report = self.report(*sorted(names))
        self.assertEqual(+Counter(report["totals"]), totals)
        self.assertEqual((report["lines"], report["not_understood"]), (len(log) + 2, 2))
        self.assertEqual(report["clients"], [{"client": f"203.0.113.{n}", "abuse": 20, "commonest": "blocklist"}
                                             for n in (0, 1)])
        self.assertEqual(report["networks"], [{"network": "203.0.113.0/24", "abuse": 40, "clients": 2}])
        self.assertEqual(report["blocklists"], [{"blocklist": "bl.example", "abuse": 40}])
        self.assertEqual(report["senders"], [{"sender": "s@example.net", "received": 120}])

    def test_pflogsumm_agrees(self):
        self.require("pflogsumm")
        self.write("log", lines(*self.generated()[0]) + (SAMPLES / "mail.log").read_text())
        summary = self.call("pflogsumm", "log").out
        totals = self.report("log")["totals"]
        for ours, theirs in ("received",) * 2, ("delivered",) * 2, ("deferred",) * 2, ("deferrals",) * 2, (
                "bounced",) * 2, ("refused", "rejected"):
            self.assertEqual(totals[ours], int(re.search(rf"(\d+) +{theirs}", summary)[1]), ours)

    def test_exim_and_sendmail(self):
        self.assertEqual(+Counter(self.report(str(SAMPLES / "exim-main.log"))["totals"]),
                         dict(received=4, delivered=2, deferred=1, deferrals=1, bounced=1, refused=5, abuse=7))
        self.assertEqual(+Counter(self.report(str(SAMPLES / "sendmail.log"))["totals"]),
                         dict(received=3, delivered=3, deferred=1, deferrals=1, refused=1, abuse=1))

    def test_a_range_and_the_timeline(self):
        log = message("AAAA01", CLIENT, ["sent"])
        log[2:] = [line.replace("10:00:01", "12:00:00") for line in log[2:]]
        text = lines(refusal(CLIENT), *log, refusal(CLIENT).split(": ", 1)[1])
        report = self.report(input=text)
        self.assertEqual([(slot["start"][-5:], slot["received"], slot["abuse"]) for slot in report["timeline"]],
                         [("10:00", 0, 1), ("11:00", 0, 0), ("12:00", 1, 1)])
        later = self.report("--since=Mar 3 12:00", input=text)
        self.assertEqual((later["lines"], later["busiest_clients"]), (4, [{"client": CLIENT, "received": 1}]))
        self.assertEqual(self.report("--until=Mar 3 12:00", input=text)["totals"]["received"], 0)

    def test_stolen_accounts(self):
        log = []
        for login, statuses in {"ann": ["sent"] * 4 + ["bounced"], "bob": ["sent"] * 3, "cy": ["sent"] * 6,
                                "flood": ["sent"] * 80, "guess": ["bounced", "sent"] * 6}.items():
            for status in statuses:
                log += message(f"{0xA0000 + len(log):X}", CLIENT, [status], login)
        signs = {account["account"]: [sign for sign, holds in account["signs"].items() if holds]
                 for account in self.report(input=lines(*log))["accounts"]}
        self.assertEqual(signs, {"flood": ["volume"], "guess": ["bounces"], "cy": [], "ann": [], "bob": []})
        self.assertRegex(self.ksift("log", input=lines(*log)).out,
                         r"80  flood: 80 in one day\n +12  guess: 6 bounced\n$")

    def test_bounces_after_a_content_filter_are_the_accounts(self):
        first, second = message("AAAA01", CLIENT, ["sent"], "ann"), message("BBBB02", "127.0.0.1", ["bounced"])
        log = [*first[:3], *second[:2], first[3].replace("(x)", "(250 Ok: queued as BBBB02)"), first[4], *second[2:]]
        [account] = self.report(input=lines(*log))["accounts"]
        self.assertEqual((account["messages"], account["bounced"]), (1, 1))

    def test_a_verdict_that_two_programs_log_counts_once(self):
        log = [syslog("postfix/smtpd", f"AAAA01: client=h[{CLIENT}]"),
               syslog("rspamd", "<a>; task; rspamd_task_write_log: id: <m>, qid: <AAAA01>, (default: T (reject): )"),
               syslog("postfix/cleanup", f"AAAA01: milter-reject: END-OF-MESSAGE from h[{CLIENT}]: 5.7.1 Spam"),
               syslog("spamd", "spamd: identified spam (9.0/5.0) for b"), syslog("spamd", "spamd: result: Y 9 - X")]
        report = self.report(input=lines(*log))
        self.assertEqual((report["abuse"]["spam"], report["clients"][0]["abuse"]), (2, 1))

    def test_rspamds_verdict_and_exims_count_once(self):
        log = ["<a>; task; rspamd_task_write_log: id: <m>, qid: <1tAbCd-000123-4X>, (default: T (reject): )",
               f"1tAbCd-000123-4X H=(s) [{CLIENT}] F=<s@x> rejected after DATA: spam"]
        report = self.report(input=lines(*log))
        self.assertEqual((report["abuse"]["spam"], report["clients"][0]["abuse"]), (1, 1))

    def test_spamassassins_verdict_within_exim_and_the_refusal_count_once(self):
        for verdict, refused in [
            (f"SA: Action: permanently rejected message: score=18.8 (x). From <s@x> (host=NULL [{CLIENT}]) for b@x",
             f"F=s@x H=(s) [{CLIENT}] P=smtp rejected by local_scan(): Rejected"),
            (f'H=(s) [{CLIENT}] Warning: "SpamAssassin as b detected message as spam (18.8)"',
             f"H=(s) [{CLIENT}] F=<s@x> rejected after DATA: spam"),
        ]:
            report = self.report(input=lines("1tAbCd-000123-4X " + verdict, "1tAbCd-000123-4X " + refused))
            self.assertEqual((report["abuse"]["spam"], report["clients"][0]["abuse"]), (1, 1))

    def test_the_manual_names_each_member_of_the_json(self):
        def members(value):
            if isinstance(value, list):
                return {name for item in value for name in members(item)}
            return set(value) | members(list(value.values())) if isinstance(value, dict) else set()

        log = lines(*message("AAAA01", CLIENT, ["sent"], "ann"), *(syslog(*case[:2]) for case in ABUSE))
        report = self.report(input=log)
        events = [json.loads(line) for line in self.ksift("log", "--events", input=log).out.splitlines()]
        self.assertTrue(all(value for value in report.values() if isinstance(value, list)))
        named = set(re.findall(r"`([\w-]+)`", (harness.ROOT / "docs/mail-logs.md").read_text()))
        self.assertEqual((members([report, events]) | {event["event"] for event in events}) - named, set())

    def test_a_day_fits_the_terminal(self):
        log = []
        for hour in range(24):
            sender = f"{hour}{'s' * 99}@x.example"
            mail = message(f"AAAA{hour:02}", f"192.0.2.{hour}", ["deferred", "sent"], "ann", sender)
            log += [line.replace(" 10:", f" {hour:02}:") for line in mail + [refusal(f"203.0.{hour}.1")] * hour]
        self.write("log", lines(*log))
        screen = self.on_terminal("ksift", "log", "log").out
        self.assertLess(len(screen.splitlines()), 24)
        for shown in "24 received", "276 blocklist", "203.0.23.1", "203.0.21.0/24", "bl.example", "stolen":
            self.assertIn(shown, screen)
        # The last hour has 1 message and 23 refusals, which fill the chart's height.
        self.assertRegex(screen, r"\n +24 \| +#( #)*\n")
        whole = self.ksift("log", "log").out
        self.assertRegex(whole, r"203\.0\.19\.1 (?s:.*)sss\.\.\.s+@x\.example +1  192\.0\.2\.0\n")
        self.assertLessEqual(max(map(len, (screen + whole).splitlines())), 80)
        self.assertIn("23:00        1       23  =####", self.on_terminal("ksift", "log", "--by=hour", "log").out)

    def test_wide_characters_keep_the_lists_aligned(self):
        def columns(text):
            return sum(0 if unicodedata.combining(each) else 1 + (unicodedata.east_asian_width(each) in "WF")
                       for each in text)

        senders = ["a@x.example", "山田@例え.example", "e\u0301@x.example", "한" * 60 + "@x.example", "a" + "長" * 70 + "@x"]
        log = [line for number, sender in enumerate(senders)
               for line in message(f"AAAA0{number}", f"192.0.2.{number}", ["sent"], sender=sender)]
        rows = [row for row in self.ksift("log", input=lines(*log)).out.splitlines() if "@" in row]
        self.assertEqual((len(rows), len({columns(row[:row.index("192.0.2.")]) for row in rows})), (5, 1))
        self.assertLessEqual(max(map(columns, rows)), 80)

    def test_a_copy_of_last_years_log_has_one_chart_however_it_is_read(self):
        def log_of(days):
            times = [datetime.now() + timedelta(days=day) for day in days]
            return lines(*(f"{time:%b %e} 12" + refusal(CLIENT)[9:] for time in times if f"{time:%m%d}" != "0229"))

        text = log_of(range(-9, 40))
        paths = [self.write("log", text), self.write("log.gz", gzip.compress(text.encode()))]
        plain = self.report("log")
        self.assertEqual((plain["first"] < plain["last"], plain["timeline"][-1]["start"]), (True, plain["last"][:10]))
        self.assertEqual(len(plain["timeline"]), (datetime.fromisoformat(plain["last"][:10]) -
                                                  datetime.fromisoformat(plain["first"][:10])).days + 1)
        self.assertEqual(self.report(input=text), plain)
        self.assertEqual(self.report("log.gz"), plain)
        for path in paths:
            os.utime(path, (datetime.now().timestamp() - 4 * 365.25 * 86400,) * 2)
        self.assertEqual(self.report("log.gz"), self.report("log"))
        # Rotated logs that are joined newest first step back too, but stay in the past.
        self.assertLess(self.report(input=log_of([-2, -1, -300, -299]))["last"], datetime.now().isoformat())

    def test_a_senders_text_stays_text(self):
        log = lines(*message("AAAA01", CLIENT, ["sent"], sender='"\x1b[2J\\"\x9b"@x')).encode() + b"\xff\n"
        for flags in [], ["--json"], ["--events"]:
            out = self.ksift("log", *flags, input=log).stdout.decode()
            self.assertNotRegex(out, "[\x1b\x9b]")
            self.assertIn("2J", out)
        self.assertEqual(self.report(input=log)["senders"][0]["sender"], '"\x1b[2J\\"\x9b"@x')

    def test_trouble(self):
        self.check(self.ksift("log", "missing"), "", 2, "missing: No such file")
        self.check(self.ksift("log", "--offenders=1", input="hello\n"), "", 0, "no line is from Postfix")
        self.check(self.ksift("log", "--offenders=1", "--json"), "", 2, "choose one")
        self.check(self.ksift("log", "--trusted=192.0.2.1/24"), "", 2, "--trusted: .*192.0.2.0/24")

    def test_memory_does_not_follow_the_messages_that_never_end(self):
        if harness.is_sanitized("ksift"):
            self.skipTest("a sanitizer needs its address space")
        self.write("log", "".join(f"{0xA00000 + n:X}: client=h[{CLIENT}]\n" for n in range(600_000)))
        result = self.ksift("log", "-j1", "--offenders=1", "log", stderr=subprocess.STDOUT,
                            limits={resource.RLIMIT_DATA: 40 << 20})
        self.check(result, "")


class Offenders(LogTest):
    def offenders(self, log, *flags):
        result = self.ksift("log", *flags, input=lines(*log))
        self.assertEqual((result.status, result.err), (0, ""))
        return result.out.splitlines()

    def test_only_parsed_addresses_and_never_our_own(self):
        clients = ["192.0.2.1", "2001:DB8:0::1", "2001:db8::1", "::ffff:192.0.2.1", "192.0.2.1", "10.1.2.3",
                   "127.0.0.2", "::1", "::ffff:127.0.0.1", "0.0.0.0", "unknown", "192.0.2.999", "192.0.2.7;ls"]
        log = [refusal(client) for client in clients]
        self.assertEqual(self.offenders(log, "--offenders=1"), ["192.0.2.1", "2001:db8::1", "10.1.2.3"])
        self.assertEqual(self.offenders(log, "--offenders=3"), ["192.0.2.1"])
        self.write("ours", "# ours\n[2001:db8::]/32\n")
        self.assertEqual(self.offenders(log, "--offenders=1", "--trusted=10.0.0.0/8, 192.0.2.1", "--trusted=ours"),
                         [])

    def test_a_policy_service_is_not_postfix(self):
        log = [refusal(CLIENT).replace("/smtpd", name) for name in ("/policy-spf", "/policyd")]
        self.assertEqual(self.offenders(log, "--offenders=1"), [])

    def test_a_repeated_message_counts_each_time(self):
        head, text = refusal(CLIENT).split(": ", 1)
        self.assertEqual(self.offenders([f"{head}: message repeated 5 times: [ {text}]"], "--offenders=5"), [CLIENT])

    def test_a_filters_verdict_goes_to_the_client_of_its_message(self):
        arrival = message("AAAA01", CLIENT, ["sent"])[:3]
        for fields in "Queue-ID: AAAA01", "Message-ID: <AAAA01@x>":
            verdict = syslog("amavis", f"(1-01) Blocked SPAM, [{FORGED}] <s@x> -> <b@x>, {fields}, Hits: 9")
            self.assertEqual(self.offenders([verdict], "--offenders=1"), [])
            self.assertEqual(self.offenders([*arrival, verdict], "--offenders=1"), [CLIENT])
        copy = [line.replace("AAAA01:", "BBBB02:").replace(CLIENT, "192.0.2.6") for line in arrival]
        self.assertEqual(self.offenders([*arrival, *copy, verdict], "--offenders=1"), [])

    def test_sendmail_names_the_client_afterwards(self):
        log = [syslog("sm-mta", f"623902aB005101: <{name}@x>... User unknown") for name in "ab"]
        log.append(syslog("sm-mta", f"623902aB005101: from=<s@x>, size=0, nrcpts=0, relay=[{CLIENT}]"))
        self.assertEqual(self.offenders(log, "--offenders=2"), [CLIENT])


if __name__ == "__main__":
    harness.main()
