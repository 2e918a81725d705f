"""A bad disk block gets a message and status 2, however its file is read, and spares the other files."""

import gzip
import io
import random
import sys
import tarfile
import zipfile

import harness

FAILURE = r"\Akgrep: d/f[^\n]*Input/output error\n"


def lines(size):
    """They hardly compress, so that a packed file has blocks to lose too."""
    chance = random.Random(1)
    return "".join(f"pin {chance.getrandbits(108):027x}\n" for _ in range(size // 32))


class BadBlocks(harness.TestCase):
    def setUp(self):
        super().setUp()
        self.require("unshare")
        self.write("d/f", "pin\n")
        if self.with_bad_block(4096, "cat", "d/f").out != "pin\n":
            self.skipTest("cannot mount a FUSE file system")
        self.write("d/z", "pin last\n")

    def with_bad_block(self, offset, *command):
        bad_disk = harness.ROOT / "tests/e2e/bad_disk.py"
        return self.call("unshare", "-rm", sys.executable, bad_disk, "d/f", str(offset), *command)

    def check_search(self, text, offset, *flags, message=FAILURE):
        """What is printed of the file is a start of its text, and the search goes on to the next file."""
        result = self.with_bad_block(offset, "kgrep", "-h", *flags, "pin", "d")
        self.assertEqual(result.status, 2, (offset, flags))
        self.assertRegex(result.err, message)
        self.assertTrue(result.out.endswith("pin last\n"), (offset, flags))
        self.assertTrue(text.startswith(result.out.removesuffix("pin last\n").removesuffix("\n")), (offset, flags))

    def test_in_a_walked_file_of_any_size(self):
        for size, offset in (12_000, 0), (12_000, 4096), (12_000, 8192), (200_000, 150_000), (2_000_000, 1_500_000):
            text = lines(size)
            self.write("d/f", text)
            self.check_search(text, offset, "-j3")
        self.check_search(text, offset, "--mmap", message=r"\Akgrep: d/f: .+\n\Z")

    def test_among_files_that_are_read_in_batches(self):
        for number in range(300):
            self.write(f"d/{number}")
        text = lines(12_000)
        self.write("d/f", text)
        self.check_search(text, 4096, "-j1")

    def test_in_a_file_that_is_decoded(self):
        text = lines(600_000)
        tar, zipped = io.BytesIO(), io.BytesIO()
        with tarfile.open(fileobj=tar, mode="w") as archive:
            archive.add(self.write("member", text), "member")
        with zipfile.ZipFile(zipped, "w") as archive:
            archive.writestr("member", text)
        for content in gzip.compress(text.encode(), 1), text.encode("utf-16"), tar.getvalue(), zipped.getvalue():
            self.write("d/f", content)
            self.check_search(text, 250_000, "--archives")

    def test_in_a_mailbox(self):
        self.write("d/f", f"From - \nSubject: s\n\n{lines(1000)}\n" * 100)
        self.write("d/z", "Subject: last\n\n")
        result = self.with_bad_block(50_000, "ksift", "find", "d")
        self.assertEqual((result.status, result.err), (2, "ksift: d/f: Input/output error\n"))
        self.assertRegex(result.out, r"(?s)\Ad/f:1\t.*\nd/z\t.*last\n\Z")


if __name__ == "__main__":
    harness.main()
