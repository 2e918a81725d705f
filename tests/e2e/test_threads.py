"""Each kind of search gives on four threads what it gives on one. CI runs this under TSan.

The inputs are large and the chunks small, so that every worker gets some.
"""

import bz2
import gzip
import time

import harness

SMALL_CHUNKS = {"KLEENE_CHUNK_SIZE": "4096"}
SETTLING_SECONDS = 2.05  # the index leaves out a file that has changed since


class Threads(harness.TestCase):
    def setUp(self):
        super().setUp()
        corpus = harness.ROOT / "corpus"
        self.write("mail.log", (corpus / "logs/mail.log").read_bytes() * 60)
        self.write("mail.mbox", (corpus / "mail/sample.mbox").read_bytes() * 150)
        self.write("text", (corpus / "text/automata.txt").read_bytes().replace(b"\n", b"\n\n") * 400)
        for number in range(100):
            self.write(f"tree/{number % 7}/{number}.log", (corpus / "logs/mail.log").read_bytes())

    def check_as_on_one_thread(self, script):
        """The script has $J where the number of threads goes."""
        with self.subTest(script=script):
            alone = self.shell(script, env={"J": "-j1"})
            self.assertEqual((alone.status, alone.err), (0, ""))
            self.assertGreater(len(alone.stdout), 2)
            self.check(self.shell(script, env={"J": "-j4", **SMALL_CHUNKS}), alone.stdout)

    def test_records(self):
        self.check_as_on_one_thread("kgrep $J -n --records=paragraph automat text")
        self.check_as_on_one_thread("cat mail.mbox | kgrep $J --records=mbox Subject --not http")

    def test_views(self):
        for name in ("documents.jsonl", "plasmids.fa", "reads.fq"):
            self.write(name, (harness.ROOT / "corpus/data" / name).read_bytes() * 100)
        self.check_as_on_one_thread("kgrep $J --field=text -n -o 'caf.' documents.jsonl")
        self.check_as_on_one_thread("kgrep $J --records=fastq GAATTC reads.fq")
        self.check_as_on_one_thread("kgrep $J --records=fasta --bed --both-strands --mismatches=1 TTGACT plasmids.fa")
        self.write("long.fa", ">c\n" + ("GATTACA" * 8 + "\n" + "A" * 56 + "\n") * 500)
        self.check_as_on_one_thread("kgrep $J --records=fasta -nbo --both-strands --replace='$1' '(.)AAA' long.fa")

    def test_other_ways_to_select_lines(self):
        for arguments in (r"--multiline -n 'automat.*\n\n\w+' text", "--fuzzy=1 -o automaten text",
                          "--since 'Mar 3 00:05' -n status= mail.log", "--max-total=500 -n status= tree"):
            self.check_as_on_one_thread(f"kgrep $J {arguments}")

    def test_decoding(self):
        log = (self.dir / "mail.log").read_bytes()
        self.write("utf16", log.decode().encode("utf-16"))
        self.write("log.bz2", bz2.compress(log, 1))
        self.write("log.gz", gzip.compress(log, 1))
        self.check_as_on_one_thread("kgrep $J -n status=bounced utf16 log.bz2 log.gz")

    def test_index(self):
        self.write("tree/3/rare.log", b"filler\n" * 30_000 + b"Rare_Word\n" + b"filler\n" * 30_000)
        self.write("tree/5/rare.gz", gzip.compress(b"filler\n" * 200_000 + b"Rare_Word\n", 1))
        time.sleep(SETTLING_SECONDS)
        built = self.kgrep("-j4", "--index=build", "--search-zip", "tree")
        if "file system" in built.err:
            self.skipTest("stamps are not trusted in the temporary folder, or in a portable build")
        self.assertEqual((built.status, built.err), (0, ""))
        found = self.kgrep("-j4", "--search-zip", "--stats", "-n", "Rare_Word", "tree", env=SMALL_CHUNKS)
        self.assertEqual((found.status, found.err), (0, ""))
        self.assertEqual(found.out.splitlines()[:3],
                         ["tree/3/rare.log:30001:Rare_Word", "tree/5/rare.gz:200001:Rare_Word", ""])
        self.assertRegex(found.out, r"(?m)^[1-9]\d* bytes skipped by the index")

    def test_groups(self):
        for inputs in ("mail.log", "tree"):
            self.check_as_on_one_thread(f"kgrep $J --group-by=postfix status=bounced {inputs}")

    def test_queries_rules_and_counts(self):
        for arguments in ("-C1 status= --and to= --not bounced", "--rules builtin:mail-abuse", r"--top 5 'to=<\S+'"):
            self.check_as_on_one_thread(f"kgrep $J {arguments} mail.log tree")

    def test_shards(self):
        self.check_as_on_one_thread("for n in 1 2 3; do kgrep $J --shard=$n/3 -n status= mail.log tree >$n.shard; "
                                    "done; kgrep --merge [123].shard")

    def test_mail(self):
        self.check_as_on_one_thread("ksift find $J --body e mail.mbox")
        self.check_as_on_one_thread("ksift score $J mail.mbox")

    def test_log_reports(self):
        self.check_as_on_one_thread("ksift log $J mail.log")
        self.check_as_on_one_thread("ksift log $J --events mail.log tree/0/0.log")


if __name__ == "__main__":
    harness.main()
