"""Compressed streams, archives, short reads, walks and preprocessors: nothing is lost without a message."""

import gzip
import os
import random
import select
import struct
import subprocess

import harness


class Compressed(harness.TestCase):
    def test_empty_skippable_and_damaged_lz4_frames(self):
        self.require("lz4")
        self.check(self.shell("{ echo one | lz4; lz4 </dev/null; echo pin | lz4; } >a; kgrep pin a"), "pin\n")
        self.check(self.shell(r"{ printf 'P*M\30\1\0\0\0x'; echo pin | lz4; } >a; kgrep pin a"), "pin\n")
        self.check(self.shell("{ echo one | lz4; echo pin | lz4 | sed '1s/^./X/'; } >b; kgrep n b"),
                   "one\n", 2, "b: cannot read this lz4 data")

    def test_bytes_after_brotli(self):
        self.require("brotli")
        self.check(self.shell("yes pin | head -99 | brotli >a.br; echo >>a.br; kgrep -c pin a.br"),
                   "99\n", 2, "other bytes follow its end")

    def test_a_text_that_is_named_like_brotli(self):
        for text in (b"3 pin\n", b"; pin\n", b"pin caf\xe9\n"):
            self.check(self.kgrep("-c", "pin", self.write("readme.br", text)), "1\n")
        self.check(self.kgrep("-c", "", self.write("readme.br", "#\n")), "1\n")

    def test_brotli_that_is_cut_short_anywhere(self):
        self.require("brotli")
        self.shell("echo pin >1; yes pin | head -99 >2; seq 3000 >3; yes 'a line of text' | head -c 100000 >4")
        names = []
        for flags in ("<", "", "-1 <", "-5 -w 16 <", "-0 -w 10 <", "-9 -w 18 <"):
            for text in "1234":
                whole = self.shell(f"brotli -c {flags}{text}").stdout
                for size in range(1, min(len(whole), 40)):
                    names.append(self.write(f"{len(names)}.br", whole[:size]).name)
        result = self.kgrep("absent", *names)
        self.assertGreater(len(names), 400)
        passed = [name for name in names if f" {name}: cannot read this Brotli data: it is cut" not in result.err]
        self.assertEqual(passed, [])

    def test_a_compressed_file_that_has_lost_its_start(self):
        self.shell("seq 30000 | shuf --random-source=<(yes) >text")
        for tool, ending in ("gzip", "gz"), ("bzip2", "bz2"), ("xz", "txz"), ("zstd", "zst"), ("lz4", "lz4"):
            self.require(tool)
            good = self.shell(f"{tool} -c <text").stdout
            for damaged in (bytes(4096) + good[4096:], bytes(len(good)), good[4096:], b"HTTP/1.1 200 OK\r\n\r\n" + good,
                            good.decode(errors="replace").encode()):
                self.check(self.kgrep("2999", self.write(f"a.{ending}", damaged)), "", 2, "cannot read this")
        for text in "pin да\n".encode("utf-16"), b"pin " + "слова без пробелов\n".encode("cp1251") * 9:
            self.check(self.kgrep("-c", "pin", self.write("a.gz", text)), "1\n")

    def test_a_whole_file_that_is_only_named_as_compressed(self):
        attributes = b"\0\5\26\7\0\2\0\0Mac OS X        \0\2\xe2"  # AppleDouble, of RFC 1740
        files = {"._a.gz": attributes, "._a.br": attributes, "._a.zip": attributes, "._a.tgz": attributes,
                 "fix.gz": b"8=FIX.4.2\x019=65\x01", "program.xz": b"\x7fELF\2\1\1\xff", "model.z": b"x\x9c\1\2\0\xff"}
        for name, start in files.items():
            self.write(f"d/{name}", start + b"\nand a line with a pin\n")
        self.check(self.shell("cd d; kgrep -l pin " + " ".join(files)), "".join(f"{name}\n" for name in files))
        self.check(self.shell("tar c d | kgrep --archives absent"), "", 1)

    def test_a_file_that_is_compressed_again(self):
        self.require("bzip2", "xz", "zstd")
        self.shell("mkdir d; echo pin | gzip | gzip >d/a.gz.gz; (seq 99999; echo pin) | xz -0 | bzip2 | zstd >d/b.zst")
        self.check(self.kgrep("--search-zip", "-n", "pin", "d"), "d/a.gz.gz:1:pin\nd/b.zst:100000:pin\n")
        self.check(self.shell("cat d/b.zst | kgrep -n pin"), "100000:pin\n")
        self.shell("ln d/a.gz.gz d/c; tar cz d/a.gz.gz d/c | gzip >t; tar cf u t")
        self.check(self.kgrep("--archives", "-h", "pin", "t", "u"), "pin\n" * 4)
        self.check(self.shell("echo Subject: pin | gzip | xz | ksift find -c --subject pin"), "1\n")
        self.check(self.shell("echo pin" + " | gzip" * 8 + " | kgrep pin"), "pin\n")
        self.check(self.shell("echo pin" + " | gzip" * 9 + " | kgrep pin"), "", 2, "compressed over 8 times")
        for text in "(", "BZh", "P*":  # each is the start of a magic number
            self.check(self.kgrep("", input=gzip.compress(text.encode())), f"{text}\n")

    def test_damage_that_makes_a_walked_file_seem_binary(self):
        self.write("d/a.gz", gzip.compress(b"pin one\npin two\n", 0).replace(b" one", b"\0one"))
        self.check(self.kgrep("--search-zip", "pin", "d"), "", 2, "a.gz: cannot read this gzip data")

    def test_damage_in_the_magic_number(self):
        self.shell("seq 3000 >text")
        for tool, ending, size in (("gzip", "gz", 3), ("bzip2", "bz2", 10), ("xz", "xz", 6), ("zstd", "zst", 4),
                                   ("lz4", "lz4", 4), ("compress", "Z", 2), ("xz -Flzma", "lzma", 1)):
            self.require(tool.split()[0])
            good = self.shell(f"{tool} -c <text").stdout
            flipped = [good[:at] + bytes([good[at] ^ 0xE0]) + good[at + 1:] for at in range(size)]
            for damaged in *flipped, good[:1], good[:2]:
                self.check(self.kgrep("2999", self.write(f"a.{ending}", damaged)), "", 2, "damaged|cut short")
            self.check(self.kgrep("pin", self.write(f"a.{ending}", "a text with a pin\n")), "a text with a pin\n")
        self.check(self.kgrep("pin", self.write("a.br", b"\xa1\xe8")), "", 2, "cannot read this Brotli")

    def test_lzma_with_any_settings(self):
        self.require("xz")
        for settings in "lc=4", "pb=0,lp=1", "dict=96KiB":
            script = f"seq 3000 | xz -Flzma --lzma1=preset=0,{settings} | tee a.lzma >a; kgrep -h 2999 a.lzma a"
            self.check(self.shell(script), "2999\n2999\n")

    def test_padding(self):
        for tool in ("gzip", "bzip2", "xz", "lz4"):
            self.require(tool)
            self.check(self.shell(f"{{ echo pin | {tool}; head -c 512 /dev/zero; }} >a; kgrep pin a"), "pin\n")

    def test_each_frame_is_searched_as_it_arrives(self):
        for tool in ("gzip", "bzip2", "xz -T2", "zstd", "lz4", "iconv -t utf16 | gzip"):
            self.require(tool.split()[0])
            process = self.start("kgrep", "pin", stdin=subprocess.PIPE)
            for number in range(3):
                os.write(process.stdin.fileno(), self.shell(f"echo pin {number} | {tool}").stdout)
                self.assertTrue(select.select([process.stdout], [], [], 30)[0], tool)
                self.assertTrue(process.stdout.readline().endswith(b"pin %d\n" % number), tool)
            process.stdin.close()
            self.assertEqual(process.wait(), 0)

    def test_many_threads_print_the_matches_before_the_damage(self):
        self.shell("seq 200000 >part")
        for tool in ("gzip -1", "bzip2 -1", "xz -0 -T2", "zstd -1"):
            self.require(tool.split()[0])
            part = self.shell(f"{tool} <part").stdout
            self.write("a", part * 4 + part[:40] + b"damage" + part[46:] + part)
            result = self.kgrep("-j3", "-n", "^200000$", "a")
            self.assertEqual((result.out.split()[:4], result.status),
                             ([f"{200000 * n}:200000" for n in range(1, 5)], 2), tool)


