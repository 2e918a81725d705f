"""--rules cidr: against Python's ipaddress, --rules fail2ban:, and files of the wrong format."""

import ipaddress
import random

import harness
from logs_support import LogTest, lines


class Cidr(LogTest):
    def test_the_first_match_of_a_random_table(self):
        rng = random.Random(1)
        bases = [ipaddress.ip_address("192.0.2.0"), ipaddress.ip_address("2001:db8::")]
        addresses = [base + offset for base in bases for offset in range(0, 256, 3)]
        for _ in range(5):
            table, rules, conditions = [], [], []
            for _ in range(40):
                address = rng.choice(addresses)
                network = ipaddress.ip_network((address, address.max_prefixlen - rng.randint(0, 6)), strict=False)
                choice = rng.random()
                test = (network, rng.random() < (0.7 if choice < 0.2 else 0.02))
                pattern = "!" * test[1] + str(network)
                if choice < 0.2:
                    conditions.append(test)
                    table.append("if " + pattern)
                elif choice < 0.4 and conditions:
                    conditions.pop()
                    table.append("endif")
                else:
                    table.append(pattern + " REJECT $1")
                    rules.append((len(table), [*conditions, test]))
            self.write("t", lines(*table, *["endif"] * len(conditions)))
            expected = ""
            for address in addresses:
                holding = [number for number, tests in rules if all(
                    network.version == address.version and (address in network) != negated
                    for network, negated in tests)]
                expected += f"t:{holding[0]}\tREJECT $1\tfrom h[{address}]:25\n" if holding else ""
            log = lines(*(f"from h[{address}]:25" for address in addresses))
            self.check(self.kgrep("--rules=cidr:t", "--which", input=log), expected)

    def test_a_plain_list(self):
        self.write("t", "\ufeff; DROP\r\n192.0.2.0/25 ; SBL1\r\n  198.51.100.7\r\n[2001:db8::]/32  # six\r\n")
        log = ["a 192.0.2.127 b 198.51.100.7.", "192.0.2.128 198.51.100.70 1.192.0.2.1", "[IPv6:2001:DB8::1]"]
        self.check(self.divided("--rules=cidr:t", input=lines(*log)), lines(log[0], log[2]))
        self.check(self.divided("--rules=cidr:t", "-v", input=lines(*log)), lines(log[1]))
        self.check(self.divided("--rules=cidr:t", "-o", input=lines(*log)), "192.0.2.127\n198.51.100.7\n2001:DB8::1\n")
        self.check(self.divided("--rules=cidr:t", "-e", "128", "-c", input=lines(*log)), "3\n")

    def test_each_fault_has_its_line(self):
        self.write("t", lines("192.0.2.1/24 OK", "192.0.2.0/33 OK", "endif", "example.org OK", "192.0.2.0/24 OK"))
        self.check(self.kgrep("--rules=cidr:t", input="192.0.2.1\n"), "", 2,
                   r"(?s)t:1: .*the network is 192.0.2.0/24.*t:2: .*0 to 32.*t:3: .*no 'if'.*t:4: 'example.org' is no")


