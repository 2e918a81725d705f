"""Small inputs of the kinds that have tripped other greps."""

import bz2
import gzip
import lzma
import os
import select
import signal
import socket
import subprocess

import harness

BOM = b"\xef\xbb\xbf"

# Arguments, input, output. Nothing printed means status 1.
MATCHING = [
    # A literal shortcut must lose no match.
    (["-i", "k.z|kz"], "k_z\n", "k_z\n"),
    (["-i", "k"], "\u212a\n", "\u212a\n"),
    (["ab?c"], "ac\n", "ac\n"),
    (["(foo|)bar"], "bar\n", "bar\n"),
    (["-o", "a(bc){0,2}d"], "ad abcd\n", "ad\nabcd\n"),
    # POSIX takes the longest, and the default syntax the first.
    (["-E", "-o", "for|format"], "format\n", "format\n"),
    (["-G", "-o", r"for\|format"], "format\n", "format\n"),
    (["-F", "-o", "-e", "for", "-e", "format"], "format\n", "format\n"),
    (["-E", "-o", r"(a|ab)(\1|bab)"], "abab\n", "abab\n"),
    (["-o", "for|format"], "format\n", "for\n"),
    (["-P", "-o", "for|format"], "format\n", "for\n"),
    # -w looks only at the neighbours.
    (["-ow", "-e", "-7"], "n = -7;\n", "-7\n"),
    (["-w", "-e", "-7"], "n-7\n", ""),
    (["-w", "te"], "éte\n", ""),
    (["-w", "te"], "teé\n", ""),
    (["-ow", "for|format"], "format\n", "format\n"),
    (["-owF", "a"], "aa a\n", "a\n"),
    # Empty matches.
    (["-o", "[0-9]*"], "a12b\n", "12\n"),
    (["-c", "x*"], "a", "1\n"),
    (["-c", ""], "a\n\nb\n", "3\n"),
    (["-n", "^$"], "a\n\nb\n", "2:\n"),
    ([""], "", ""),
    # Case folding.
    (["-i", "οδος"], "ΟΔΟΣ\n", "ΟΔΟΣ\n"),
    (["-iF", "οδος"], "ΟΔΟΣ\n", "ΟΔΟΣ\n"),
    (["-i", "[^q]z"], "Qz\n", ""),
    (["-io", "ſ"], "S\n", "S\n"),
    # Counted repeats.
    (["-o", ".{0,70}pin.{0,70}"], "a pin b\n", "a pin b\n"),
    (["-c", r"\w{1,300}x"], "éx\n", "1\n"),
    # A class stops at the line's end.
    ([r"a\sb"], "a\nb\n", ""),
    (["a[^x]b"], "a\nb\n", ""),
    (["(?s)a.b"], "a\nb\n", ""),
    (["-P", r"a\sb"], "a\nb\n", ""),
    # Inline flags, and groups, stay in their pattern.
    (["-e", "(?i)a", "-e", "b"], "B\n", ""),
    (["-e", "(?x)a #", "-e", "b"], "b\n", "b\n"),
    (["-e", r"(a)\1", "-e", r"(b)\1"], "bb\nba\n", "bb\n"),
    # -m with context.
    (["-n", "-m1", "-A1", "k"], "k1\nk2\nk3\n", "1:k1\n2-k2\n"),
    (["-n", "-m1", "-B1", "k2"], "k1\nk2\nk2\n", "1-k1\n2:k2\n"),
    (["-m1", "-v", "k"], "k\na\nb\n", "a\n"),
    # CRLF.
    (["end$"], "end\r\n", "end\r\n"),
    ([r"\r$"], "end\r\n", "end\r\n"),
    (["-x", "end"], "end\r\n", "end\r\n"),
    (["-xF", "end"], "end\r\n", "end\r\n"),
    (["end."], "end\r\n", ""),
    ([r"end\s"], "end\r\n", ""),
    (["--gnu", "end$"], "end\r\n", ""),
    (["--no-crlf", "end$"], "end\r\n", ""),
    (["-U", "end.$"], "end\r\n", "end\r\n"),
    # A byte-order mark.
    (["^id"], BOM + b"id\n", "id\n"),
    (["-b", "x"], BOM + b"id\nx\n", "6:x\n"),
    (["--gnu", "^id"], BOM + b"id\n", ""),
    # A byte that is not UTF-8.
    (["ok"], b"caf\xe9 ok\n", b"caf\xe9 ok\n"),
    (["-w", "ok"], b"\xe9ok\xe9\n", b"\xe9ok\xe9\n"),
    (["--no-unicode", "-o", r"caf\xe9"], b"caf\xe9\n", b"caf\xe9\n"),
]