class ByteOrderMarks(harness.TestCase):
    def test_ripgreps_offsets_leave_the_mark_out(self):
        for filler in "", "a line\n" * 50_000:
            self.write("d/f", f"\ufeffpin\n{filler}pin\n")
            self.shell("gzip <d/f >f.gz")
            for command in "kgrep {} d/f", "kgrep {} <d/f", "cat d/f | kgrep {}", "kgrep {} d", "kgrep {} f.gz":
                for flags, first in ("--rg -z", 0), ("", 3):
                    self.check(self.shell(command.format(f"{flags} --no-filename -b ^pin")),
                               f"{first}:pin\n{first + 4 + len(filler)}:pin\n")


class Archives(harness.TestCase):
    def test_a_zip_after_a_script(self):
        self.require("zip")
        for count in (500, 90000):  # the second is too long to be seen whole at once
            self.shell(f"seq -f 'pin %g' {count} >c; zip -q c.zip c; "
                       "{ echo '#!/bin/sh'; cat c.zip; } >a.jar; zip -qA a.jar; cp a.jar run")
            self.check(self.kgrep("--archives", "-c", "pin", "a.jar"), f"a.jar:c:{count}\n")
            self.check(self.kgrep("--archives", "-c", "pin", "run"), f"run:c:{count}\n")
            self.check(self.shell("cat run | kgrep --archives -c pin"), f"<stdin>:c:{count}\n")

    def test_a_nested_zip_after_a_long_stub(self):
        self.require("zip")
        self.shell("echo pin >c; zip -q c.zip c")
        zipped = (self.dir / "c.zip").read_bytes()
        text, noise = b"rem a line\n" * 200_000, random.Random(1).randbytes(2_000_000)
        for stub in (text[:20_000], text[:900_000], noise[:900_000], b"#!/bin/sh\n" + text, b"MZ" + noise,
                     b"\x7fELF" + noise):
            self.write("setup", stub + zipped)
            self.shell("tar cf a.tar setup; zip -q1 b.zip setup")
            self.check(self.kgrep("--archives", "pin", "a.tar", "b.zip"), "a.tar:setup:c:pin\nb.zip:setup:c:pin\n")
        self.check(self.shell("cat setup | kgrep --archives pin"), "<stdin>:c:pin\n")
        self.write("setup", text + zipped)
        self.check(self.shell("tar c setup c | kgrep --archives ^pin"), "<stdin>:c:pin\n", 2, "setup: it ends as a zip")

    def test_a_program_is_read_to_its_end_only_if_more_follows_its_sections(self):
        self.require("zip")
        size = 3_000_000
        program = struct.pack("<6s34xQ10x2H2x", b"\x7fELF\2\1", size - 640, 64, 10).ljust(size, b"\0")
        self.write("setup", program + self.shell("echo pin >c; zip -q c.zip c; cat c.zip").stdout)
        self.write("library", program)
        self.shell("zip -q0 a.zip library setup")
        damaged = bytearray((self.dir / "a.zip").read_bytes())
        damaged[size - 1000] = 1  # which a check of the library's sum would show
        self.check(self.kgrep("--archives", "pin", self.write("a.zip", bytes(damaged)).name), "a.zip:setup:c:pin\n")

    def test_a_pipe_that_holds_no_archive_is_sniffed_as_ever(self):
        self.check(self.kgrep("--archives", "^pin", input="pin\n".encode("utf-16")), "pin\n")
        self.check(self.kgrep("--archives", "pin", input="#!/bin/sh\npin\n"), "pin\n")

    def test_an_archive_that_has_lost_what_it_is_known_by(self):
        self.require("zip")
        self.shell("echo pin >c; zip -q c.zip c; { echo '#!/bin/sh'; head -c -30 c.zip; } >a.jar")
        self.shell("tar c c | sed '1s/^c/x/' >a.tar")
        self.check(self.kgrep("--archives", "pin", "a.jar"), "a.jar:c:pin\n", 2, "directory is missing")
        self.check(self.kgrep("--archives", "pin", "a.tar"), "", 2, "cannot read this archive")

    def test_binary_data_that_is_named_as_an_archive(self):
        tar = self.shell("echo pin >c; tar c c").stdout
        for name, content in (("a.zip", bytes(4096)), ("a.tar", b"junk\n" + tar), ("a.tar", bytes(200_000) + tar),
                              ("a.tar.gz", gzip.compress(bytes(512) + tar[512:]))):
            self.write(f"d/{name}", content)
            for command in "{} d", "{} d/*", "tar c d | {}":
                self.check(self.shell(command.format("kgrep --archives absent")), "", 2,
                           rf"\Akgrep: \S*d/{name}: cannot read this archive[^\n]*\n\Z")
            self.check(self.kgrep("--search-zip", "absent", "d"), "", 1)
            self.shell("rm d/*")
        self.write("d/~$lock.docx", b"\4user" + bytes(157))
        self.shell("tar cf d/empty.tar -T /dev/null; gzip -k d/empty.tar; : >d/none.zip")
        self.check(self.kgrep("--archives", "absent", "d"), "", 1)

    def test_hard_links_to_special_files_and_by_other_spellings(self):
        self.shell("mkdir d; cd d; echo pin >f; ln f g; ln -s f s; ln -P s t; mkfifo p; ln p q")
        self.check(self.shell("tar c --sort=name d | kgrep --archives pin"), "<stdin>:d/f:pin\n<stdin>:d/g:pin\n")
        self.shell("tar cf a.tar --transform='s,^d/,./d//,RSh' d/f d/g")
        self.check(self.kgrep("--archives", "pin", "a.tar"), "a.tar:d/f:pin\na.tar:d/g:pin\n")

    def test_a_text_that_is_named_like_an_archive(self):
        self.check(self.shell("echo pin | gzip >a.zip; kgrep --archives -c pin a.zip"), "1\n")

    def test_a_large_zip_from_a_pipe_with_and_without_a_temporary_folder(self):
        self.require("zip")
        self.shell("seq 1500000 >c; zip -q0 c.zip c")
        for folder in (str(self.dir), "/nonexistent"):
            self.check(self.shell("cat c.zip | kgrep --archives -c 0$", env={"TMPDIR": folder}), "<stdin>:c:150000\n")

    def test_a_zip64_after_a_script(self):
        self.require("zip")
        self.shell("echo pin >c; zip -q -fz c.zip c; { echo '#!/bin/sh'; cat c.zip; } >a.jar")
        self.check(self.kgrep("--archives", "pin", "a.jar"), "a.jar:c:pin\n")

    def test_hard_links(self):
        self.shell("echo pin >a.txt; ln a.txt b.c; tar czf t.tgz a.txt b.c")
        self.check(self.kgrep("--archives", "pin", "t.tgz"), "t.tgz:a.txt:pin\nt.tgz:b.c:pin\n")
        self.check(self.kgrep("--archives", "-tc", "pin", "t.tgz"), "t.tgz:b.c:pin\n")