class Fail2ban(LogTest):
    def setUp(self):
        super().setUp()
        self.write("f/base.conf", "[DEFAULT]\n_daemon = \\S+\nlead = \\s*\\S+ <_daemon>:\\s\n"
                                  "[Definition]\nignoreregex = from 10\\.\n")
        self.write("f/app.conf", r"""# A filter.
[INCLUDES]
before = base.conf
after = absent.local

[Definition]
_daemon = app
prefregex = ^%(lead)s<F-CONTENT>.+</F-CONTENT>$
mdre-mild =
mdre-harsh = ^probe \d{,3}%% from <ADDR>\s  ; a remark
failregex = ^bad user <F-USER>\S+</F-USER> from <HOST>$
            # a comment between two lines
            ^<F-NOFAIL>hello</F-NOFAIL> from <HOST>
            <mdre-<mode>>

[Init]
mode = mild
""")
        self.log = ["Mar  3 10:00:01 mx app: bad user a from 192.0.2.1",
                    "2026-03-03T10:00:01.5+01:00 mx app: bad user a from 2001:db8::1",
                    "Mar  3 10:00:01 mx app: bad user a from host.example.net",
                    "Mar  3 10:00:01 mx app: probe 50% from 192.0.2.2",
                    "Mar  3 10:00:01 mx app: bad user a from 10.0.0.1",
                    "Mar  3 10:00:01 mx app: hello from 192.0.2.1",
                    "Mar  3 10:00:01 mx other: bad user a from 192.0.2.1",
                    "Mar  3 10:00:01 mx app: said bad user a from 192.0.2.1",
                    "Mar  3 10:00:01 mx app: local rule 192.0.2.3"]

    def search(self, source, *flags):
        return self.divided("--rules=fail2ban:" + source, *flags, input=lines(*self.log))

    def test_includes_tags_prefregex_and_ignoreregex(self):
        self.check(self.search("f/app.conf"), lines(*self.log[:3]))
        self.check(self.search("f/app.conf", "-o"), "192.0.2.1\n2001:db8::1\nhost.example.net\n")
        self.check(self.search("f/app.conf[mode=harsh]", "--which"),
                   lines(*("f/app.conf:11\t" + line for line in self.log[:3]), "f/app.conf:14\t" + self.log[3]))

    def test_a_local_file_extends_the_filter(self):
        self.write("f/app.local", "[Definition]\nfailregex = %(known/failregex)s\n  ^local rule <HOST>\n")
        self.check(self.search("f/app.conf"), lines(*self.log[:3], self.log[8]))

    def test_the_time_is_cut_out_where_it_stands(self):
        self.log = ['192.0.2.1 - - [03/Mar/2026:10:00:01 +0000] "GET /x"', '192.0.2.1 - - [soon] "GET /x"']
        for setting in "", r"datepattern = ^[^\[]*\[({DATE})", "datepattern = %%d/%%b/%%Y:%%H:%%M:%%S %%z":
            self.write("web.conf", f'[Definition]\nfailregex = ^<HOST> - - \\[\\] "GET\n{setting}\n')
            self.check(self.search("web.conf"), lines(self.log[0]))

    def test_what_needs_earlier_lines_is_said(self):
        head = lines("[Definition]", "prefregex = ^<F-MLFID> mx app: </F-MLFID><F-CONTENT>.+</F-CONTENT>$",
                     "failregex = rule <HOST>")
        self.write("one.conf", head + "maxlines = 1\n")
        self.check(self.search("one.conf"), lines(self.log[8]))
        self.write("two.conf", head + "  <F-NOFAIL>hello</F-NOFAIL> from <HOST>\n")
        self.check(self.search("two.conf"), lines(self.log[8]), 0, r"two.conf:2: warning: <F-MLFID> is not .*in 1 of")
        self.write("three.conf", head + "[Init]\nmaxlines = 2\n")
        self.check(self.search("three.conf"), lines(self.log[8]), 0, "three.conf:5: warning: maxlines is not supported")

    def test_what_cannot_be_run_is_said(self):
        self.write("two.conf", "[Definition]\nfailregex = a<SKIPLINES>b <HOST>\n  rule <HOST>\n")
        self.check(self.search("two.conf"), lines(self.log[8]), 0, "two.conf:2: warning: .*SKIPLINES")
        self.check(self.search("f/app.conf[mode=wild]"), "", 2, "app.conf:14: .*no such mode")
        self.check(self.search("f/app.conf[mood=harsh]", "-c"), "3\n", 0, "no setting 'mood'")
        self.check(self.search("f/base.conf"), "", 2, "base.conf: it has no failregex")
        for text, message in {"failregex = %(x)s": r":2: .*%\(x\)s is not defined",
                              "failregex = <a>\na = <a>": "by itself",
                              "failregex = (": ":2: warning", "failregex": ":2: expected NAME = VALUE"}.items():
            self.write("bad.conf", f"[Definition]\n{text}\n")
            self.check(self.search("bad.conf"), "", 2, message)


class WrongFormats(LogTest):
    FILES = {"fail2ban:": ("[Definition]\nfailregex = x <HOST>\n", "a fail2ban filter"),
             "pcre:": ("if /^To:/\n/^Subject: x/i REJECT\nendif\n", "a Postfix table; put"),
             "cidr:": ("192.0.2.0/24\n198.51.100.7\n", "a list of networks"),
             "": ("^\\w{3} x$\n^y\n", "a list of patterns"),
             "keys": ("example.net REJECT\n", "a Postfix table of exact keys"),
             "spam": ("body A_B /x/\nscore A_B 1\n", "SpamAssassin")}

    def test_each_file_under_each_type(self):
        for own, (text, name) in self.FILES.items():
            self.write("t", text)
            for given in "fail2ban:", "pcre:", "cidr:", "":
                with self.subTest(own=own, given=given):
                    self.check(self.kgrep(f"--rules={given}t", input=""), "", 2 if given not in (own, "") else 1,
                               "" if given == own else "t: .*it looks like " + name)

    def test_patterns_that_look_like_something_else_get_no_warning(self):
        self.write("t", "/usr/sbin/cron started\n192.0.2.1\n")
        self.check(self.kgrep("--rules=t", input=""), "", 1)

    def test_other_types_of_table(self):
        self.check(self.kgrep("--rules=hash:access", input=""), "", 2,
                   "hash:access: tables of type 'hash' cannot be read")


if __name__ == "__main__":
    harness.main()
