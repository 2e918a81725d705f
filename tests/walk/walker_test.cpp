// Walks of real trees, against git check-ignore and GNU grep where they have an opinion.

#include "walk/walker.h"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/resource.h>

#include <algorithm>
#include <random>
#include <set>
#include <thread>

#include "io/text_file.h"
#include "kleene/error.h"
#include "support/scratch_directory.h"
#include "walk/file_types.h"

namespace kleene::walk {
namespace {

using test::shell;
using test::write_file;
using Paths = std::vector<std::string>;

struct Walked {
  Paths files;
  Paths problems;
  Skipped skipped;
  std::vector<DirectoryPtr> directories;
};

void descend(const Walker& walker, const DirectoryPtr& directory, Walked& walked) {
  walked.skipped += directory->skipped();
  walked.directories.push_back(directory);
  for (const Problem& problem : directory->problems()) walked.problems.push_back(problem.path + ": " + problem.message);
  for (const Entry& entry : directory->entries()) {
    if (entry.kind == Entry::Kind::directory) {
      descend(walker, walker.open_child(directory, entry), walked);
    } else {
      walked.files.push_back(directory->path_of(entry));
    }
  }
}

Walked walk_tree(const Options& options = {}, std::string_view root = "") {
  const Walker walker(options);
  Walked walked;
  descend(walker, walker.open_root(root), walked);
  walked.directories.clear();
  return walked;
}

Paths files_of(const Options& options = {}, std::string_view root = "") { return walk_tree(options, root).files; }

void create_files(const Paths& paths) {
  for (const std::string& path : paths) write_file(path, "x\n");
}

std::set<std::string> set_of_lines(const std::string& text) {
  const auto lines = io::split_lines(text);
  return {lines.begin(), lines.end()};
}

class Walk : public testing::Test {
 protected:
  Walk() {
    ::setenv("HOME", (scratch_.path() + "/home").c_str(), 1);
    ::setenv("GIT_CONFIG_NOSYSTEM", "1", 1);
    for (const char* name : {"XDG_CONFIG_HOME", "GIT_CONFIG_GLOBAL", "GIT_DIR", "GIT_WORK_TREE"}) ::unsetenv(name);
    shell("mkdir home tree");
    EXPECT_EQ(::chdir("tree"), 0);
  }