class Transcoded(harness.TestCase):
    def test_a_long_file_gives_the_clean_files_result(self):
        chance = random.Random(1)
        words = ["pin", "plain words in a row of some length", "да", "日本", "\u0a41\u4100", "😀", " ", "\n", "\n"]
        text = "".join(chance.choices(words, k=30000)) + "x" * 150000 + "pin\n" * 3 + "pin"
        self.write("clean", text)
        for flags in (["-nb", "pin"], ["-nb", "-C1", "😀😀"], ["-nb", "--records=paragraph", "😀😀"]):
            expected = self.kgrep(*flags, "clean").stdout
            for encoding, named in (("utf-16", "auto"), ("utf-16-be", "utf-16be"), ("utf-32", "auto"),
                                    ("gb18030", "gb18030")):
                self.write("saved", text.encode(encoding))
                for size in ("1001", "262144"):
                    result = self.kgrep("-j3", f"--encoding={named}", *flags, "saved", env={"KLEENE_CHUNK_SIZE": size})
                    self.assertTrue((result.stdout, result.err) == (expected, ""), (flags, encoding, size))


class Files(harness.TestCase):
    def test_a_short_read_is_not_the_end(self):
        if self.shell("unshare -rm true && test -r /proc/crypto").status != 0:
            self.skipTest("cannot mount a file of /proc")
        count = self.shell("grep -c . /proc/crypto").out
        # After a hundred files or so, they are read in batches.
        for others in (0, 300):
            for number in range(others):
                self.write(f"d/{number}")
            self.write("d/f")
            self.check(self.shell("unshare -rm sh -c 'mount --bind /proc/crypto d/f && kgrep -j1 -c . d'"),
                       f"d/f:{count}")

    def test_anchored_rules_hold_however_the_root_is_spelled(self):
        for name in ("top/app/src/a.c", "top/app/lib/src/b.c", "top/src/c.c"):
            self.write(name, "pin\n")
        self.write("rules", "/lib\n")
        (self.dir / "link").symlink_to("top")
        top = self.dir / "top"
        for root, found in {".": "./src", top: f"{top}/app/src", "..": "../app/src", "../app": "../app/src",
                            f"{self.dir}/link/app": f"{self.dir}/link/app/src", "lib/../src": "lib/../src",
                            ".//src/.": ".//src/./"}.items():
            path = found.rstrip("/") + "/a.c\n"
            self.check(self.kgrep("-l", "-g", "src/*.c", "pin", root, cwd="top/app"), path)
            self.check(self.kgrep("-l", "-g", "src/*.c", "--files-from=-", "pin", input=path, cwd="top/app"), path)
            self.assertNotIn("b.c", self.kgrep("--files", "--ignore-file=../../rules", root, cwd="top/app").out)

    def test_a_dead_link(self):
        self.shell("echo x >f; ln -s nowhere dead; ln -s loop loop")
        self.check(self.kgrep("--files", "--follow"), "f\n", 2, "dead: No such file.*\n.*loop: Too many")
        self.check(self.kgrep("--follow", "-g", "f", "x"), "f:x\n")

    def test_a_reversed_range_in_a_glob(self):
        self.write("z", "x\n")
        for flags in (["-g", "[z-a]"], ["--iglob", "{a,[z-a]}"], ["--type-add", "z:[z-a]", "-tz"]):
            self.check(self.kgrep("--files", *flags), "", 2, "bad glob .*ends before it starts")
        self.check(self.kgrep("--gnu", "-r", "--include=[z-a]", "x"), "", 1)

    def test_a_failing_preprocessor_with_sigchld_ignored(self):
        self.write("f", "x\n")
        self.check(self.shell("trap '' CHLD; exec kgrep --pre false x f"), "", 2, "'false' exited with status 1")
        self.check(self.shell("trap '' CHLD; exec kgrep --pre cat x f"), "x\n")


