// Loads a library when it is first needed: each one that is linked instead adds to every start-up.
#pragma once

#include <dlfcn.h>

namespace kleene::io {

// It stays loaded.
class SharedLibrary {
 public:
  explicit SharedLibrary(const char* name) : handle_(::dlopen(name, RTLD_LAZY | RTLD_LOCAL)) {}

  template <typename Function>
  Function* find(const char* name) {
    void* address = handle_ != nullptr ? ::dlsym(handle_, name) : nullptr;
    is_complete_ &= address != nullptr;
    return reinterpret_cast<Function*>(address);
  }

  // Whether every function asked for was found.
  [[nodiscard]] bool is_complete() const { return is_complete_; }

 private:
  void* handle_;
  bool is_complete_ = true;
};

}  // namespace kleene::io

// Declares a member that is called as the library's function of that name would be.
#define KLEENE_IMPORT(library, name) decltype(::name)* const name = (library).find<decltype(::name)>(#name)
