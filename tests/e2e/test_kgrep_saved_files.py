"""Files as people save and pack them: a search gives the clean file's result, or says why it may not have."""
import io
import json
import lzma
import subprocess
import tarfile

import harness

NOT_UTF8 = "not UTF-8, so a match may have been missed"


class LegacyEncodings(harness.TestCase):
    def test_a_wildcard_that_may_have_missed_is_told_of_anywhere(self):
        self.write("tree/a", "cafe\n")
        self.write("tree/b", b"tea\n" * 200_000 + b"caf\xe9\n")
        for chunk in "1000", "1000000":
            self.check(self.kgrep(r"caf\w", "tree", env={"KLEENE_CHUNK_SIZE": chunk}), "tree/a:cafe\n", 0,
                       f"^kgrep: tree/b is {NOT_UTF8}")
        for flags in ["--records=paragraph"], ["--and", "caf"], ["--multiline", r"-ex\nx", "-e"]:
            with self.subTest(flags=flags):
                self.assertIn(NOT_UTF8, self.kgrep(*flags, r"caf\w", "tree").err)

    def test_code_pages_of_one_and_two_bytes(self):
        for codec, line, pattern in (("cp1251", "<ч>", r"<\w>"), ("shift_jis", "<日本>", "<..>"),
                                     ("latin1", "a«b", r"a\Wb"), ("gbk", "<中>", "^<[^x]>$")):
            with self.subTest(codec=codec):
                self.check(self.kgrep(pattern, input=line.encode(codec) + b"\n"), "", 1, NOT_UTF8)

    def test_a_stray_byte_that_changes_nothing_is_not_mentioned(self):
        self.write("tree/b", b"/* by Ren\xe9 */\nint main\n")
        self.check(self.kgrep(r"int \w+", "tree"), "tree/b:int main\n")
        self.check(self.kgrep("-c", "by .*", "tree"), "tree/b:1\n")
        self.check(self.kgrep("-oh", r"by \w+", "tree"), "by Ren\n", 0, NOT_UTF8)

    def test_naming_utf8_keeps_the_hint(self):
        self.check(self.kgrep("--encoding=utf-8", "café", input=b"caf\xe9\n"), "", 1, NOT_UTF8)

    def test_a_config_file_is_warned_of(self):
        self.write("config", b"--glob=!\xe9*\n")
        self.check(self.kgrep("a", input="a\n", env={"KGREP_CONFIG_PATH": "config"}), "a\n", 0, "config:1: .*not UTF-8")


class UnmarkedUtf16(harness.TestCase):
    def test_in_any_script(self):
        for first in "Привет, как дела", "日本語の文章です。上下", "\x1b[31mred\x1b[0m", "😀😀":
            for codec in "utf-16le", "utf-16be":
                with self.subTest(first=first, codec=codec):
                    self.write("tree/a", f"{first}\n{first} error\n".encode(codec))
                    self.check(self.kgrep("-n", "error", "tree"), f"tree/a:2:{first} error\n")
                    self.check(self.kgrep("-ac", "error", "tree/a"), "1\n")

    def test_nul_separated_letters_are_not_it(self):
        self.check(self.kgrep("-z", "b", input="a\0b\0c\0"), "b\0")
        self.check(self.kgrep("-ac", "ab", input="a\0b\0c\0"), "0\n", 1)
        self.check(self.kgrep("-ac", "word", input="a word\n\n\0 word\n"), "2\n")

    def test_nul_ended_records_of_utf8_are_not_it(self):
        for first in "исправить ошибку", "日本語の文章です。":
            for padding in "", "x", "xx":
                with self.subTest(first=first, padding=padding):
                    self.write("log", padding + f"{first}\n\0{first} fix\n\0" * 50)
                    self.check(self.kgrep("-c", "fix", "log"), "50\n")
                    self.check(self.kgrep("-ac", first, "log"), "100\n")


class CarriageReturns(harness.TestCase):
    def test_a_file_whose_lines_end_in_cr_is_told_of_if_it_matters(self):
        self.write("tree/mac", "one\rtwo\rthree\r")
        self.check(self.kgrep("^two$", "tree"), "", 1, "tree/mac is read as one line.*CR")
        self.check(self.kgrep("four", "tree"), "", 1)
        self.check(self.kgrep("-c", "--no-crlf", "two", "tree/mac"), "1\n")


class Compressed(harness.TestCase):
    TOOLS = {"lz4": "lz4 -q", "old.lz4": "lz4 -ql", "lzma": "xz --format=lzma", "Z": "compress", "br": "brotli -q 1"}

    def test_the_rarer_formats(self):
        self.require("lz4", "xz", "compress", "brotli")
        self.write("text", "".join(f"line {number}\n" for number in range(90_000)))
        for ending, tool in self.TOOLS.items():
            with self.subTest(ending=ending):
                self.shell(f"mkdir {ending}; {tool} -c <text >{ending}/a.{ending}; {tool} -c </dev/null >e.{ending}")
                self.check(self.kgrep("-c", "line", f"{ending}/a.{ending}"), "90000\n")
                self.check(self.kgrep("--search-zip", "-nh", "line 89999", ending), "90000:line 89999\n")
                self.check(self.kgrep("-c", "line", f"e.{ending}"), "0\n", 1)
                if ending not in ("Z", "old.lz4"):  # which do not mark their ends
                    self.shell(f"head -c -20 {ending}/a.{ending} >cut.{ending}")
                    self.check(self.kgrep("absent", f"cut.{ending}"), "", 2, f"cut.{ending}: cannot read")

    def test_a_second_stream_is_not_dropped_in_silence(self):
        self.write("two.lzma", lzma.compress(b"one\n", lzma.FORMAT_ALONE) + lzma.compress(b"two\n", lzma.FORMAT_ALONE))
        self.check(self.kgrep("o", "two.lzma"), "one\n", 2, "two.lzma: .*other bytes follow")

    def test_a_text_named_like_brotli(self):
        self.write("README.br", "olá\n")
        self.write("old.br", b"Leia-me: ol\xe1, tudo bem\n")
        self.check(self.kgrep("-l", "ol", "README.br", "old.br"), "README.br\nold.br\n")