class AgainstGit(harness.TestCase):
    def setUp(self):
        super().setUp()
        self.require("git")
        self.env["GIT_CONFIG_NOSYSTEM"] = "1"
        for folder in ("r", "r/a", "r/a/b", "r/b", "r/b/a"):
            for name in ("x.log", "x.c", "y.c", "z"):
                self.write(f"{folder}/{name}")
        self.shell("git init -q -b work/x r; git -C r remote add origin https://example.org/a/b; ln -s r/a link")

    def compare(self, note, roots=((".", "r"),), **options):
        """Each root is given with the folder to run in. Returns what git lists."""
        listed = self.shell("git -C r ls-files -co --exclude-standard", **options).out.splitlines()
        theirs = [self.dir / "r" / name for name in listed]
        for folder, root in roots:
            real = (self.dir / folder / root).resolve()
            expected = {path for path in theirs if real in path.parents}
            if expected:  # git does not enter an ignored folder, even if it is named
                found = self.kgrep("--files", "--hidden", "-g", "!.git", root, cwd=folder, **options)
                self.assertEqual({(self.dir / folder / name).resolve() for name in found.out.splitlines()}, expected,
                                 (note, folder, root, found.err))
        return listed

    def test_from_any_folder_by_any_spelling(self):
        roots = [(".", "r"), (".", "./r//a/"), (".", "link"), (".", "link/b/.."), ("r", "."), ("r", "b/../a"),
                 ("r/a/b", "../.."), ("r/a", "../b"), ("r/b", self.dir / "r"), ("link", "b"), ("link", "..")]
        rules = ["*.log", "/x.c", "a/", "/a/b", "b/*.c", "!x.*", "**/a/z", "b/**/y.c", "!/b/a", "z", "/*/y.c", "!z"]
        self.shell("git config --global core.excludesFile ../rules")
        chance, sizes = random.Random(1), set()
        for _ in range(12):
            files = {name: "\n".join(chance.sample(rules, 2))
                     for name in ("rules", "r/.gitignore", "r/a/.gitignore", "r/.git/info/exclude")}
            for name, text in files.items():
                self.write(name, text)
            sizes.add(len(self.compare(files, roots)))
        self.assertGreater(len(sizes), 3)

    def test_each_way_to_name_the_excludes_file(self):
        self.write("logs", "*.log\n")
        self.write("r/my rules", "*.log\n")
        self.write("more", f"[core]\nexcludesFile = {self.dir}/logs\n")
        conditions = {"gitdir:r/": True, f"gitdir:{self.dir}/r/.git": True, "gitdir:R/": False, "gitdir/i:R/": True,
                      "gitdir:~/": False, "onbranch:work/": True, "onbranch:work": False,
                      "hasconfig:remote.*.url:https://example.org/**": True, "hasconfig:remote.*.url:x": False}
        configs = {f'[includeIf "{text}"]\npath = ../work/more\n': ignores for text, ignores in conditions.items()}
        configs.update({
            "[core]\nexcludesFile = logs\n": False,  # it leads from the top of the work tree
            "[core]excludesfile=my rules # a comment\n": True,
            '[Core]\n\tbare\n\tEXCLUDESFILE = "../l"\\\nogs\n': True,
            '[core "x"]\nexcludesFile = ../logs\n': False,
            '[alias]\nx = a \\\n[core]\nexcludesFile = ../logs\n': False,
            "[core]\nexcludesFile = ~/../work/logs\nexcludesFile =\n": False,
        })
        for config, ignores in configs.items():
            (self.home / ".gitconfig").write_text(config)
            self.assertEqual("x.log" not in self.compare(config), ignores, config)
        (self.home / ".gitconfig").unlink()
        more = str(self.dir / "more")
        for env in ({"GIT_CONFIG_GLOBAL": more}, {"GIT_CONFIG_SYSTEM": more, "GIT_CONFIG_NOSYSTEM": "false"},
                    {"GIT_CONFIG_COUNT": "1", "GIT_CONFIG_KEY_0": "core.excludesFile",
                     "GIT_CONFIG_VALUE_0": "../logs"}):
            self.assertNotIn("x.log", self.compare(env, env=env))
        self.shell("cd r; git config extensions.worktreeConfig true; git config --worktree core.excludesFile ../logs")
        self.assertNotIn("x.log", self.compare("worktree"))