def saved_forms(text):
    """The text as various editors save it."""
    crlf = text.replace("\n", "\r\n")
    return {
        "plain": text.encode(),
        "bom": BOM + text.encode(),
        "no last newline": text.encode()[:-1],
        "bom and crlf": BOM + crlf.encode(),
        "utf-16le": b"\xff\xfe" + crlf.encode("utf-16le"),
        "utf-16be": b"\xfe\xff" + text.encode("utf-16be"),
    }


class Matching(harness.TestCase):
    def test_from_a_pipe_and_from_a_file(self):
        for arguments, text, expected in MATCHING:
            with self.subTest(arguments=arguments, text=text):
                status = 0 if expected else 1
                self.write("file", text)
                self.check(self.kgrep(*arguments, input=text), expected, status)
                self.check(self.kgrep(*arguments, "--mmap", "file"), expected, status)
                self.check(self.kgrep(*arguments, "--no-mmap", "file"), expected, status)


class PatternFiles(harness.TestCase):
    def test_an_empty_one_matches_nothing(self):
        self.write("empty")
        for personality in ([], ["--gnu"]):
            self.check(self.kgrep(*personality, "-v", "-f", "empty", input="a\n"), "a\n")
            self.check(self.kgrep(*personality, "-f", "empty", input="a\n"), "", 1)

    def test_a_blank_line_matches_all_and_is_named(self):
        self.write("list", "zz\n\n")
        self.check(self.kgrep("-f", "list", input="a\n"), "a\n", stderr="^kgrep: list:2: warning: a blank line")
        self.check(self.kgrep("--gnu", "-f", "list", input="a\n"), "a\n")
        self.write("list", "zz\nyy\n \n")
        self.check(self.kgrep("-f", "list", input="a\nb c\n"), "b c\n", stderr="list:3: warning: a blank line")

    def test_however_saved(self):
        for form, content in saved_forms("one\ntwé\n").items():
            self.write("list", content)
            for syntax in ("-F", "-E", "-x"):
                with self.subTest(form=form, syntax=syntax):
                    self.check(self.kgrep(syntax, "-f", "list", input="one\nsix\ntwé\n"), "one\ntwé\n")

    def test_in_a_legacy_code_page(self):
        self.write("list", b"tea\ncaf\xe9\n")
        self.write("text", b"caf\xe9\n")
        self.check(self.kgrep("-f", "list", "text"), "", 2, "list:2: .*not UTF-8.*--encoding")
        self.check(self.kgrep("--encoding=latin1", "-f", "list", "text"), "café\n")
        self.check(self.kgrep("--no-unicode", "-Ff", "list", "text"), b"caf\xe9\n")

    def test_every_bad_pattern_is_placed(self):
        self.write("list", "a(\nfine\nb[\n")
        self.check(self.kgrep("-f", "list", input="fine\n"), "", 2,
                   r"^kgrep: list:1: .*\n    a\(\n     \^\nkgrep: list:3: .*\n    b\[\n     \^\n$")


