"""Each shared library adds a tenth to kgrep's start-up."""
import os
import re
import unittest

import harness


class Linking(harness.TestCase):
    @unittest.skipIf(harness.is_sanitized(), "a sanitizer brings its own libraries")
    def test_kgrep_loads_only_libc(self):
        dynamic = self.call("readelf", "--dynamic", os.path.join(os.environ["KLEENE_BIN"], "kgrep")).out
        needed = re.findall(r"\(NEEDED\).*\[(.*)\]", dynamic)
        self.assertEqual([name for name in needed if not name.startswith("ld-linux")], ["libc.so.6"])


if __name__ == "__main__":
    harness.main()