class Cluster(harness.TestCase):
    SCRIPT = harness.ROOT / "packaging/cluster/kgrep-cluster"

    def setUp(self):
        super().setUp()
        self.shell("seq 1000 >numbers")
        self.env["PATH"] = f"{self.dir}/bin:{self.env['PATH']}"

    def test_the_shards_outlive_a_merge_that_dies(self):
        self.require("parallel")
        self.write("dying", '#!/bin/sh\n[ "$1" != --merge ] || kill -KILL $$\nexec kgrep "$@"\n').chmod(0o755)
        result = self.call(self.SCRIPT, "--engine=parallel", "--shards=2", "--", "-c", "7", "numbers",
                           env={"KGREP": "./dying"})
        self.check(result, "", 2, "the shards are kept")
        self.check(self.kgrep("--merge", *self.dir.glob(".kgrep-cluster.*")), "271\n")

    def test_a_path_with_braces(self):
        self.require("parallel")
        self.check(self.call(self.SCRIPT, "--engine=parallel", "--shards=3", "--work", "a {} {.} {#}", "--",
                             "-c", "7", "numbers"), "271\n")

    def test_more_shards_than_an_array_may_have(self):
        self.write("bin/scontrol", "#!/bin/sh\necho 'MaxArraySize            = 3'\n").chmod(0o755)
        self.write("bin/sbatch", r"""#!/bin/bash
            for argument; do [[ $argument != --array=* ]] || array=${argument#*=}; done
            indexes=$(for part in ${array//,/ }; do seq "${part%-*}" "${part#*-}"; done)
            for index in $indexes; do ((index < 3)) || exit 1; done
            echo 1
            for index in $indexes; do SLURM_ARRAY_TASK_ID=$index bash "${!#}"; done""").chmod(0o755)
        command = [self.SCRIPT, "--shards=8", "--work=w", "--", "-c", "7", "numbers"]
        self.check(self.call(*command), "271\n")
        self.shell("rm w/{2,4,8}.shard")
        self.check(self.call(*command), "271\n")


if __name__ == "__main__":
    harness.main()