  test::ScratchDirectory scratch_;
};

TEST_F(Walk, GoesDepthFirstInByteOrder) {
  const Paths paths{"B", "a/z", "a-b", "a.c", "b/c/d", "caf\xE9", "é"};
  create_files(paths);
  EXPECT_EQ(files_of(), paths);
  EXPECT_EQ(files_of({}, "./b"), Paths{"./b/c/d"});
  EXPECT_EQ(files_of({}, "b/"), Paths{"b/c/d"});
  EXPECT_EQ(walk_tree({}, "none").problems, Paths{"none: No such file or directory"});
}

std::string random_rules(std::mt19937& random) {
  static const Paths parts{"a",           "b",     "a",    "ab",  "c.o",  ".o",   "*",      "*",     "?",
                           "/",           "/",     "/**/", "/**", "[ab]", "[!a]", "[a-c]",  "[b-a]", "[]a]",
                           "[[:alpha:]]", "[[:a]", "[",    "\\a", "\\ ",  " ",    "\\",     "{a,b}", "A",
                           "#",           "\\!",   "[a-]", "é",   "??",   "\\/",  "/**\\/", "*.o",   "[^.]*"};
  static const Paths starts{"", "", "", "!", "!", "/", "!/", "**/", "*"};
  std::string text;
  for (auto lines = random() % 5; lines > 0; --lines) {
    std::string rule = starts[random() % starts.size()];
    for (auto count = 1 + random() % 3; count > 0; --count) rule += parts[random() % parts.size()];
    // Against its manual, git 2.39 lets stars that follow a plain prefix, as in a**/b, cross slashes.
    const std::size_t wild = rule.find_first_of("*?[\\");
    if (wild != std::string::npos && wild > 0 && rule[wild - 1] != '/' && rule.substr(wild, 2) == "**") continue;
    text += rule + (random() % 8 == 0 ? "\r\n" : "\n");
  }
  return text;
}

TEST_F(Walk, IgnoresWhatGitIgnores) {
  shell("git init -q .");
  std::string listing;
  for (const char* directory : {"", "a/", "a/a/", "a/a/b/", "b/", "b/ab/", "b/ab/a/"}) {
    for (const char* name : {"c", "aa", "ba", "c.o", "a.o", "A", "a ", "]", "!", "#", "é", "{a,b}", "-"}) {
      write_file(std::string(directory) + name);
      listing += std::string(directory) + name + '\0';
    }
  }
  write_file("../listing", listing);
  std::replace(listing.begin(), listing.end(), '\0', '\n');
  const std::set<std::string> all = set_of_lines(listing);

  std::mt19937 random(1);
  std::size_t ignored_in_all = 0;
  for (int round = 0; round < 150; ++round) {
    std::string trace;
    for (const char* path :
         {".gitignore", "a/.gitignore", "b/ab/.gitignore", ".git/info/exclude", "../home/.config/git/ignore"}) {
      const std::string rules = random_rules(random);
      write_file(path, rules);
      trace.append("== ").append(path).append("\n").append(rules);
    }
    Options options{.hidden = true, .globs = {{"!.git*"}}};
    const auto ignored = set_of_lines(shell("git check-ignore -z --stdin <../listing | tr '\\0' '\\n'"));
    ignored_in_all += ignored.size();
    Paths expected;
    std::ranges::set_difference(all, ignored, std::back_inserter(expected));
    Paths found = files_of(options);
    std::ranges::sort(found);
    ASSERT_EQ(found, expected) << trace;

    // The rules above a root hold as well, though the root itself is searched even if they name it.
    std::erase_if(expected, [](const std::string& path) { return !path.starts_with("a/a/"); });
    if (expected.empty()) continue;
    found = files_of(options, "a/a");
    std::ranges::sort(found);
    ASSERT_EQ(found, expected) << trace;
  }
  EXPECT_GT(ignored_in_all, 1500U);
}

TEST_F(Walk, RanksTheKindsOfIgnoreFile) {
  create_files({".git/HEAD", "d/dot", "d/exclude", "d/extra", "d/git", "d/global", "d/rescued", "d/rg"});
  write_file("../extra", "extra\n");
  write_file("../home/.config/git/ignore", "global\n");
  write_file(".git/info/exclude", "exclude\n");
  write_file("d/.gitignore", "git\nrescued\n!dot\n");
  write_file(".ignore", "dot\n!rescued\n!rg\n");
  write_file(".rgignore", "rg\n");
  EXPECT_EQ(files_of(), (Paths{"d/extra", "d/rescued"}));
  EXPECT_EQ(files_of({.ignore = {.files = {"../extra"}}}), Paths{"d/rescued"});
  EXPECT_EQ(files_of({.ignore = {.dot = false}}), (Paths{"d/dot", "d/extra", "d/rg"}));
  EXPECT_EQ(files_of({.ignore = {.exclude = false}}), (Paths{"d/exclude", "d/extra", "d/rescued"}));
  EXPECT_EQ(files_of({.ignore = {.global = false}}), (Paths{"d/extra", "d/global", "d/rescued"}));
  EXPECT_EQ(files_of({.ignore = {.vcs = false}}), (Paths{"d/exclude", "d/extra", "d/git", "d/global", "d/rescued"}));
  EXPECT_EQ(files_of({.ignore = {.parents = false}}, "d"), (Paths{"d/dot", "d/exclude", "d/extra", "d/rg"}));
  EXPECT_EQ(files_of(Options::everything()).size(), 12U);
  EXPECT_THROW(Walker({.ignore = {.files = {"none"}}}), Error);
}

TEST_F(Walk, KeepsGitsRulesWithinTheirRepository) {
  create_files({"a.o", "inner/.git/HEAD", "inner/a.o"});
  write_file(".gitignore", "*.O\n*.o\n");
  EXPECT_EQ(files_of(), (Paths{"a.o", "inner/a.o"}));
  EXPECT_EQ(files_of({.ignore = {.require_git = false}}), Paths{});
  write_file(".git");
  EXPECT_EQ(files_of(), Paths{"inner/a.o"});
  write_file(".gitignore", "/A.[N-P]\n");
  EXPECT_EQ(files_of({.ignore = {.ignore_case = true}}), Paths{"inner/a.o"});
}

TEST_F(Walk, FindsTheFilesThatGitsConfigurationNames) {
  shell(
      "git init -q main && cd main && git -c user.name=a -c user.email=a commit -q --allow-empty -m a &&"
      "git worktree add -q ../linked");
  create_files({"linked/exclude", "linked/own", "linked/user"});
  write_file("main/.git/info/exclude", "/exclude\n");
  write_file("../home/.gitconfig", "[include]\n path = more\n path = .gitconfig\n[user]\n excludesfile = wrong\n");
  write_file("../home/more", "[Core]\n\texcludesFile = \"~/my #rules\"  ; a comment\n");
  write_file("../home/my #rules", "/user\n");
  EXPECT_EQ(files_of(), Paths{"linked/own"});
  write_file("../home/own", "own\n");
  shell("HOME=/ git -C main config core.excludesFile '~/own'");
  EXPECT_EQ(files_of({}, "linked"), Paths{"linked/user"});
}

TEST_F(Walk, ReadsAnIgnoreFileHoweverItWasSavedAndWhateverItIs) {
  create_files({"a", "b", "c", "d/.ignore/x", "e/f"});
  shell("printf 'a\\r\\nb' | iconv -t utf16 >.ignore && mkfifo e/.ignore && ln -s .rgignore .rgignore");
  const Walked walked = walk_tree();
  EXPECT_EQ(walked.files, (Paths{"c", "e/f"}));
  EXPECT_EQ(walked.problems, Paths{".rgignore: Too many levels of symbolic links"});
}

TEST_F(Walk, WeighsGlobsAndTypesAsRipgrepDoes) {
  create_files({".h.c", ".hidden/x.c", "A.C", "gen.c", "m.py", "src/a.c", "src/b.h", "src/deep/c.c"});
  write_file(".ignore", "gen.c\n");
  EXPECT_EQ(files_of({.globs = {{"*.c"}}}), (Paths{".h.c", "gen.c", "src/a.c", "src/deep/c.c"}));
  EXPECT_EQ(files_of({.globs = {{"*.{h,py}"}, {"!m*"}}}), Paths{"src/b.h"});
  EXPECT_EQ(files_of({.globs = {{"!src/"}}}), (Paths{"A.C", "m.py"}));
  EXPECT_EQ(files_of({.globs = {{"a.c", true}}}), (Paths{"A.C", "src/a.c"}));
  EXPECT_EQ(files_of({.globs = {{"src/*.c"}}}, "./src"), Paths{"./src/a.c"});
  const std::string absolute = scratch_.path() + "/tree/src";
  EXPECT_EQ(files_of({.globs = {{"./src/*.c"}}}, absolute), Paths{absolute + "/a.c"});
  EXPECT_EQ(files_of({.types = {{"c"}, {"h", true}}}), (Paths{".h.c", "src/a.c", "src/deep/c.c"}));
  EXPECT_EQ(files_of({.type_edits = {{"x:include:py"}, {"x:*.C"}}, .types = {{"x"}}}), (Paths{"A.C", "m.py"}));
  EXPECT_EQ(files_of({.type_edits = {{"c", true}, {"c:b.*"}}, .types = {{"c"}}}), Paths{"src/b.h"});
  EXPECT_EQ(files_of({.types = {{"all", true}}}), Paths{});
  EXPECT_THROW(Walker({.types = {{"none"}}}), Error);
  for (const char* bad : {"x", "x:", ":a", "all:a", "x:include:none"})
    EXPECT_THROW(Walker({.type_edits = {{bad}}}), Error);
  EXPECT_TRUE(std::ranges::is_sorted(file_types(), {}, &FileType::name));
}

TEST_F(Walk, FiltersAsGnuGrepDoes) {
  create_files({"a.c", "b.h", "d/.c", "d/a.c", "d/e/b.h", "e/a.h"});
  const Paths globs{"*.c", "a*", "*", "d", "d/", "e", "d/a.c", "?/*", "*.[ch]", "[!a].*", "e/b.h", "/a.c"};
  const Paths arguments{"a.c", "d/a.c", "d/e/b.h", "d", "d/e", "e"};
  std::mt19937 random(1);
  for (int round = 0; round < 150; ++round) {
    Options options = Options::everything();
    std::string command = "grep -rl x";
    for (auto count = 1 + random() % 3; count > 0; --count) {
      const std::string& glob = globs[random() % globs.size()];
      const auto kind = random() % 3;
      command += (kind == 0 ? " --include='" : kind == 1 ? " --exclude='" : " --exclude-dir='") + glob + "'";
      kind == 2 ? options.exclude_dirs.push_back(glob) : options.name_filters.push_back({glob, kind == 0});
    }
    const std::string& argument = arguments[random() % arguments.size()];
    const bool is_directory = argument.find('.') == std::string::npos;
    Paths found;
    if (Walker(options).takes_argument(argument, is_directory)) {
      found = is_directory ? files_of(options, argument) : Paths{argument};
    }
    command += ' ' + argument;
    ASSERT_EQ(std::set(found.begin(), found.end()), set_of_lines(shell(command + "; test $? -lt 2"))) << command;
  }
}

TEST_F(Walk, CountsWhatItSkips) {
  create_files({".git/HEAD", ".hidden", "d/e/deep", "d/f", "ignored", "other"});
  write_file("large", "123");
  write_file(".gitignore", "ignored\n");
  shell("ln -s d link && mkfifo fifo");
  const Walked walked = walk_tree({.max_depth = 2, .max_filesize = 2, .globs = {{"!other"}}});
  EXPECT_EQ(walked.files, Paths{"d/f"});
  EXPECT_EQ(walked.skipped[SkipReason::hidden], 2U);
  for (const SkipReason reason : {SkipReason::ignored, SkipReason::filtered, SkipReason::link, SkipReason::device,
                                  SkipReason::too_large, SkipReason::too_deep}) {
    EXPECT_EQ(walked.skipped[reason], 1U) << static_cast<int>(reason);
  }
  EXPECT_EQ(files_of({.devices = true, .max_depth = 1}), (Paths{"fifo", "large", "other"}));
  EXPECT_EQ(files_of({.max_depth = 0}), Paths{});
}

TEST_F(Walk, FollowsLinksButNotInCircles) {
  create_files({"d/f"});
  shell("ln -s .. d/up && ln -s d twin && ln -s none broken");
  EXPECT_EQ(files_of(), Paths{"d/f"});
  EXPECT_EQ(files_of({}, "twin"), Paths{"twin/f"});
  const Walked walked = walk_tree({.follow = true});
  EXPECT_EQ(walked.files, (Paths{"broken", "d/f", "twin/f"}));
  EXPECT_EQ(walked.problems, (Paths{"d/up: recursive directory loop", "twin/up: recursive directory loop"}));
}

TEST_F(Walk, CanStayOnOneFileSystem) {
  create_files({"d/f"});
  shell("ln -s /proc/sys/kernel/random other");
  EXPECT_GT(files_of({.follow = true}).size(), 1U);
  EXPECT_EQ(files_of({.follow = true, .one_file_system = true}), Paths{"d/f"});
}

TEST_F(Walk, ReachesTheBottomOfADeepTreeWithFewDescriptors) {
  constexpr std::size_t depth = 1500;
  for (std::size_t level = 0; level < depth; ++level) {
    ASSERT_TRUE(::mkdir("0123456789", 0777) == 0 && ::chdir("0123456789") == 0);
  }
  create_files({"bottom", "ignored"});
  write_file(".ignore", "/ignored\n");
  ASSERT_EQ(::chdir((scratch_.path() + "/tree").c_str()), 0);

  rlimit usual{};
  ::getrlimit(RLIMIT_NOFILE, &usual);
  for (const rlim_t limit : {rlim_t{12}, usual.rlim_cur}) {
    const rlimit chosen{limit, usual.rlim_max};
    const Walker walker({});
    ::setrlimit(RLIMIT_NOFILE, &chosen);
    DirectoryPtr directory = walker.open_root("");
    for (std::size_t level = 0; level < depth && directory->entries().size() == 1; ++level) {
      directory = walker.open_child(directory, directory->entries().front());
    }
    const int bottom = directory->entries().size() == 1 ? directory->open(directory->entries().front()) : -1;
    ::setrlimit(RLIMIT_NOFILE, &usual);
    EXPECT_EQ(directory->prefix().size(), 11 * depth);
    EXPECT_EQ(io::read_whole_file(bottom, "bottom"), "x\n");
    ::close(bottom);
  }
}

TEST_F(Walk, SurvivesEntriesThatChangeAfterTheListing) {
  create_files({"d/f", "fifo", "gone"});
  const Walker walker({});
  const DirectoryPtr root = walker.open_root("");
  shell("rm -r d fifo gone && mkfifo fifo");
  EXPECT_EQ(walker.open_child(root, root->entries()[0])->problems().size(), 1U);
  EXPECT_EQ(::close(root->open(root->entries()[1])), 0);
  EXPECT_EQ(root->open(root->entries()[2]), -1);
}

TEST_F(Walk, ServesSeveralThreadsAtOnce) {
  write_file("../home/.config/git/ignore", "*.o\n");
  Paths expected;
  for (int i = 100; i < 200; ++i) {
    const std::string directory = std::to_string(i);
    create_files({directory + "/.git", directory + "/d/a.c", directory + "/d/a.o"});
    expected.push_back(directory + "/d/a.c");
  }
  const Walker walker({});
  const DirectoryPtr root = walker.open_root("");
  std::array<Walked, 4> results;
  std::vector<std::thread> threads;
  threads.reserve(results.size());
  for (Walked& walked : results) threads.emplace_back([&] { descend(walker, root, walked); });
  for (std::thread& thread : threads) thread.join();
  for (const Walked& walked : results) EXPECT_EQ(walked.files, expected);
}

}  // namespace
}  // namespace kleene::walk
