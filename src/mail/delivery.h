// Copies messages into the Maildir folders under one root, so that a run can be killed at any moment and repeated.
//
// A message is written under tmp/, flushed to the disk, and only then renamed into new/. Its file's name holds a digest
// of its bytes, and which copy of those bytes it is in this run. So the names already under the root say what is left
// to do: there is no journal to lose, and a mail reader may move files to cur/ or to another folder meanwhile.
#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "io/file.h"

namespace kleene::mail {

// The same for a message with and without a postmark.
std::string message_digest(std::string_view message);
// Whether a file of this name was written by a Delivery.
bool is_delivery_name(std::string_view name);

// Every method throws an Error of kind io that names the path.
class Delivery {
 public:
  // Locks the root against other runs, and removes what a killed one left in tmp/. A dry run changes nothing.
  Delivery(std::string root, bool is_dry_run);
  Delivery(const Delivery&) = delete;
  Delivery& operator=(const Delivery&) = delete;
  // Removes the messages that were added but not published.
  ~Delivery();

  // False if the message is under the root already.
  bool add(const std::string& folder, std::string_view message, const std::string& digest);
  // Makes all that was added visible and durable. add() does so too from time to time.
  void publish();

 private:
  struct Staged {
    std::string folder;
    std::string name;
    io::OwnedDescriptor file;
  };

  void survey();
  void make_maildir(const std::string& folder);

  std::string root_;
  bool is_dry_run_;
  io::OwnedDescriptor lock_;
  std::unordered_set<std::string> present_;                // keys: digest and copy
  std::unordered_map<std::string, std::uint64_t> copies_;  // by digest
  std::set<std::string> made_;
  std::vector<Staged> staged_;
};

}  // namespace kleene::mail
