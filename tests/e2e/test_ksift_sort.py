"""ksift sort: where mail goes, and that none is lost or doubled."""

import resource
import subprocess
import time

import harness

RULES = "junk --score 3 --from .\n# a comment\n'my lists/dev' -i --subject \"^\\[DEV] \"\nother\n"
SORT = ("sort", "--rules", "rules", "--score-rules", "spam.cf", "--into", "out")


def message(number):
    subject = ("[dev] news", "../../escape", "pills")[number % 3]
    return f"From: a@example.org\nSubject: {subject}\n\nFrom {number // 6}\n{'x' * 3000}\n".encode()


def mbox(messages):
    return b"".join(b"From a Mon Jan  1 00:00:00 2024\n" + m.replace(b"\nFrom ", b"\n>From ") + b"\n" for m in messages)


class Sort(harness.TestCase):
    def setUp(self):
        super().setUp()
        self.write("rules", RULES)
        self.write("spam.cf", "body PILLS /pills/\nscore PILLS 3\n")
        self.messages = [message(n) for n in range(150)]  # each is there twice
        self.write("box", mbox(self.messages))

    def delivered(self, folder="."):
        files = (self.dir / "out" / folder).rglob("*")
        return sorted(path.read_bytes() for path in files if path.parent.name in ("new", "cur"))

    def check_complete(self):
        self.assertEqual(self.delivered(), sorted(self.messages))
        self.assertEqual(list((self.dir / "out").rglob("tmp/*")), [])

    def test_the_first_line_that_is_met_decides(self):
        self.check(self.ksift(*SORT, "box"), "junk\t50 copied\nmy lists/dev\t50 copied\nother\t50 copied\n")
        for offset, folder in enumerate(("my lists/dev", "other", "junk")):
            self.assertEqual(self.delivered(folder), sorted(self.messages[offset::3]))
        self.assertEqual((self.dir / "box").read_bytes(), mbox(self.messages))
        self.assertEqual(sorted(path.name for path in self.dir.iterdir()), ["box", "out", "rules", "spam.cf"])

    def test_a_dry_run_writes_nothing(self):
        self.check(self.ksift(*SORT, "--dry-run", input=mbox(self.messages[1:3])),
                   "(standard input):1\tother\n(standard input):2\tjunk\n")
        self.assertFalse((self.dir / "out").exists())

    def test_mail_that_was_read_or_moved_is_not_copied_again(self):
        self.ksift(*SORT, "box")
        for path in (self.dir / "out/junk/new").iterdir():
            path.rename(self.dir / "out/other/cur" / f"{path.name}:2,S")
        self.assertIn("junk\t0 copied\t50 already there", self.ksift(*SORT, "box").out)
        self.check_complete()

    def test_two_runs_at_once(self):
        runs = [self.start("ksift", *SORT, "box") for _ in range(2)]
        self.assertEqual([run.wait(harness.TIMEOUT) for run in runs], [0, 0])
        self.check_complete()

    def test_after_kill(self):
        # The pipe stays open, so the run stalls with some messages published and others still in tmp/.
        self.messages += [message(n) + b"y" * 20000 + b"\n" for n in range(50)]
        self.write("box", mbox(self.messages))
        run = self.start("ksift", *SORT, "-j1", stdin=subprocess.PIPE)
        run.stdin.write(mbox(self.messages))
        run.stdin.flush()
        deadline = time.monotonic() + harness.TIMEOUT
        while not list(self.dir.glob("out/other/new/*")) and time.monotonic() < deadline:
            time.sleep(0.01)
        run.kill()
        run.wait()
        self.assertTrue(0 < len(self.delivered()) < len(self.messages))
        self.assertEqual(self.ksift(*SORT, "box").status, 0)
        self.check_complete()

    def test_after_a_failed_write(self):
        self.messages.insert(100, message(0) + b"y" * 9000 + b"\n")
        self.write("box", mbox(self.messages))
        self.check(self.ksift(*SORT, "box", limits={resource.RLIMIT_FSIZE: 8192}), "", 2, "File too large")
        self.assertTrue(self.delivered() and set(self.delivered()) < set(self.messages))
        self.assertEqual(self.ksift(*SORT, "box").status, 0)
        self.check_complete()

    def test_after_a_full_disk(self):
        (self.dir / "out").mkdir()
        private = ("unshare", "--map-root-user", "--mount", "sh", "-ec")
        mount = "mount -t tmpfs -o size=2m none out"
        self.require("unshare")
        if self.call(*private, mount).status != 0:
            self.skipTest("cannot mount a small file system")
        sort = f"ksift {' '.join(SORT)} box"
        result = self.call(*private, f"{mount}; head -c 1800K /dev/zero > out/ballast; {sort} || echo status $?;"
                                     f"rm out/ballast; {sort}; cp -a out kept")
        self.assertRegex(result.out, r"(?s)\Astatus 2\n.*already there")
        self.assertIn("No space left on device", result.err)
        (self.dir / "kept").rename(self.dir / "out")
        self.check_complete()

    def test_bad_lines_stop_the_run_before_any_copy(self):
        for line, cause in [("../up --from a", "cannot be a folder"), ("/abs", "cannot be a folder"),
                            ("a --form x", "--form"), ("a --from '(", "never closed"), ("a --from (", "--from"),
                            ("a b", "quote a folder"), ("a -i", "no condition"), ("version 2", "version 1"),
                            ("a --from caf\udce9", "not UTF-8"), ("lost+found", "cannot be a folder"),
                            ("a/lost+found/b", "cannot be a folder")]:
            self.write("rules", f"version 1\n{line}\n")
            self.check(self.ksift(*SORT, "box"), "", 2, f"rules:2: .*{cause}")
        self.assertFalse((self.dir / "out").exists())

    def test_prose_does_not_split_a_message(self):
        self.messages = [b"Subject: one\n\nHi\n\nFrom the manual, see\nhttps://example.org/x\n\n"
                         b"From 10:30 on 4 March 2024 we are shut.\nbye\n\nFrom page 2\nhttp://example.org\n\n"
                         b"From me to you\nNote: this\n\nFrom page 2\nNote: that\n"]
        self.ksift(*SORT, input=b"From a Mon Mar  4 09:15:00 2024\n" + self.messages[0])
        self.check_complete()

    def test_a_first_line_of_prose_is_kept(self):
        self.messages = [b"From the desk of Jane\nSubject: one\n\n>From here\n", b"From page 2\n\nHello\n"]
        for name, content in zip("ab", self.messages):
            self.write(name, content)
            self.ksift(*SORT, name)
        self.check_complete()
        self.check(self.ksift("find", "-c", "--body", "desk of Jane|page 2", "a", "b"), "2\n")

    def test_its_own_copies_are_refused(self):
        self.ksift(*SORT, "box")
        (self.dir / "in").mkdir()
        (self.dir / "in/link").symlink_to("../out/junk")
        self.assertIn("sort itself put it", self.ksift(*SORT, "box", "in").err)
        self.write("rules", "elsewhere\n")
        self.check(self.ksift(*SORT, "out/junk"), "", 2, "sort itself put it")
        self.check_complete()

    def test_the_destination_must_lie_outside_the_sources(self):
        self.check(self.ksift(*SORT, "."), "", 2, "within the mailbox")


if __name__ == "__main__":
    harness.main()