class Encodings(harness.TestCase):
    def test_a_text_however_saved(self):
        for form, content in saved_forms("id\nskip\ncafé\n").items():
            with self.subTest(form=form):
                self.write("tree/file", content)
                self.check(self.kgrep("-no", "^(id|café)$", "tree"), "tree/file:1:id\ntree/file:3:café\n")
                self.check(self.kgrep("-cx", "id|café", input=content), "2\n")

    def test_a_legacy_code_page_gets_a_hint(self):
        self.write("file", b"caf\xe9\n")
        for pattern in ("café", r"caf\xe9", "caf.", r"caf\w", r"caf\p{L}"):
            with self.subTest(pattern=pattern):
                self.check(self.kgrep(pattern, "file"), "", 1, "file is not UTF-8.*--encoding")
                self.check(self.kgrep("--encoding", "latin1", pattern, "file"), "café\n")
        self.check(self.kgrep("tea", "file"), "", 1)
        self.check(self.kgrep("-s", "café", "file"), "", 1)

    def test_the_hint_comes_though_another_file_matched(self):
        self.write("a", "café\n")
        self.write("b", b"caf\xe9\n")
        self.check(self.kgrep("café"), "a:café\n", 0, "b is not UTF-8")

    def test_a_wildcard_gets_the_hint_beside_other_matches(self):
        self.write("a", "cafe\n")
        self.write("b", b"cafs\ncaf\xe9\n")
        self.check(self.kgrep(r"caf\w", "a", "b"), "a:cafe\nb:cafs\n", 0, "^kgrep: b is not UTF-8")
        self.check(self.kgrep("-c", r"caf\w", input=b"cafs\ncaf\xe9\n"), "1\n", 0, "<stdin> is not UTF-8")
        self.check(self.kgrep("-c", "caf", "b"), "2\n")
        for in_bytes in (r"caf(?-u:\xE9)", r"(?i-u)caf[^s]"):
            self.check(self.kgrep("-c", in_bytes, "b"), "1\n")

    def test_a_terminal_gets_the_hint_for_a_wildcard_in_a_tree(self):
        self.write("tree/b", b"caf\xe9\n")
        self.assertRegex(self.on_terminal("kgrep", r"caf\w").out, "^kgrep: tree/b is not UTF-8")

    def test_other_code_pages(self):
        for label, codec, word in (("sjis", "shift_jis", "日本語"), ("koi8-r", "koi8_r", "жизнь"),
                                   ("windows-1252", "cp1252", "€uro"), ("utf-16be", "utf-16be", "日本語")):
            self.check(self.kgrep("--encoding", label, word, input=f"x\n{word}\n".encode(codec)), word + "\n")
        self.check(self.kgrep("--encoding=klingon", "x", input=""), "", 2, "klingon")


