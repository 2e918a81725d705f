"""The examples in kgrep's pages print what the pages show."""

import harness


class Examples(harness.TestCase):
    def test_kgrep(self):
        self.check_doc_examples("docs/kgrep.md")

    def test_patterns(self):
        self.check_doc_examples("docs/patterns.md")

    def test_readme(self):
        self.check_doc_examples("README.md")

    def test_limits(self):
        self.check_doc_examples("docs/limits.md")


if __name__ == "__main__":
    harness.main()
