// Finds the two ignore files that git keeps outside the work tree.
#pragma once

#include <optional>
#include <string>

#include "walk/location.h"

namespace kleene::walk {

// The directory that holds a repository's info/exclude and config, from the top of a work tree, a linked one or a
// submodule. It ends with a slash.
std::string git_common_directory(const Location& top);

// What one config file, with those that it includes unconditionally, sets core.excludesFile to.
std::optional<std::string> configured_excludes_file(const Location& location, const std::string& config_path);

// core.excludesFile by the system's and the user's config, or else its default. Empty if there is none.
std::string user_excludes_file(const Location& location);

}  // namespace kleene::walk
