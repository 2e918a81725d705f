"""Turns the C++ examples of a docs page into one GoogleTest file. Usage: extract_examples.py PAGE OUTPUT

Each example is a whole program, and the block after it is what it must print.
"""
import re
import sys
from pathlib import Path

page = Path(sys.argv[1]).read_text(encoding="utf-8")
examples = re.findall(r"```cpp\n(.*?)```\n```text\n(.*?)```", page, re.S)
if not examples or len(examples) != page.count("```cpp"):
    sys.exit(f"{sys.argv[1]}: every example needs its output just after it")

include = re.compile(r"^#include .*\n", re.M)
source = "#include <gtest/gtest.h>\n" + "".join(sorted(set(include.findall(page))))
for number, (program, output) in enumerate(examples, 1):
    source += f"""
namespace example_{number} {{
{include.sub("", program)}
TEST(DocsExample, Number{number}) {{
  testing::internal::CaptureStdout();
  const int status = main();
  EXPECT_EQ(testing::internal::GetCapturedStdout(), R"output({output})output");
  EXPECT_EQ(status, 0);
}}
}}
"""
Path(sys.argv[2]).write_text(source, encoding="utf-8")
