// A temporary directory for one test, which is the current directory while it lasts.
#pragma once

#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <string_view>

namespace kleene::test {

// What a shell command prints. Throws if it fails.
inline std::string shell(const std::string& command) {
  FILE* pipe = ::popen(command.c_str(), "r");
  if (pipe == nullptr) throw std::runtime_error("cannot run " + command);
  std::string output;
  std::array<char, 4096> piece{};
  while (const std::size_t count = std::fread(piece.data(), 1, piece.size(), pipe)) output.append(piece.data(), count);
  if (::pclose(pipe) != 0) throw std::runtime_error("failed: " + command);
  return output;
}

// Makes the directories on the way too.
inline void write_file(const std::string& path, std::string_view bytes = "") {
  for (std::size_t slash = path.find('/', 1); slash != std::string::npos; slash = path.find('/', slash + 1)) {
    ::mkdir(path.substr(0, slash).c_str(), 0777);
  }
  FILE* file = std::fopen(path.c_str(), "wb");
  if (file == nullptr) throw std::runtime_error("cannot create " + path);
  const bool written = std::fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size();
  if (std::fclose(file) != 0 || !written) throw std::runtime_error("cannot write " + path);
}

class ScratchDirectory {
 public:
  ScratchDirectory() {
    if (::getcwd(previous_.data(), previous_.size()) == nullptr || ::mkdtemp(path_.data()) == nullptr ||
        ::chdir(path_.c_str()) != 0) {
      throw std::runtime_error("cannot make a scratch directory");
    }
  }
  ScratchDirectory(const ScratchDirectory&) = delete;
  ScratchDirectory& operator=(const ScratchDirectory&) = delete;
  ~ScratchDirectory() {
    if (::chdir(previous_.data()) != 0 || std::system(("rm -rf " + path_).c_str()) != 0) std::perror(path_.c_str());
  }

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::array<char, PATH_MAX> previous_{};
  std::string path_ = "/tmp/kleene-test-XXXXXX";
};

}  // namespace kleene::test