class Files(harness.TestCase):
    def test_a_late_nul_is_an_ordinary_byte(self):
        self.write("tree/file", "hit\n" + "filler\n" * 40_000 + "\0\nhit\n")
        for threads, chunk in (("1", "1000000"), ("2", "4096"), ("7", "65537")):
            env = {"KLEENE_CHUNK_SIZE": chunk}
            self.check(self.kgrep("-j", threads, "-l", "hit", env=env), "tree/file\n")
            self.check(self.kgrep("-j", threads, "-c", "hit", env=env), "tree/file:2\n")

    def test_size_zero_but_not_empty(self):
        with open("/proc/version", "rb") as version:
            line = version.read()
        for mapping in ("--mmap", "--no-mmap", "--gnu"):
            self.check(self.kgrep(mapping, "Linux", "/proc/version"), line)

    def test_a_closed_pipe_stops_the_search_silently(self):
        self.write("big", "a line of text\n" * 500_000)
        self.check(self.shell("kgrep . big | head -1"), "a line of text\n")
        self.check(self.shell("yes | kgrep y | head -1"), "y\n")
        self.check(self.shell("yes | (trap '' PIPE; exec kgrep y) | head -1"), "y\n")

    def test_a_live_pipe_gives_each_line_as_it_arrives(self):
        for flags in (["--line-buffered"], ["--gnu", "--line-buffered"], ["-A1"], ["-j4"],
                      ["--block-buffered", "--line-buffered"], ["--block-buffered", "--no-block-buffered"]):
            search = self.start("kgrep", *flags, "x", stdin=subprocess.PIPE, bufsize=0)
            for line in (b"x\n", b"second x\n"):
                search.stdin.write(line)
                self.assertTrue(select.select([search.stdout], [], [], harness.TIMEOUT)[0])
                self.assertEqual(search.stdout.read(100), line)
            search.send_signal(signal.SIGINT)

    def test_line_buffered_gives_a_preprocessors_lines_as_they_come(self):
        self.write("file")
        self.write("follow", "#!/bin/sh\nexec cat feed\n").chmod(0o755)
        os.mkfifo(self.dir / "feed")
        search = self.start("kgrep", "--line-buffered", "--pre=./follow", "x", "file", bufsize=0)
        with open(self.dir / "feed", "wb", buffering=0) as feed:
            for line in (b"x\n", b"second x\n"):
                feed.write(line)
                self.assertTrue(select.select([search.stdout], [], [], harness.TIMEOUT)[0])
                self.assertEqual(search.stdout.read(100), line)

    def test_line_buffered_writes_each_files_results_by_themselves(self):
        names = [f"{number:03}" for number in range(100)]
        for name in names:
            self.write(name, "x\n")
        for threads in ("-j1", "-j4"):
            ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)  # which keeps writes apart
            with ours:
                with theirs:
                    self.start("kgrep", "--line-buffered", threads, "x", stdout=theirs)
                self.assertEqual(list(iter(lambda: ours.recv(4096), b"")), [f"{name}:x\n".encode() for name in names])

    def test_block_buffered_holds_a_live_pipes_lines(self):
        search = self.start("kgrep", "--block-buffered", "x", stdin=subprocess.PIPE, bufsize=0)
        search.stdin.write(b"x\n")
        self.assertFalse(select.select([search.stdout], [], [], 0.3)[0])
        self.assertEqual(search.communicate(b"last x\n")[0], b"x\nlast x\n")
        self.check(self.shell("yes | kgrep --block-buffered y | head -1"), "y\n")

    def test_an_endless_pipe_ends_with_the_answer(self):
        for flag, expected in (("-m1", "y\n"), ("-q", ""), ("-l", "<stdin>\n"), ("--max-total=2", "y\ny\n")):
            self.check(self.shell(f"yes | kgrep {flag} y"), expected)

    def test_exit_status(self):
        self.write("file", "hit\n")
        for personality in ([], ["--gnu"]):
            self.check(self.kgrep(*personality, "hit", "gone", "file"), "file:hit\n", 2, "gone: No such file")
            self.check(self.kgrep(*personality, "hit", "", "file"), "file:hit\n", 2, ": : No such file")
            self.check(self.kgrep(*personality, "-s", "hit", "gone", "file"), "file:hit\n", 2)
            self.check(self.kgrep(*personality, "-q", "hit", "gone", "file"), "", 0, "gone")
            self.check(self.kgrep(*personality, "-q", "miss", "gone", "file"), "", 2, "gone")

    def test_its_own_output_is_skipped(self):
        self.write("a", "hit\n" * 50_000)
        self.check(self.shell("kgrep -r hit . > out; wc -l < out"), "50000\n")
        self.check(self.shell("kgrep hit a out >> out; echo $?; wc -l < out"), "2\n100000\n", stderr="out: ")

    def test_a_symlink_loop_gives_one_hit_and_one_warning(self):
        self.write("d/file", "hit\n")
        os.symlink("..", self.dir / "d/up")
        self.check(self.kgrep("-R", "hit"), "d/file:hit\n", stderr=r"^kgrep: d/up: .*loop.*\n$")
        self.check(self.kgrep("--gnu", "-R", "hit"), "d/file:hit\n", stderr=r"^kgrep: d/up: .*loop.*\n$")
        self.check(self.kgrep("hit"), "d/file:hit\n")

    def test_ignore_rules_are_gits(self):
        self.write(".git/HEAD")
        self.write(".gitignore", "*.{o,a}\nv[[:digit:]]\n/src/gen\n")
        for name in ("x.o", "v1", "src/gen/a", "src/b"):
            self.write(name, "hit\n")
        self.check(self.kgrep("-l", "hit"), "src/b\nx.o\n")
        self.check(self.kgrep("-l", "hit", "src"), "src/b\n")
        self.check(self.kgrep("-l", "hit", cwd="src"), "b\n")

    def test_concatenated_and_damaged_streams(self):
        text = "".join(f"line {number * 7919 % 100_003}\n" for number in range(60_000)).encode()
        for name, compress in (("a.gz", gzip.compress), ("a.bz2", lambda data: bz2.compress(data, 1)),
                               ("a.xz", lambda data: lzma.compress(data, preset=0))):
            with self.subTest(name=name):
                self.write(name, compress(b"red\n") + compress(b"blue\n"))
                self.check(self.kgrep("blue", name), "blue\n")
                whole = compress(b"first\n" + text + b"last\n")
                self.write(name, whole[:len(whole) // 2])
                self.check(self.kgrep("first|last", name), "first\n", 2, f"^kgrep: {name}: ")

    def test_escapes_in_a_name_or_line(self):
        self.write("a\x1b[7mb", "hit \x1b]0;title\x07\n")
        self.check(self.kgrep("hit"), "a\x1b[7mb:hit \x1b]0;title\x07\n")
        self.check(self.on_terminal("kgrep", "--color=never", "hit"), "a\\x1b[7mb\n1:hit \\x1b]0;title\\x07\n")
        self.check(self.on_terminal("kgrep", "--color=never", "-l", "hit"), "a\\x1b[7mb\n")
        self.check(self.on_terminal("kgrep", "hit", "\x1b[2J"), "kgrep: \\x1b[2J: No such file or directory\n", 2)


if __name__ == "__main__":
    harness.main()
