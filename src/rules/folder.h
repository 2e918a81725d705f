// Lists a folder of rule files. Each format decides for itself which of them count.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace kleene::rules {

struct FolderEntry {
  std::string name;
  std::string path;
};

// In byte order of name, without . and .. Nothing if the path cannot be read as a folder, with errno set.
std::optional<std::vector<FolderEntry>> list_folder(const std::string& path);

}  // namespace kleene::rules
