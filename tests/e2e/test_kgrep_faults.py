"""Files that misbehave, resources that run out, and inputs at and past the limits of docs/limits.md."""

import gzip
import io
import os
import resource
import socket
import subprocess
import tarfile
import unittest

import harness

MB = 1 << 20
SANITIZED = harness.is_sanitized()


def memory_cap(megabytes):
    return {} if SANITIZED else {resource.RLIMIT_AS: megabytes * MB}


class Faults(harness.TestCase):
    def change_during_search(self, change, *flags):
        """Calls `change` while the search of file `a` is held up by a full pipe."""
        self.write("a", "hit and the rest of a line\n" * 2_000_000)
        self.write("b", "hit\n")
        self.write("c", "hit\n")
        search = self.start("kgrep", *flags, "hit", "a", "b", "c", bufsize=0)
        search.stdout.read(1)
        change()
        stdout, stderr = search.communicate(timeout=harness.TIMEOUT)
        self.assertTrue(stdout.endswith(b"\nc:hit\n"), stdout[-100:])
        return harness.Result(search.returncode, stdout, stderr)

    def test_a_file_shrinks(self):
        for flags in (["--mmap"], ["--mmap", "-j1"], ["--no-mmap"]):
            with self.subTest(flags=flags):
                result = self.change_during_search(lambda: os.truncate(self.dir / "a", 0), *flags)
                self.assertNotIn(b"\0", result.stdout)
                self.assertEqual(result.status, 2)
                self.assertRegex(result.err, "^kgrep: a: .+\n$")

    def test_a_file_grows(self):
        def grow():
            with open(self.dir / "a", "a") as file:
                file.write("hit and the rest of a line\n" * 1000)

        result = self.change_during_search(grow)
        self.assertEqual((result.status, result.err), (0, ""))
        self.assertGreaterEqual(result.stdout.count(b"a line\n"), 2_000_000)

    def test_files_vanish(self):
        result = self.change_during_search(lambda: [os.remove(self.dir / name) for name in "ab"], "-j1")
        self.assertEqual(result.stdout.count(b"a line\n"), 2_000_000)
        self.assertEqual((result.status, result.err), (2, "kgrep: b: No such file or directory\n"))

    def test_fifos_sockets_and_devices_in_a_tree(self):
        self.write("z", "hit\n")
        os.mkfifo(self.dir / "fifo")
        os.symlink("/dev/zero", self.dir / "zero")
        with socket.socket(socket.AF_UNIX) as unconnected:
            unconnected.bind(str(self.dir / "socket"))
        for flags in ([], ["-uuu", "--follow"], ["--gnu", "-r"]):
            self.check(self.kgrep(*flags, "hit"), "z:hit\n")
        self.check(self.kgrep("-Dskip", "hit", "fifo", "z"), "z:hit\n")
        self.check(self.shell("kgrep -h hit <(echo hit me) z"), "hit me\nhit\n")

    def test_a_full_disk_or_closed_output(self):
        self.write("file", "hit\n" * 100_000)
        for command in ("hit file", "-c hit file", "--gnu hit file", "--json hit", "--files", "--help", "--type-list"):
            with self.subTest(command=command):
                self.check(self.shell(f"kgrep {command} > /dev/full"), "", 2, "^kgrep: write error: No space.*\n$")
        self.check(self.shell("kgrep hit file >&-"), "", 2, "write error: Bad file descriptor")
        self.check(self.shell("kgrep -q hit file <&- >&- 2>&-"), "")

    def test_few_file_descriptors(self):
        for number in range(300):
            self.write(f"{number % 5}/{number % 7}/{number % 3}/d/d/d/d/d/d/d/{number}", "hit\n")
        for threads in ("1", "8"):
            result = self.kgrep("-j", threads, "-h", "hit", limits={resource.RLIMIT_NOFILE: 10})
            self.check(result, "hit\n" * 300)

    def test_a_tree_deeper_than_a_path_can_name(self):
        depth = 3000
        folder = os.open(self.dir, os.O_RDONLY)
        for _ in range(depth):
            os.mkdir("dir", dir_fd=folder)
            parent, folder = folder, os.open("dir", os.O_RDONLY, dir_fd=folder)
            os.close(parent)
        with open(os.open("file", os.O_WRONLY | os.O_CREAT, dir_fd=folder), "w") as file:
            file.write("hit\n")
        os.close(folder)
        self.write("z", "hit\n")
        for flags in ([], ["--gnu", "-r"]):
            result = self.kgrep(*flags, "hit", limits={resource.RLIMIT_NOFILE: 64})
            self.check(result, "dir/" * depth + "file:hit\nz:hit\n")

    def test_names_that_are_not_utf8(self):
        self.write(b"d\xff/caf\xe9.txt", "hit\n")
        self.write("new\nline.txt", "hit\n")
        self.check(self.kgrep("-lZ", "-g", "*.txt", "hit"), b"d\xff/caf\xe9.txt\0new\nline.txt\0")


