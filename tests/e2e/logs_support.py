"""What the tests of kgrep's features for logs share."""

import os
from pathlib import Path

import harness

SAMPLES = harness.ROOT / "corpus/logs"
MAIL_TOOLS = Path(os.environ.get("KLEENE_MAIL_TOOLS", harness.BIN / "mail-tools"))


def lines(*texts):
    return "".join(text + "\n" for text in texts)


class LogTest(harness.TestCase):
    # Threads, and bytes in a chunk.
    DIVISIONS = [(1, 1 << 20), (3, 16), (4, 211)]

    def divided(self, *arguments, **options):
        """kgrep's result, which must be the same however the work is divided."""
        results = [self.kgrep(f"-j{threads}", *arguments, env={"KLEENE_CHUNK_SIZE": str(size)}, **options)
                   for threads, size in self.DIVISIONS]
        for result in results[1:]:
            self.assertEqual(result, results[0])
        return results[0]

    def mail_tool(self, path):
        if not (MAIL_TOOLS / path).exists():
            self.skipTest("run tests/unpack-mail-tools")
        return str(MAIL_TOOLS / path)
