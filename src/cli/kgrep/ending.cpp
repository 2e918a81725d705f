#include "cli/kgrep/ending.h"

#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <exception>

#include "cli/kgrep/diagnostics.h"
#include "cli/messages.h"
#include "io/file.h"

namespace kleene::cli::kgrep {

void end_at_once(const Settings& settings, int status) {
  // A network file system may tell of a failed write only now.
  if (::close(STDOUT_FILENO) != 0 && errno != EBADF && errno != EINTR) {
    complain(settings.program, "write error: " + io::describe_errno(errno));
    status = status_trouble;
  }
  std::_Exit(status);
}

}  // namespace kleene::cli::kgrep

// libstdc++'s own links in a demangler, whose tables would be relocated at every start.
void __gnu_cxx::__verbose_terminate_handler() {  // NOLINT(bugprone-reserved-identifier)
  kleene::cli::write_stderr("kgrep: internal error: an exception was not handled\n");
  std::abort();
}