class Limits(harness.TestCase):
    def test_patterns_within_the_limits(self):
        cap = memory_cap(1000)
        self.check(self.kgrep("-c", "(" * 1000 + "a" + ")" * 1000, input="a\n", limits=cap), "1\n")
        self.check(self.kgrep("-cx", "a{20000}", input="a" * 20_000 + "\na\n", limits=cap), "1\n")
        self.check(self.kgrep("-cE", "ba{32767}", input="b" + "a" * 32_767 + "\n", limits=cap), "1\n")
        self.check(self.kgrep("-c", "(a|b)*a(a|b){40}$", input="ab" * 50_000 + "a\n", limits=cap), "1\n")

    def test_patterns_past_them_are_refused(self):
        for arguments, message in (
            (["(" * 50_000 + "a" + ")" * 50_000], "nest.*1000|1000.*(nest|deep)"),
            (["a{1000001}"], "1000000"),
            (["-E", "a{32768}"], "32767|too big"),
            (["((a{1000}){1000}){1000}"], "too big.*--regex-size-limit"),
            (["--regex-size-limit=1K", "[ab]{1000}"], "too big.*--regex-size-limit"),
        ):
            with self.subTest(message=message):
                self.check(self.kgrep(*arguments, input="a\n", limits=memory_cap(1000)), "", 2, message)

    def test_the_backtracking_limit_names_the_file_and_spares_the_others(self):
        self.write("hard", "a" * 40 + "b" + "a" * 41 + "c\n")
        self.write("plain", "abac\n")
        pattern = r"^((?:a+)+)b\1c"
        self.check(self.kgrep(pattern, "hard", "plain"), "plain:abac\n", 2, "^kgrep: hard: .*--backtrack-limit")
        self.write("middling", "a" * 12 + "b" + "a" * 13 + "c\n")
        self.check(self.kgrep(pattern, "middling"), "", 1)
        self.check(self.kgrep("--backtrack-limit=100", pattern, "middling"), "", 2, "--backtrack-limit")

    def test_a_small_dfa_cache_changes_no_answer(self):
        text = "".join(f"{number:020b}\n" for number in range(0, 1 << 20, 97))
        expected = sum(line[-12] == "1" for line in text.split())
        self.check(self.kgrep("--dfa-size-limit=1K", "-c", "[1-9][01]{11}$", input=text), f"{expected}\n")

    def test_archive_nesting(self):
        content = b"hit\n"
        for depth in range(1, 10):
            buffer = io.BytesIO()
            with tarfile.open(fileobj=buffer, mode="w") as archive:
                entry = tarfile.TarInfo("m")
                entry.size = len(content)
                archive.addfile(entry, io.BytesIO(content))
            content = buffer.getvalue()
            self.write(f"{depth}.tar", content)
        self.check(self.kgrep("--archives", "hit", "8.tar"), "8.tar" + ":m" * 8 + ":hit\n")
        self.check(self.kgrep("--archives", "hit", "9.tar", "1.tar"), "1.tar:m:hit\n", 2, r"9\.tar.*\b8\b")

    def test_a_million_keywords(self):
        count = 50_000 if SANITIZED else 1_000_000
        self.write("words", "".join(f"key{number * 7}z\n" for number in range(count)))
        text = f"a key{(count - 1) * 7}z b\nkey8z\nkey0z\n"
        for flags, expected in ((["-F"], "2\n"), ([], "2\n"), (["-Fx"], "1\n"), (["-Fiw"], "2\n")):
            with self.subTest(flags=flags):
                self.check(self.kgrep(*flags, "-cf", "words", input=text, limits=memory_cap(1000)), expected)


@unittest.skipIf(SANITIZED, "needs gigabytes, or a cap on memory")
class Sizes(harness.TestCase):
    def sparse(self, name, head, size, tail):
        """A file whose middle is a hole, which reads as NUL bytes."""
        with open(self.write(name, head), "r+b") as file:
            file.seek(size)
            file.write(tail)

    def test_offsets_past_4_gib(self):
        self.sparse("big", b"", (1 << 32) + 5, b"\nhit\n")
        with open(self.dir / "big", "r+b") as file:
            for line in range(1, 4097):
                file.seek(line * MB - 1)
                file.write(b"\n")
        self.check(self.kgrep("-abn", "hit", "big"), f"4098:{(1 << 32) + 6}:hit\n")

    def test_a_line_of_a_gigabyte(self):
        self.sparse("long", b"", 1 << 30, b"hit\n")
        self.check(self.kgrep("-abo", "hi[a-z]", "long", limits=memory_cap(4000)), f"{1 << 30}:hit\n")

    def test_a_long_line_of_context_is_held_once(self):
        self.sparse("long", b"first\n", 300 * MB, b"\nhit\n")
        self.write("long.gz", gzip.compress(b"first\n") + gzip.compress(b"x" * MB) * 300 + gzip.compress(b"\nhit\n"))
        for name in ("long", "long.gz"):
            result = self.kgrep("--no-mmap", "-j1", "-anB2", "-M10", "hit", name, limits=memory_cap(450))
            self.check(result, "1-first\n2-[Omitted long context line]\n3:hit\n")

    def test_a_line_that_memory_cannot_hold_spares_the_other_files(self):
        self.write("long.gz", gzip.compress(b"x" * MB) * 600)
        self.write("short", "hit\n")
        result = self.kgrep("hit", "long.gz", "short", limits=memory_cap(300))
        self.check(result, "short:hit\n", 2, "^kgrep: long.gz: .*memory")

    def test_a_large_input_streams_in_little_memory(self):
        source = self.start("sh", "-c", "yes a line of text | head -c 300000000", stderr=subprocess.DEVNULL)
        self.check(self.kgrep("-c", "text", stdin=source.stdout, limits=memory_cap(100)), "20000000\n")

    def test_an_endless_pattern_file_is_refused(self):
        self.check(self.kgrep("-f", "/dev/zero", limits=memory_cap(300)), "", 2, "memory|/dev/zero")


if __name__ == "__main__":
    harness.main()