class Members(harness.TestCase):
    def setUp(self):
        super().setUp()
        with tarfile.open(self.dir / "all.tgz", "w:gz") as archive:
            for name, content in {"./a.c": b"hit\n", "doc/b.txt": b"hit\n" + b"x" * 99, "doc/c.c": b"hit\n"}.items():
                member = tarfile.TarInfo(name)
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))

    def members(self, *flags):
        return [line.split(":")[1] for line in self.kgrep("--archives", "-l", "hit", *flags).out.splitlines()]

    def test_filters_choose_members(self):
        for flags in ["-tc"], ["-g", "*.c"], ["-g", "!*.txt"], ["--include=*.c"], ["--exclude=b.*"]:
            for path in [], ["all.tgz"]:
                self.assertEqual(self.members(*flags, *path), ["./a.c", "doc/c.c"], flags + path)
        self.assertEqual(self.members("-g", "!doc"), ["./a.c"])
        self.assertEqual(self.members("--max-filesize=50", "all.tgz"), ["./a.c", "doc/c.c"])

    def test_filters_combine_as_in_a_walk(self):
        self.assertEqual(self.members("-g", "doc/*.txt", "-tc"), ["doc/b.txt"])
        self.assertEqual(self.members("--include=[ab].*", "-tc"), ["./a.c"])
        self.assertEqual(self.members("--include=*.tgz", "-tc"), ["./a.c", "doc/c.c"])

    def test_a_name_may_hold_colons(self):
        self.write("logs/10:00:00.log", "hit\n")
        self.shell("tar cf inner.tar logs && tar cf outer.tar inner.tar")
        self.check(self.kgrep("--archives", "-l", "-g", "logs/*.log", "hit", "outer.tar"),
                   "outer.tar:inner.tar:logs/10:00:00.log\n")
        self.check(self.kgrep("--archives", "-hc", "-g", "!00", "hit", "inner.tar"), "1\n")

    def test_a_file_beside_an_archive_is_not_one(self):
        self.write("all.tar.sha256", "hit\n")
        self.check(self.kgrep("--archives", "-l", "-tc", "hit"), "all.tgz:./a.c\nall.tgz:doc/c.c\n")

    def test_an_archive_that_is_asked_for_is_taken_whole(self):
        self.assertEqual(self.members("-g", "*.tgz"), ["./a.c", "doc/b.txt", "doc/c.c"])
        self.assertEqual(self.members("-g", "!*.tgz"), [])

    def test_the_hint_names_the_flag_that_helps(self):
        for flags in [], ["-a"], ["-uuu"], ["--search-zip"]:
            self.assertIn("1 archived (--archives)", self.on_terminal("kgrep", *flags, "absent").out)

    def test_a_live_pipe_is_not_held_back(self):
        search = self.start("kgrep", "--archives", "hit", stdin=subprocess.PIPE)
        search.stdin.write(b"hit\n")
        search.stdin.flush()
        self.assertEqual(search.stdout.readline(), b"hit\n")


class Json(harness.TestCase):
    def matches(self, *arguments, **options):
        messages = map(json.loads, self.kgrep("--json", *arguments, **options).stdout.splitlines())
        return [message["data"] for message in messages if message["type"] == "match"]

    def test_each_window_has_its_own_line_number_and_its_line_s_rules(self):
        found = self.matches("--multiline", "--window=0", r"a\nb", input="x\n..a\nb..a\nb..a\nb\n")
        self.assertEqual([(each["line_number"], each["absolute_offset"]) for each in found], [(2, 4), (3, 9), (4, 14)])
        self.write("rules", "hit\n")
        found = self.matches("--window=0", "--rules=rules", input="hit hit\n")
        self.assertEqual([len(each["rules"]) for each in found], [1, 1])

    def test_a_nul_ends_no_line(self):
        self.write("data", "x\0\0\0\0 y\nfoo\0bar\n")
        self.assertEqual([(each["line_number"], each["lines"]["text"]) for each in self.matches("foo", "data")],
                         [(2, "foo\0bar\n")])

    def test_each_window_is_a_message(self):
        found = self.matches("--window=2", "pin", input="first\n0123pin4pin56789pin\n")
        self.assertEqual([(each["lines"]["text"], each["line_number"], each["absolute_offset"],
                           [(part["start"], part["end"]) for part in each["submatches"]]) for each in found],
                         [("23pin4pin56", 2, 8, [(2, 5), (6, 9)]), ("89pin\n", 2, 20, [(2, 5)])])

    def test_controls_are_escaped(self):
        line = "k\x9b\x7f\u202e\n"
        self.assertTrue(self.kgrep("--json", "k", input=line).stdout.isascii())
        self.assertEqual(self.matches("k", input=line)[0]["lines"]["text"], line)


if __name__ == "__main__":
    harness.main()
