// Prints the lines that match a pattern, in files and trees: consumer PATTERN PATH...

#include <kleene/file_search.h>

#include <iostream>
#include <string>
#include <vector>

namespace {

struct Printer final : kleene::FileSink {
  bool on_line(std::string_view path, const kleene::MatchingLine& line) override {
    std::cout << path << ':' << line.number << ':' << line.text << '\n';
    return true;
  }
  bool on_error(const kleene::Error& error) override { throw error; }
};

}  // namespace

int main(int argc, char** argv) {
  if (argc < 3) {
    std::cerr << "usage: consumer PATTERN PATH...\n";
    return 2;
  }
  try {
    Printer printer;
    kleene::FileSearch(kleene::Regex(argv[1])).run(std::vector<std::string>(argv + 2, argv + argc), printer);
  } catch (const kleene::Error& error) {
    const std::string& file = error.place().file;
    std::cerr << file << (file.empty() ? "" : ": ") << error.what() << '\n';
    return 2;
  }
}
