"""Mailboxes as other programs write them: no message is lost, split or garbled without a word."""

import base64
import json
import mailbox
import random

import harness

MESSAGE = "From: a@example.net\nSubject: hi\n\nbye\n"
POSTMARK = "From a@example.net Mon Mar  2 10:00:00 2026\n"
QUOTING = f"See this:\n\n{POSTMARK}{MESSAGE}>From the top\n"
COUNTED = f"Subject: counted\nContent-Length: {len(QUOTING)}\n\n{QUOTING}"


class Mailboxes(harness.TestCase):
    def sorted_from(self, *paths):
        """The messages that `ksift sort` delivers."""
        self.write("folders", "inbox\n")
        result = self.ksift("sort", "--rules", "folders", "--into", "out", *paths)
        self.assertEqual((result.status, result.err), (0, ""))
        return sorted(path.read_text() for path in self.dir.glob("out/inbox/new/*"))

    def test_a_bare_postmark_needs_no_empty_line(self):
        self.write("a.mbox", "From - \nSubject: one\n\nx\nFrom - \nSubject: two\n\ny\n")
        self.check(self.ksift("find", "-c", "a.mbox"), "2\n")
        self.check(self.kgrep("-c", "--records=mbox", "", "a.mbox"), "2\n")

    def test_kgrep_cuts_where_ksift_does(self):
        generator = random.Random(12)
        mbox = [f"{POSTMARK}{COUNTED}\n", f"{POSTMARK}{MESSAGE}", f"From - \n{MESSAGE}\nFrom page 2\nNote: x\n",
                f"{POSTMARK}Content-Length: 2\n\n{'long line ' * 900}\n\n", f"{POSTMARK}>{POSTMARK}{MESSAGE}"]
        mmdf = [f"\1\1\1\1\n{message}\1\1\1\1\n" for message in (MESSAGE, COUNTED)]
        for kinds in (mbox, mmdf):
            entries = [entry.replace("a@example.net\n", generator.choice(["a@example.net\n", "a@example.org\n"]))
                       for entry in generator.choices(kinds, k=120)]
            self.write("box", "".join(entries))
            wanted = [entry for entry in entries if "example.org" in entry]
            self.check(self.ksift("find", "-c", "box"), "120\n")
            for size in ("1", "300", "100000"):
                options = {"env": {"KLEENE_CHUNK_SIZE": size}}
                self.check(self.kgrep("-j3", "--records=mbox", "-c", "", "box", **options), "120\n")
                self.check(self.kgrep("-j3", "--records=mbox", "example.org", "box", **options), "".join(wanted))
            self.check(self.shell("for n in $(seq 9); do kgrep --shard=$n/9 --records=mbox example.org box > $n.shard;"
                                  "done; kgrep --merge ?.shard"), "".join(wanted))

    def test_files_that_were_joined_with_their_byte_order_marks(self):
        for entry in f"{POSTMARK}{MESSAGE}\n", f"{POSTMARK}{MESSAGE}", f"\1\1\1\1\n{MESSAGE}\1\1\1\1\n":
            for encoding in "utf-8-sig", "utf-16":
                self.write("box", entry.encode(encoding) * 3)
                self.assertEqual(self.sorted_from("box"), [MESSAGE] * 3)
                self.check(self.kgrep("-c", "--records=mbox", "", "box"), "3\n")
                self.shell("rm -r out")

    def test_a_crash_has_left_nuls(self):
        entry = f"{POSTMARK}{MESSAGE}\n"
        many = entry * 1000  # to kgrep, NULs past these are ordinary bytes
        for size in 1, 4096, 200_000:
            hole = "\0" * size
            for text, count, place in ((hole + entry, 1, "box"), (entry + hole, 1, "box:1"),
                                       (entry + hole + entry, 2, "box:1"), (entry[:-3] + hole + entry, 2, "box:1"),
                                       (many + hole + many, 2000, "box:1000")):
                self.write("box", text)
                self.check(self.ksift("find", "-c", "--subject", "hi", "box"), f"{count}\n", 0,
                           rf"\Aksift: {place}: [^\n]*NUL bytes[^\n]*\n\Z")
                for flags in [], ["-a"]:
                    self.check(self.kgrep(*flags, "-c", "--records=mbox", "", "box"), f"{count}\n")
            self.check(self.ksift("find", "--mbox", "box"), many + many, 0, "NUL")
        self.check(self.shell("for n in 1 2 3; do kgrep --shard=$n/3 -c --records=mbox hi box > $n.shard; done;"
                              "kgrep --merge ?.shard"), "2000\n")
        self.check(self.ksift("find", "-c", input=entry + "\0" * 4096 + "the end of another\n"), "1\n", 0, "NUL bytes")

    def test_a_message_that_runs_on_into_another_gets_a_warning(self):
        entry = f"{POSTMARK}{MESSAGE}\n"
        mmdf = f"\1\1\1\1\n{MESSAGE}\1\1\1\1\n"
        for text in (entry[:-3] + entry, f"{entry}</html>{entry}", f"{entry}\x1a{entry}", entry + mmdf,
                     mmdf + entry + entry, entry + entry.replace("\n", "\r"), entry.encode() + entry.encode("utf-16")):
            self.assertIn("run on into another", self.ksift("find", "-c", input=text).err, text)
        for before in entry[:-3], f"{entry}</html>":
            result = self.kgrep("-c", "--records=mbox", "", input=before + entry)
            self.check(result, "1\n", 0, f"warning: a message seems to start .* at byte {len(before)};")
        for quoted in f">{entry}", f"> {POSTMARK}> {MESSAGE}", f">>{POSTMARK}>{MESSAGE}", f" {entry}":
            self.check(self.kgrep("-c", "--records=mbox", "", input=entry + quoted), "1\n")
            self.check(self.ksift("find", "-c", input=entry + quoted), "1\n")

    def test_ordinary_mail_is_not_taken_for_damaged(self):
        for message in (f"X-Mailbox-Line: {POSTMARK}{MESSAGE}", f"{MESSAGE}\n\ufeffFrom Bob\nRe: lunch\n",
                        f"{MESSAGE}\n    {POSTMARK}    Subject: an example\n",
                        "Content-Transfer-Encoding: binary\n\n" + "filler\n" * 10_000 + "\0" * 1024 + "end\n",
                        b"Content-Type: text/plain; charset=unknown-8bit\n\ncaf\xe9\n"):
            self.write("box", POSTMARK.encode() + harness.as_bytes(message))
            self.check(self.ksift("find", "-c", "--body", ".", "box"), "1\n")
            self.check(self.kgrep("-c", "--records=mbox", "", "box"), "1\n")

    def test_mboxcl2(self):
        self.write("box", f"{POSTMARK}{COUNTED}\n{POSTMARK}{MESSAGE}\n{POSTMARK}{COUNTED}")
        self.assertEqual(self.sorted_from("box"), [MESSAGE, COUNTED, COUNTED])
        self.check(self.shell("ksift find --mbox box | ksift find -c"), "3\n")

    def test_mmdf_as_python_writes_it(self):
        box = mailbox.MMDF(self.dir / "box")
        for message in (MESSAGE, "Subject: two\n\nx\n"):
            box.add(message)
        box.close()
        self.assertEqual(self.sorted_from("box"), [MESSAGE, "Subject: two\n\nx\n"])
        self.write("copy", self.ksift("find", "--mbox", "box").stdout)
        copy = mailbox.mbox(self.dir / "copy")
        self.addCleanup(copy.close)
        self.assertEqual([message["Subject"] for message in copy], ["hi", "two"])

    def test_emlx(self):
        for name in ("1.emlx", "Messages/2.emlx", "m/cur/3", "m/new/4"):
            self.write(name, f'{len(MESSAGE):<10}\n{MESSAGE}<?xml version="1.0"?>\n<plist/>\n')
        self.assertEqual(self.sorted_from("1.emlx", "Messages", "m"), [MESSAGE] * 4)
        self.write("5.partial.emlx", f"{len(MESSAGE)}\n{MESSAGE}")
        self.check(self.ksift("find", "-c", "5.partial.emlx"), "1\n", 0, "lacks its attachments")

    def test_nothing_beside_a_maildir_is_passed_over_in_silence(self):
        for name in ("box/cur/1", "box/2", "box/new/.3"):
            self.write(name, MESSAGE)
        self.write("box/dovecot-uidlist", "3 V1 N2\n1 :1\n")
        self.write("box/.mh_sequences", "unseen: 1-2\n")
        self.check(self.ksift("find", "-c", "box"), "2\n", 0, r"\Aksift: box/new/\.3: skipped[^\n]*\n\Z")

    def test_another_store_is_named(self):
        babyl = mailbox.Babyl(self.dir / "rmail")
        babyl.add(MESSAGE)
        babyl.close()
        self.check(self.ksift("find", "rmail"), "", 2, "Babyl")
        self.check(self.ksift("find", input=b"!BDN\0\0"), "", 2, "Outlook PST")
        self.check(self.ksift("find", "-c", input=f"Exported\n\n{POSTMARK}{MESSAGE}"), "1\n", 0, "if it is an mbox")

    def test_text_is_found_as_it_is_shown(self):
        for kind, charset, body, pattern in [
            ("plain", "shift_jis", b"\x93\xfa http://example.net/~bob", "~bob"),
            ("plain", "ks_c_5601-1987", b"\x8c\x63\xb9\xe6", "똠"),
            ("html", "utf-8", "click\u00a0here".encode(), "click here"),
            ("html", "latin1", b"cli&shy;ck\xa0he&#8203;re&excl;", "click here!"),
            ("plain", "utf-8", "click\u202fhere".encode(), "click here"),
            ("plain", "utf-8", "click\u202fhere".encode(), r"\x{202f}"),
            ("plain", "utf-8", "cl\u202aic\u2066k\ufe0f!".encode(), "click!"),
            ("html", "utf-8", "say “hi” – now".encode(), "say “hi” – now"),
            ("html", "utf-8", "say “hi”".encode(), 'say "hi"'),
            ("html", "utf-8", "click <b> here\u2003 now".encode(), "click here now"),
            ("html", "utf-8", b"<center>one</center>two<table><tr><td>three</table>four", "^two$"),
            ("plain", "utf-8; format=flowed", b"> click \n> here\n", "^> click here$"),
            ("plain", 'utf-8; format="Flowed"; DelSp=yes', b"cli \nck\n-- \nme\n", "^click$"),
        ]:
            message = f"Content-Type: text/{kind}; charset={charset}\n\n".encode() + body
            self.check(self.ksift("find", "-c", "--body", pattern, input=message), "1\n")

    def test_charsets_as_python_writes_them(self):
        for label, codec, text in [
            ("HZ-GB-2312", "hz", "你好 ~bob 世界"), ("hz", "hz", "中文"), ("iso-2022-kr", "iso2022_kr", "안녕"),
            ("iso-2022-jp", "iso2022_jp_1", "日本 鷗"), ("iso-2022-jp-1", "iso2022_jp_1", "鷗"),
            ("iso-2022-jp-2004", "iso2022_jp_2004", "日本 俱"), ("cp50221", "iso2022_jp_ext", "ｶﾅ"),
            ("csUnicode11UTF7", "utf-7", "café"), ("windows-936", "gbk", "中文"), ("x-windows-950", "cp950", "中文"),
            ("x-euc-kr", "euc_kr", "안녕"), ("win-1251", "cp1251", "мир"), ("cp-850", "cp850", "café"),
            ("x-mac-ce", "mac_latin2", "žluť"), ("x-johab", "johab", "안녕"), ("windows-28592", "iso8859_2", "žluť"),
            ("GB2312_CHARSET", "gbk", "中文"),
        ]:
            data = text.encode(codec)
            header = f"Subject: =?{label}?b?{base64.b64encode(data).decode()}?=\n"
            header += f"Content-Type: text/plain; charset={label}\n"
            message = header.encode() + b"X-Raw: " + data + b"\n\n" + data + b"\n"
            raw = [] if codec == "utf-7" else ["--header", f"X-Raw:{text}"]
            with self.subTest(label=label):
                self.check(self.ksift("find", "-c", "--subject", text, "--body", text, *raw, input=message), "1\n")
                if label != "iso-2022-jp" and "jp-1" not in label:
                    self.check(self.kgrep(f"--encoding={label}", "", input=data + b"\n"), text + "\n")

    def test_a_charset_that_fails_gets_a_warning(self):
        for label, body in ("x-mac-greek", "γειά".encode("mac_greek")), ("iso-2022-jp", "日本の言葉".encode("shift_jis")):
            message = f"Content-Type: text/plain; charset={label}\n\n".encode() + body
            self.check(self.ksift("find", "-c", "--body", "γ", input=message), "0\n", 1, f"decoded as '{label}'")
        message = "Subject: =?x\x1b?q?=E7?=\n"
        self.check(self.ksift("find", "-c", "--subject", "γ", input=message), "0\n", 1, r"decoded as 'x\?'")
        for body in "plain", "γειά":
            message = f"Content-Type: text/plain; charset=x\n\n{body}"
            self.check(self.ksift("find", "-c", "--body", body, input=message), "1\n")

    def test_only_flowed_lines_are_joined(self):
        for parameter, body in ("", "click \nhere\n"), ("; format=flowed", "> click \nhere\n"):
            message = f"Content-Type: text/plain{parameter}\n\n{body}"
            self.check(self.ksift("find", "-c", "--body", "click here", input=message), "0\n", 1)

    def test_an_mbox_that_has_lost_its_first_postmark(self):
        self.write("a.mbox", f"{MESSAGE}\n{POSTMARK}{MESSAGE}")
        self.check(self.ksift("find", "-c", "a.mbox"), "1\n", 0, "if it is an mbox")

    def test_a_zone_needs_no_blank_before_it(self):
        found = self.ksift("find", "--json", input="Date: Tue, 3 Mar 2026 10:30:15+0100\n\nx\n")
        self.assertEqual(json.loads(found.out)["date"], "2026-03-03T09:30:15Z")


if __name__ == "__main__":
    harness.main()
